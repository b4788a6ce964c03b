//! Rules that plainly never end.

use super::{Lint, Warning};
use crate::patterns::{Budget, Exhausted};
use crate::problem::quoted;
use crate::{ExprRef, Relation};

pub(super) const KIND: &str = "loop";

/// A call that is made whenever a rule is tried, and the rule that is then certain to be tried.
#[derive(Clone, Copy)]
struct Step<'a> {
    call: ExprRef<'a>,
    to: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    OnPath,
    Done,
}

impl Lint<'_> {
    pub(super) fn loops(&self) -> Vec<Result<Option<Warning>, Exhausted>> {
        let mut answers = Vec::new();
        let mut budget = Budget::new();
        let mut steps = Vec::new();
        for (number, rule) in self.system.rules.iter().enumerate() {
            // The same arguments choose the same rule again, whatever its conditions and its rivals.
            let own = match rule
                .rhs
                .root()
                .subterms()
                .find(|&call| call == rule.lhs.root())
            {
                Some(call) => Ok(vec![Step { call, to: number }]),
                None => self.steps(number, &mut budget),
            };
            steps.push(own.unwrap_or_else(|exhausted| {
                answers.push(Err(exhausted));
                Vec::new()
            }));
        }
        answers.extend(
            cycles(&steps)
                .into_iter()
                .map(|(rule, step)| Ok(Some(self.looping(rule, step)))),
        );
        answers
    }

    fn steps(&self, number: usize, budget: &mut Budget) -> Result<Vec<Step<'_>>, Exhausted> {
        let rule = &self.system.rules[number];
        let evaluated = match rule.conditions.first() {
            None => vec![&rule.rhs],
            Some(first) if first.relation == Relation::Matches => vec![&first.left],
            Some(first) => vec![&first.left, &first.right],
        };
        let is_defined = |symbol| self.is_defined(symbol);
        let mut steps = Vec::new();
        for call in evaluated
            .into_iter()
            .flat_map(|term| term.root().subterms())
        {
            if call.head().symbol().is_some_and(is_defined)
                && let Some(to) = self.index.first_candidate(call, is_defined, budget.allow(1))?
                && steps.last().is_none_or(|last: &Step<'_>| last.to != to)
                && self.subsumes(to, call, budget)?
                // What a pattern looks for in the call must still be there once its arguments are rewritten.
                && !self.lhs(to).postfix().rev().skip(1).filter_map(|head| head.symbol()).any(is_defined)
            {
                steps.push(Step { call, to });
            }
        }
        Ok(steps)
    }

    fn looping(&self, number: usize, step: Step<'_>) -> Warning {
        let rule = &self.system.rules[number];
        let call = self.show(step.call, &rule.variables);
        let message = if step.to == number {
            format!("this rule loops: {call} always leads back to it")
        } else {
            format!(
                "this rule loops: {call} always leads back to it, by way of {}",
                self.place(step.to, number)
            )
        };
        let guarded_by =
            rule.rhs.root().subterms().find(|parent| {
                parent.strictly_contains(step.call) && self.drops_an_argument(*parent)
            });
        let help = match guarded_by.and_then(|parent| parent.head().symbol()) {
            Some(symbol) => format!(
                "all arguments of {} are rewritten before it chooses; move the call into a rule with a condition, or into a helper's rule",
                quoted(&self.system.decl(symbol).name)
            ),
            None => "no earlier rule can stop it, and arguments are rewritten even if they are then dropped".to_owned(),
        };
        self.warn(KIND, number, message, help)
    }

    /// Whether the head of `call` acts like an `If`: its first rule picks one of several variables.
    fn drops_an_argument(&self, call: ExprRef<'_>) -> bool {
        let first = call
            .head()
            .symbol()
            .and_then(|symbol| self.by_head[symbol.index()].first());
        first.is_some_and(|&rule| {
            let rule = &self.system.rules[rule];
            rule.variables.len() > 1 && rule.rhs.root().size() == 1
        })
    }
}

/// For each cycle that a depth-first search closes, the rule that closes it and its step.
fn cycles<'a>(steps: &[Vec<Step<'a>>]) -> Vec<(usize, Step<'a>)> {
    let mut marks = vec![Mark::New; steps.len()];
    let mut found: Vec<(usize, Step<'a>)> = Vec::new();
    for start in 0..steps.len() {
        let mut path = Vec::new();
        if marks[start] == Mark::New {
            path.push((start, steps[start].iter()));
        }
        while let Some((rule, rest)) = path.last_mut() {
            marks[*rule] = Mark::OnPath;
            match rest.next() {
                Some(step) if marks[step.to] == Mark::New => {
                    path.push((step.to, steps[step.to].iter()))
                }
                Some(&step) if marks[step.to] == Mark::OnPath => {
                    found.push((*rule, step));
                    *rest = [].iter();
                }
                Some(_) => {}
                None => {
                    marks[*rule] = Mark::Done;
                    path.pop();
                }
            }
        }
    }
    found
}
