//! The meaning of rewriting, written as plainly as it can be. It shares only the checked system with
//! the engines.

mod operations;
mod sides;
mod tests;
mod values;

use std::collections::HashMap;

use trs_lang::{
    Builtin, Condition, Expr, ExprRef, Relation, Rule, Symbol, SymbolKind, System, deep,
};

use sides::{Part, PartId, Parts};
use values::{Id, Values};

/// Calls within calls. Only conditions can nest for ever without a rewrite.
const MAX_DEPTH: usize = 200_000;
/// Attempts at a rule for each rewrite allowed. Failing conditions can take exponential time.
const ATTEMPTS_PER_REWRITE: u64 = 50;

#[derive(Debug)]
pub struct Answer {
    pub normal_form: Expr,
    /// As a tree, in which a number or an unknown is one symbol.
    pub size: u64,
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
        parts: Parts::default(),
        values: Values::default(),
        results: HashMap::new(),
        spent: Cost::default(),
        max_rewrites,
        depth: 0,
    };
    let input = oracle.parts.as_written(term);
    let result = oracle.build(input, &mut Bindings::new())?;
    let (mut normal_form, mut size) = (Expr::default(), 0);
    oracle.values.write(result, &mut normal_form, &mut size)?;
    Ok(Answer {
        normal_form,
        size,
        rewrites: oracle.spent.rewrites,
    })
}

type Bindings = HashMap<usize, Id>;

#[derive(Clone, Copy, Default)]
struct Cost {
    rewrites: u64,
    attempts: u64,
}

struct Oracle<'a> {
    system: &'a System,
    rules_by_head: Vec<Vec<usize>>,
    parts: Parts,
    values: Values,
    /// A call that is made again costs the same again, so counts can be far larger than the work.
    results: HashMap<(Symbol, Vec<Id>), (Id, Cost)>,
    spent: Cost,
    max_rewrites: u64,
    depth: usize,
}

impl<'a> Oracle<'a> {
    fn spend(&mut self, rewrites: u64, attempts: u64) -> Result<(), GaveUp> {
        self.spent.rewrites += rewrites;
        self.spent.attempts += attempts;
        if self.spent.rewrites > self.max_rewrites {
            return Err(GaveUp::OutOfRewrites);
        }
        if self.spent.attempts / ATTEMPTS_PER_REWRITE > self.max_rewrites {
            return Err(GaveUp::TooBig);
        }
        Ok(())
    }

    /// The normal form of a symbol on normal forms.
    fn apply(&mut self, symbol: Symbol, args: Vec<Id>) -> Result<Id, GaveUp> {
        if self.rules_by_head[symbol.index()].is_empty() {
            return self.apply_no_rule(symbol, args);
        }
        let call = (symbol, args);
        if let Some(&(result, cost)) = self.results.get(&call) {
            return self.spend(cost.rewrites, cost.attempts).map(|()| result);
        }
        if self.depth == MAX_DEPTH {
            return Err(GaveUp::TooBig);
        }
        let before = self.spent;
        self.depth += 1;
        let result = deep(|| self.apply_first_rule(symbol, &call.1))?;
        self.depth -= 1;
        let cost = Cost {
            rewrites: self.spent.rewrites - before.rewrites,
            attempts: self.spent.attempts - before.attempts,
        };
        self.results.insert(call, (result, cost));
        Ok(result)
    }

    fn apply_first_rule(&mut self, symbol: Symbol, args: &[Id]) -> Result<Id, GaveUp> {
        for index in self.rules_by_head[symbol.index()].clone() {
            let rule = &self.system.rules[index];
            if let Some(mut bindings) = self.attempt(rule, args)? {
                self.spend(1, 0)?;
                let rhs = self.parts.shared(&rule.rhs);
                return self.build(rhs, &mut bindings);
            }
        }
        self.apply_no_rule(symbol, args.to_vec())
    }

    fn apply_no_rule(&mut self, mut symbol: Symbol, args: Vec<Id>) -> Result<Id, GaveUp> {
        let kind = &self.system.decl(symbol).kind;
        if let SymbolKind::Overload(builtin) = kind {
            symbol = builtin.symbol();
        }
        let result = match (kind, Builtin::of(symbol)) {
            (_, Some(builtin)) => deep(|| self.operate(builtin, &args))?,
            (SymbolKind::Projection(places), _) => self.project(places, args[0]),
            (SymbolKind::Recogniser(constructor), _) => self.recognise(*constructor, args[0]),
            _ => None,
        };
        Ok(result.unwrap_or_else(|| self.values.application(symbol, args)))
    }

    fn attempt(&mut self, rule: &'a Rule, args: &[Id]) -> Result<Option<Bindings>, GaveUp> {
        let (lhs, mut bindings) = (self.parts.shared(&rule.lhs), Bindings::new());
        if !self.all_match(self.parts[lhs].args(), args, &mut bindings) {
            return Ok(None);
        }
        self.spend(0, 1)?;
        for condition in &rule.conditions {
            if !self.holds(condition, &mut bindings)? {
                return Ok(None);
            }
        }
        Ok(Some(bindings))
    }

    fn holds(&mut self, condition: &'a Condition, bindings: &mut Bindings) -> Result<bool, GaveUp> {
        let [left, right] = [&condition.left, &condition.right].map(|it| self.parts.shared(it));
        let left = self.build(left, bindings)?;
        Ok(match condition.relation {
            Relation::Equal => left == self.build(right, bindings)?,
            Relation::Unequal => left != self.build(right, bindings)?,
            Relation::Matches => self.matches(right, left, bindings),
        })
    }

    fn matches(&self, pattern: PartId, term: Id, bindings: &mut Bindings) -> bool {
        match &self.parts[pattern] {
            Part::Variable(variable) => *bindings.entry(*variable).or_insert(term) == term,
            Part::Number(number) => self.values.as_number(term) == Some(number),
            Part::Application(symbol, patterns) => {
                (self.values.as_application(term)).is_some_and(|(head, args)| {
                    head == *symbol && deep(|| self.all_match(patterns, args, bindings))
                })
            }
        }
    }

    fn all_match(&self, patterns: &[PartId], args: &[Id], bindings: &mut Bindings) -> bool {
        let mut pairs = patterns.iter().zip(args);
        pairs.all(|(&pattern, &arg)| self.matches(pattern, arg, bindings))
    }
}
