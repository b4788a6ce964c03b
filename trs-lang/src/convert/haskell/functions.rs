//! Rules as equations.

use super::{Program, apply};
use crate::convert::Lines;
use crate::convert::formats::argument_sorts;
use crate::{Expr, ExprRef, Graph, Head, Premise, Symbol, VariableId};

impl Program<'_> {
    pub(super) fn add_function(
        &mut self,
        lines: &mut Lines,
        symbol: Symbol,
        rules: &[usize],
        may_be_stuck: bool,
    ) {
        let system = self.system;
        let decl = system.decl(symbol);
        let mut sorts = argument_sorts(system, decl);
        sorts.push(&system.sort(decl.sort).name);
        lines.add(format!("{} :: {}", decl.name, sorts.join(" -> ")));
        let mut cases: Vec<_> = rules.iter().map(|&rule| self.case(rule)).collect();
        if may_be_stuck {
            let args = self.parameters(symbol);
            cases.push(Case {
                body: apply(self.constructor(symbol), &args),
                args,
                guards: Vec::new(),
            });
        }
        // A constant can have only one equation, so its rules become guards.
        let has_one_equation = decl.args.is_empty() && cases.len() > 1;
        if has_one_equation {
            lines.add(&decl.name);
        }
        for Case { args, guards, body } in cases {
            let (left, guards) = (apply(&decl.name, &args), guards.join(", "));
            lines.add(match (has_one_equation, guards.is_empty()) {
                (true, true) => format!("  | P.otherwise = {body}"),
                (true, false) => format!("  | {guards} = {body}"),
                (false, true) => format!("{left} = {body}"),
                (false, false) => format!("{left} | {guards} = {body}"),
            });
        }
        lines.gap();
    }

    fn case(&mut self, number: usize) -> Case {
        let (rule, equation) = (&self.system.rules[number], &self.core.equations[number]);
        let mut scope = Scope {
            names: rule
                .variables
                .iter()
                .map(|variable| variable.name.clone())
                .collect(),
            is_bound: vec![false; rule.variables.len()],
            temporaries: 0,
            guards: Vec::new(),
        };
        let args = rule.lhs.root().args().into_iter();
        let args = args.map(|arg| self.pattern(arg, &mut scope)).collect();
        for premise in &equation.premises {
            let (Premise::Matches(left, _)
            | Premise::Identical(left, _)
            | Premise::Different(left, _)) = premise;
            let left = self.operand(left, &mut scope);
            let place = scope.guards.len();
            let guard = match premise {
                Premise::Matches(_, pattern) => {
                    format!("{} <- {left}", self.pattern(pattern.root(), &mut scope))
                }
                Premise::Identical(_, right) => {
                    format!("{left} == {}", self.operand(right, &mut scope))
                }
                Premise::Different(_, right) => {
                    format!("{left} /= {}", self.operand(right, &mut scope))
                }
            };
            // A match comes before the tests of its repeated variables.
            scope.guards.insert(place, guard);
        }
        let body = self.built(&equation.rhs, &mut scope);
        Case {
            args,
            guards: scope.guards,
            body,
        }
    }

    /// Haskell's patterns are linear, so a variable that is already bound becomes a guard.
    fn pattern(&mut self, pattern: ExprRef<'_>, scope: &mut Scope) -> String {
        let mut out = String::new();
        pattern.write(&mut out, " ", |out, head| match head {
            Head::Number(_) => unreachable!("no format has numbers"),
            Head::Symbol(symbol) => {
                write_head(out, self.constructor(symbol), self.system.arity(symbol))
            }
            Head::Variable(id) if scope.bind(id) => out.push_str(&scope.names[id.index()]),
            Head::Variable(id) => {
                let copy = self.temporary(scope.next_temporary());
                scope
                    .guards
                    .push(format!("{} == {copy}", scope.names[id.index()]));
                out.push_str(&copy);
            }
        });
        out
    }

    /// What is used twice gets a name.
    fn built(&mut self, term: &Graph, scope: &mut Scope) -> String {
        let (mut names, mut bindings) = (vec![None; term.vertices().len()], Vec::new());
        for (index, uses) in term.uses().into_iter().enumerate() {
            if uses > 1 && !term.vertices()[index].args.is_empty() {
                let name = self.temporary(scope.next_temporary());
                let part = unfold(term, index, &names);
                bindings.push(format!(
                    "{name} = {}",
                    self.expression(part.root(), &scope.names)
                ));
                names[index] = Some(VariableId(scope.names.len() as u32));
                scope.names.push(name);
            }
        }
        let body = self.expression(unfold(term, term.root().index, &names).root(), &scope.names);
        if bindings.is_empty() {
            body
        } else {
            format!("let {{ {} }} in {body}", bindings.join("; "))
        }
    }

    /// Like [`built`](Self::built), but a `let` does not reach into what follows.
    fn operand(&mut self, term: &Graph, scope: &mut Scope) -> String {
        match self.built(term, scope) {
            text if text.starts_with("let ") => format!("({text})"),
            text => text,
        }
    }

    /// Without outer brackets.
    pub(super) fn expression(&self, term: ExprRef<'_>, variables: &[String]) -> String {
        let mut out = String::new();
        term.write(&mut out, " ", |out, head| match head {
            Head::Number(_) => unreachable!("no format has numbers"),
            Head::Symbol(symbol) => write_head(
                out,
                &self.system.decl(symbol).name,
                self.system.arity(symbol),
            ),
            Head::Variable(id) => out.push_str(&variables[id.index()]),
        });
        if term.size() > 1 {
            out[1..out.len() - 1].to_owned()
        } else {
            out
        }
    }
}

/// The term at `root`, with its variable in the place of each vertex that has one.
fn unfold(graph: &Graph, root: usize, names: &[Option<VariableId>]) -> Expr {
    let (mut reversed, mut pending) = (Vec::new(), vec![root]);
    while let Some(index) = pending.pop() {
        let vertex = &graph.vertices()[index];
        match names[index] {
            Some(name) => reversed.push((Head::Variable(name), 0)),
            None => {
                reversed.push((vertex.head, vertex.args.len()));
                pending.extend(&vertex.args);
            }
        }
    }
    reversed.into_iter().rev().collect()
}

/// One equation of a function.
struct Case {
    args: Vec<String>,
    guards: Vec<String>,
    body: String,
}

/// What the translation of a rule has seen so far.
struct Scope {
    /// Of the rule's variables, and then of its shared subterms.
    names: Vec<String>,
    is_bound: Vec<bool>,
    temporaries: usize,
    guards: Vec<String>,
}

impl Scope {
    /// Whether this is the variable's first occurrence.
    fn bind(&mut self, id: VariableId) -> bool {
        !std::mem::replace(&mut self.is_bound[id.index()], true)
    }

    fn next_temporary(&mut self) -> usize {
        self.temporaries += 1;
        self.temporaries - 1
    }
}

fn write_head(out: &mut String, name: &str, arity: usize) {
    match arity {
        0 => out.push_str(name),
        _ => out.extend(["(", name, " "]),
    }
}
