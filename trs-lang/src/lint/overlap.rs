//! Rules whose order decides the result, shown by an example.

use super::trial::{Trial, Value};
use super::{Lint, Warning};
use crate::patterns::{Budget, Exhausted, Shape};
use crate::{Expr, ExprRef};

/// How many examples are tried for a pair of rules.
const EXAMPLES: usize = 24;
/// Larger results are not shown.
const LARGEST_RESULT: usize = 30;

impl Lint<'_> {
    /// `earlier` are the rules before `rule` whose shapes overlap with it.
    pub(super) fn overlap(
        &self,
        rule: usize,
        earlier: &[usize],
        budget: &mut Budget,
    ) -> Option<Warning> {
        let is_unconditional = self.system.rules[rule].conditions.is_empty();
        for (position, &other) in earlier.iter().enumerate() {
            // A special case followed by the general one is how "otherwise" is written.
            if is_unconditional && self.subsumes(rule, self.lhs(other), budget).ok()? {
                continue;
            }
            let shape = common_instance(self.lhs(other), self.lhs(rule));
            let examples = if shape.contains(&None) { EXAMPLES } else { 1 };
            for seed in 0..examples {
                let Some(example) = self.samples.fill(&shape, choices(seed)) else {
                    break;
                };
                budget.spend(example.root().size()).ok()?;
                match self.disagreement(&example, &earlier[..position], other, rule, budget) {
                    Ok(None) => {}
                    Ok(warning) => return warning,
                    Err(Exhausted) => break,
                }
            }
        }
        None
    }

    /// A warning if `first` is the rule that rewrites `example`, and `second` would give another result.
    fn disagreement(
        &self,
        example: &Expr,
        before: &[usize],
        first: usize,
        second: usize,
        budget: &mut Budget,
    ) -> Result<Option<Warning>, Exhausted> {
        let mut trial = Trial::new(self.system, &self.by_head, budget);
        let args = example
            .root()
            .args()
            .into_iter()
            .map(|arg| trial.normalise(arg, &[]));
        let args: Vec<Value> = args.collect::<Result<_, _>>()?;
        let mut apply = |rule: usize| trial.apply(&self.system.rules[rule], &args);
        let Some(taken) = apply(first)? else {
            return Ok(None);
        };
        let Some(passed_over) = apply(second)?.filter(|&result| result != taken) else {
            return Ok(None);
        };
        for &rule in before {
            if apply(rule)?.is_some() {
                return Ok(None);
            }
        }
        let show = |value, otherwise: &str| match trial.to_expr(value, LARGEST_RESULT) {
            Some(term) => self.show(term.root(), &[]),
            None => otherwise.to_owned(),
        };
        let place = self.place(first, second);
        let message =
            format!("this rule overlaps the rule at {place}, and their order decides the result");
        let help = format!(
            "{} gives {} by that rule, but would give {} by this one",
            self.show(example.root(), &[]),
            show(taken, "one result"),
            show(passed_over, "another"),
        );
        Ok(Some(self.warn("overlap", second, message, help)))
    }
}

/// The most general shape that is an instance of two overlapping patterns.
fn common_instance(a: ExprRef<'_>, b: ExprRef<'_>) -> Shape {
    let mut shape = Shape::new();
    let (mut unread_a, mut unread_b) = (a.size(), b.size());
    while unread_a > 0 {
        let (part_a, part_b) = (a.ending_at(unread_a), b.ending_at(unread_b));
        let specific = match (part_a.head().fixed(), part_b.head().fixed()) {
            (None, _) => part_b,
            (_, None) => part_a,
            (head, _) => {
                shape.push(head);
                (unread_a, unread_b) = (unread_a - 1, unread_b - 1);
                continue;
            }
        };
        shape.extend(specific.postfix().rev().map(|head| head.fixed()));
        (unread_a, unread_b) = (unread_a - part_a.size(), unread_b - part_b.size());
    }
    shape
}

/// Which sample goes in each hole: at first the same in all, for repeated variables, then a mixture.
fn choices(seed: usize) -> impl FnMut() -> usize {
    const UNIFORM: usize = 6;
    let mut state = seed as u64;
    move || {
        state = state.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
        if seed < UNIFORM {
            seed
        } else {
            (state >> 40) as usize
        }
    }
}
