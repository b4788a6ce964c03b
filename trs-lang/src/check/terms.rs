//! Resolves the names of a term, and checks its arities and sorts.

use rustc_hash::FxHashMap;

use super::declarations::Variables;
use super::signature::Signature;
use crate::problem::{Problem, Problems, quoted};
use crate::source::{Sources, Span};
use crate::syntax::Node;
use crate::{Expr, Head, SortId, Symbol, Variable, VariableId, limits, printable};

/// What a term may do with variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// Binds them.
    Pattern,
    /// Uses those that are bound.
    Built,
    /// Has none.
    Input,
}

/// A subterm that waits for its parent.
#[derive(Clone, Copy)]
pub(super) struct Checked {
    pub head: Span,
    /// Unknown after an error, so that one fault gives one message.
    pub sort: Option<SortId>,
    depth: u32,
}

pub(super) struct TermChecker<'a> {
    pub sources: &'a Sources,
    pub signature: &'a Signature,
    pub problems: &'a mut Problems,
    declared: &'a Variables<'a>,
    /// The index of the rule being checked.
    rule: usize,
    bound: FxHashMap<&'a str, VariableId>,
    variables: Vec<Variable>,
    stack: Vec<Checked>,
}

impl<'a> TermChecker<'a> {
    pub fn new(
        sources: &'a Sources,
        signature: &'a Signature,
        declared: &'a Variables<'a>,
        problems: &'a mut Problems,
    ) -> Self {
        Self {
            sources,
            signature,
            problems,
            declared,
            rule: 0,
            bound: FxHashMap::default(),
            variables: Vec::new(),
            stack: Vec::new(),
        }
    }

    /// Returns the variables of the rule, and moves on to the next.
    pub fn end_rule(&mut self) -> Vec<Variable> {
        self.rule += 1;
        self.bound.clear();
        std::mem::take(&mut self.variables)
    }

    /// The term means nothing if a problem was reported.
    pub fn term(&mut self, nodes: &[Node], role: Role) -> (Expr, Checked) {
        let mut expr = Expr::with_capacity(nodes.len());
        for &node in nodes {
            let first_arg = self.stack.len() - node.arity();
            let resolved = if self.problems.is_full() {
                None
            } else {
                self.resolve(node, role)
            };
            let (head, sort) = resolved.unzip();
            expr.push(head.unwrap_or(Head::Symbol(Symbol(0))), node.arity());
            let below = self.stack.drain(first_arg..).map(|arg| arg.depth).max();
            self.stack.push(Checked {
                head: node.name,
                sort,
                depth: below.unwrap_or(0) + 1,
            });
        }
        let root = self.stack.pop().expect("the grammars admit no empty term");
        if role == Role::Pattern {
            self.limit(
                root.head,
                root.depth as usize,
                "levels in a pattern",
                limits::PATTERN_DEPTH,
            );
            self.limit(
                root.head,
                nodes.len(),
                "symbols in a pattern",
                limits::PATTERN_SIZE,
            );
        }
        (expr, root)
    }

    pub fn limit(&mut self, span: Span, count: usize, what: &str, limit: usize) {
        if count > limit {
            self.problems.push(Problem::past_limit(span, what, limit));
        }
    }

    /// Reports `found` unless it has the sort `wanted`. `place` says what asks for that sort.
    pub fn expect_sort(&mut self, found: Checked, wanted: SortId, place: impl FnOnce() -> String) {
        if let Some(sort) = found.sort.filter(|&sort| sort != wanted) {
            let message = format!(
                "{} has sort {}, but {} has sort {}",
                quoted(self.sources.text(found.head)),
                quoted(self.signature.sort_name(sort)),
                place(),
                quoted(self.signature.sort_name(wanted)),
            );
            self.problems.push(Problem::new(found.head, message));
        }
    }

    fn resolve(&mut self, node: Node, role: Role) -> Option<(Head, SortId)> {
        let name = self.sources.text(node.name);
        let variable = node
            .is_bare()
            .then(|| self.declared.sort(name, self.rule))
            .flatten();
        let resolved = match (variable, self.signature.find(name)) {
            (Some(sort), _) => self.variable(node.name, sort, role),
            (None, Some(symbol)) => self.application(node, symbol),
            (None, None) if self.signature.variable_names.contains(name) => {
                Err(Problem::new(node.name, variable_in_input(name)))
            }
            (None, None) => Err(self.undeclared(node, role)),
        };
        resolved.map_err(|problem| self.problems.push(problem)).ok()
    }

    fn variable(
        &mut self,
        span: Span,
        sort: SortId,
        role: Role,
    ) -> Result<(Head, SortId), Problem> {
        let name = self.sources.text(span);
        if let Some(&id) = self.bound.get(name) {
            return Ok((Head::Variable(id), sort));
        }
        let message = match role {
            Role::Pattern => {
                let id = VariableId(self.variables.len() as u32);
                self.bound.insert(name, id);
                let name = printable(name).into_owned();
                self.variables.push(Variable { name, sort });
                return Ok((Head::Variable(id), sort));
            }
            Role::Built => format!(
                "the variable {} is not bound by the left-hand side",
                quoted(name)
            ),
            Role::Input => variable_in_input(name),
        };
        let problem = Problem::new(span, message);
        Err(match self.signature.find(name) {
            Some(symbol) if self.signature.decl(symbol).args.is_empty() => problem.help(format!(
                "the constant is written {}",
                quoted(&format!("{name}()"))
            )),
            _ => {
                let symbols = self.signature.symbols[crate::Builtin::COUNT..]
                    .iter()
                    .map(|decl| decl.name.as_str());
                problem.suggest(name, self.bound.keys().copied().chain(symbols))
            }
        })
    }

    fn application(&mut self, node: Node, symbol: Symbol) -> Result<(Head, SortId), Problem> {
        let decl = self.signature.decl(symbol);
        if decl.args.len() != node.arity() {
            let takes = match decl.args.len() {
                0 => "no arguments".to_owned(),
                1 => "1 argument".to_owned(),
                count => format!("{count} arguments"),
            };
            let message = format!(
                "{} takes {takes}, but has {}",
                quoted(&decl.name),
                node.arity()
            );
            return Err(Problem::new(node.name, message));
        }
        let first_arg = self.stack.len() - node.arity();
        for (index, &wanted) in decl.args.iter().enumerate() {
            let place = || format!("argument {} of {}", index + 1, quoted(&decl.name));
            self.expect_sort(self.stack[first_arg + index], wanted, place);
        }
        Ok((Head::Symbol(symbol), decl.sort))
    }

    fn undeclared(&self, node: Node, role: Role) -> Problem {
        let name = self.sources.text(node.name);
        if self.declared.sort(name, self.rule).is_some() {
            let message = format!("{} is a variable, so it takes no arguments", quoted(name));
            return Problem::new(node.name, message);
        }
        let symbols = self.signature.symbols[crate::Builtin::COUNT..]
            .iter()
            .map(|decl| decl.name.as_str());
        let variables = self
            .declared
            .names()
            .filter(|_| node.is_bare() && role != Role::Input);
        Problem::new(node.name, format!("{} is not declared", quoted(name)))
            .suggest(name, symbols.chain(variables))
    }
}

fn variable_in_input(name: &str) -> String {
    format!(
        "{} is a variable, and an input term may hold none",
        quoted(name)
    )
}
