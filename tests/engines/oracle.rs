//! The meaning of rewriting, written as plainly as it can be. It shares no code with the engines.

use std::collections::HashMap;

use trs_lang::{Condition, Expr, ExprRef, Head, Relation, Rule, Symbol, System, load_bytes};

/// Calls within calls. Only conditions can nest for ever without a rewrite.
const MAX_DEPTH: usize = 200_000;
/// Symbols in a result, as a tree.
const MAX_SIZE: u64 = 200_000;
/// Attempts at a rule for each rewrite allowed. Failing conditions can take exponential time.
const ATTEMPTS_PER_REWRITE: u64 = 50;

#[derive(Debug)]
pub struct Answer {
    pub normal_form: Expr,
    pub rewrites: u64,
}

#[derive(Debug, PartialEq, Eq)]
pub enum GaveUp {
    OutOfRewrites,
    TooBig,
}

pub fn normalise(system: &System, term: ExprRef<'_>, max_rewrites: u64) -> Result<Answer, GaveUp> {
    let mut oracle = Oracle {
        system,
        rules_by_head: system.rules_by_head(),
        terms: Vec::new(),
        ids: HashMap::new(),
        rewrites: 0,
        max_rewrites,
        attempts: 0,
        depth: 0,
    };
    let result = oracle.input(term)?;
    let mut normal_form = Expr::default();
    oracle.write(result, &mut normal_form, &mut 0)?;
    Ok(Answer {
        normal_form,
        rewrites: oracle.rewrites,
    })
}

/// Equal normal forms have equal ids.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Id(usize);

type Bindings = Vec<Option<Id>>;

struct Oracle<'a> {
    system: &'a System,
    rules_by_head: Vec<Vec<usize>>,
    terms: Vec<(Symbol, Vec<Id>)>,
    ids: HashMap<(Symbol, Vec<Id>), Id>,
    rewrites: u64,
    max_rewrites: u64,
    attempts: u64,
    depth: usize,
}

impl Oracle<'_> {
    /// Subterms of the input are taken as written, equal or not.
    fn input(&mut self, term: ExprRef<'_>) -> Result<Id, GaveUp> {
        let mut done = Vec::new();
        for head in term.postfix() {
            let Head::Symbol(symbol) = head else {
                panic!("an input has no variables");
            };
            let args = done.split_off(done.len() - self.system.arity(symbol));
            done.push(self.apply(symbol, args)?);
        }
        Ok(done[0])
    }

    /// A right-hand side, or one side of a condition. Its equal subterms are built once.
    fn build(&mut self, side: &Expr, bindings: &Bindings) -> Result<Id, GaveUp> {
        let mut built: HashMap<ExprRef<'_>, Id> = HashMap::new();
        for term in side.root().subterms() {
            let value = match term.head() {
                _ if built.contains_key(&term) => continue,
                Head::Number(_) => unreachable!("no format has numbers"),
                Head::Variable(variable) => bindings[variable.index()].expect("it is bound"),
                Head::Symbol(symbol) => {
                    self.apply(symbol, term.args().iter().map(|arg| built[arg]).collect())?
                }
            };
            built.insert(term, value);
        }
        Ok(built[&side.root()])
    }

    fn apply(&mut self, symbol: Symbol, args: Vec<Id>) -> Result<Id, GaveUp> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(GaveUp::TooBig);
        }
        let result = with_stack(|| self.apply_first_rule(symbol, args));
        self.depth -= 1;
        result
    }

    fn apply_first_rule(&mut self, symbol: Symbol, args: Vec<Id>) -> Result<Id, GaveUp> {
        for index in self.rules_by_head[symbol.index()].clone() {
            let rule = &self.system.rules[index];
            if let Some(bindings) = self.attempt(rule, &args)? {
                self.rewrites += 1;
                if self.rewrites > self.max_rewrites {
                    return Err(GaveUp::OutOfRewrites);
                }
                return self.build(&rule.rhs, &bindings);
            }
        }
        Ok(*self.ids.entry((symbol, args)).or_insert_with_key(|term| {
            self.terms.push(term.clone());
            Id(self.terms.len() - 1)
        }))
    }

    fn attempt(&mut self, rule: &Rule, args: &[Id]) -> Result<Option<Bindings>, GaveUp> {
        let mut bindings = vec![None; rule.variables.len()];
        if !self.all_match(rule.lhs.root(), args, &mut bindings) {
            return Ok(None);
        }
        self.attempts += 1;
        if self.attempts / ATTEMPTS_PER_REWRITE > self.max_rewrites {
            return Err(GaveUp::TooBig);
        }
        for condition in &rule.conditions {
            if !self.holds(condition, &mut bindings)? {
                return Ok(None);
            }
        }
        Ok(Some(bindings))
    }

    fn holds(&mut self, condition: &Condition, bindings: &mut Bindings) -> Result<bool, GaveUp> {
        let left = self.build(&condition.left, bindings)?;
        Ok(match condition.relation {
            Relation::Equal => left == self.build(&condition.right, bindings)?,
            Relation::Unequal => left != self.build(&condition.right, bindings)?,
            Relation::Matches => self.matches(condition.right.root(), left, bindings),
        })
    }

    fn matches(&self, pattern: ExprRef<'_>, term: Id, bindings: &mut Bindings) -> bool {
        let (head, args) = &self.terms[term.0];
        match pattern.head() {
            Head::Number(_) => unreachable!("no format has numbers"),
            Head::Variable(variable) => *bindings[variable.index()].get_or_insert(term) == term,
            Head::Symbol(symbol) => symbol == *head && self.all_match(pattern, args, bindings),
        }
    }

    fn all_match(&self, parent: ExprRef<'_>, args: &[Id], bindings: &mut Bindings) -> bool {
        let mut pairs = parent.args_reversed().zip(args.iter().rev());
        pairs.all(|(pattern, &arg)| self.matches(pattern, arg, bindings))
    }

    fn write(&self, term: Id, out: &mut Expr, size: &mut u64) -> Result<(), GaveUp> {
        *size += 1;
        if *size > MAX_SIZE {
            return Err(GaveUp::TooBig);
        }
        let (symbol, args) = &self.terms[term.0];
        with_stack(|| args.iter().try_for_each(|&arg| self.write(arg, out, size)))?;
        out.push(Head::Symbol(*symbol), args.len());
        Ok(())
    }
}

fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    trs_os::with_stack(128 << 10, 4 << 20, work)
}

#[test]
fn the_oracle_gives_what_is_worked_out_on_paper() {
    let rules = "
        sort T = struct A | B | Id(T) | Pair(T, T) | Twice(T) | Drop(T) | Test(T) | Same(T, T);
        var X : T;
        eqn Id(X) = X;
            Twice(X) = Pair(Id(X), Id(X));
            Drop(X) = A;
            Drop(B) = B;
            Test(X) = A if Id(X) == Id(X), Id(X) != B, Id(A) == X;
            Same(X, X) = Twice(X);
            Same(Test(X), A) = X;";
    for (term, normal_form, rewrites) in [
        ("Pair(Id(A), Id(A))", "Pair(A, A)", 2),
        ("Twice(A)", "Pair(A, A)", 2),
        ("Drop(Id(B))", "A", 2),
        ("Test(A)", "A", 5),
        ("Test(B)", "Test(B)", 3),
        ("Same(Id(B), B)", "Pair(B, B)", 4),
        ("Same(A, B)", "Same(A, B)", 0),
        ("Same(Test(B), A)", "B", 4),
    ] {
        let system = load_bytes("test", format!("{rules} input {term};").as_bytes()).unwrap();
        let answer = normalise(&system, system.inputs[0].root(), 5).unwrap();
        let shown = system.show_term(answer.normal_form.root(), &[]);
        assert_eq!(
            (shown.as_str(), answer.rewrites),
            (normal_form, rewrites),
            "{term}"
        );
    }
}
