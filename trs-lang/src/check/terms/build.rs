//! The last pass: the term that was chosen.

use dashu_int::IBig;

use super::{TermChecker, TermRole};
use crate::problem::Problem;
use crate::source::Span;
use crate::syntax::{NodeKind, WrittenNode};
use crate::{Builtin, Expr, Head, Numerals, SortId, Symbol, limits, number, printable};

/// A larger numeral in an input term is left as a number, for an engine to build under its limits.
const LONGEST_INPUT_NUMERAL: usize = 1 << 16;

/// What a node adds to the term.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Head(Head),
    /// `!` of this symbol.
    Negated(Symbol),
    /// This symbol with its two arguments the other way round.
    Swapped(Symbol),
    Number,
    Numeral(Numerals),
    Unknown(SortId),
    /// With so many bindings.
    Where(u32),
    Nothing,
}

pub(super) struct Choice {
    pub step: Step,
    pub narrowing: Option<Builtin>,
}

impl From<Step> for Choice {
    fn from(step: Step) -> Self {
        let narrowing = None;
        Self { step, narrowing }
    }
}

fn value(digits: &str) -> IBig {
    let small = digits.parse::<u64>().map(IBig::from);
    small.unwrap_or_else(|_| digits.parse().expect("a literal is all digits"))
}

impl TermChecker<'_> {
    /// `choices` are from the last node to the first.
    pub(super) fn build(
        &mut self,
        nodes: &[WrittenNode],
        choices: Vec<Choice>,
        role: TermRole,
    ) -> Expr {
        let mut expr = Expr::with_capacity(nodes.len());
        for (node, Choice { step, narrowing }) in nodes.iter().zip(choices.into_iter().rev()) {
            let text = || self.sources.text(node.name);
            match step {
                Step::Head(head) if head == Builtin::Negate.into() => match expr.root().number() {
                    Some(number) => {
                        expr.pop();
                        expr.push_number(&-number);
                    }
                    None => expr.push(head, 1),
                },
                // A scope has added nothing.
                Step::Head(head) => match node.form {
                    NodeKind::Where(_) => expr.push(head, node.arity() - 1),
                    _ => expr.push(head, node.arity()),
                },
                Step::Negated(symbol) => {
                    expr.push(Head::Symbol(symbol), 2);
                    expr.push(Builtin::Not.into(), 1);
                }
                Step::Swapped(symbol) => {
                    expr.swap_last_two();
                    expr.push(Head::Symbol(symbol), 2);
                }
                Step::Number => expr.push_number(&value(text())),
                Step::Numeral(numerals) => self.numeral(&mut expr, node.name, numerals, role),
                Step::Unknown(sort) => {
                    expr.push_number(&number::of_name(&printable(text())));
                    expr.push_number(&sort.0.into());
                    expr.push(Builtin::Unknown.into(), 2);
                }
                Step::Where(count) => (0..count).for_each(|_| expr.push(Builtin::Where.into(), 3)),
                Step::Nothing => {}
            }
            if let Some(narrowing) = narrowing {
                expr.push(narrowing.into(), 1);
            }
        }
        expr
    }

    fn numeral(&mut self, expr: &mut Expr, span: Span, numerals: Numerals, role: TermRole) {
        let digits = self.sources.text(span);
        let most = match (role, limits::SUCCESSORS - self.successors) {
            (TermRole::Input, left) => left.min(LONGEST_INPUT_NUMERAL),
            (_, left) => left,
        };
        let count = digits.parse::<usize>().ok().filter(|&count| count <= most);
        if count.is_none() {
            expr.push_number(&value(digits));
        }
        numerals.push(expr, count.unwrap_or(1));
        self.successors += count.unwrap_or(0);
        if count.is_none() {
            expr.push(Builtin::Numeral.into(), 2);
            if role != TermRole::Input {
                let what = "successors in the literals of rules";
                self.report(|_| Problem::past_limit(span, what, limits::SUCCESSORS));
            }
        }
    }
}
