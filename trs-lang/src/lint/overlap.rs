//! Rules whose order decides the result, shown by an example.

use super::runaway::ENDLESS;
use super::trial::Halt;
use super::{LARGEST_SHOWN, Lint, Warning};
use crate::patterns::{Budget, Outline};
use crate::{Expr, ExprRef, Format};

/// An example that an earlier rule takes, and on which a later one would do something else.
pub(crate) struct Conflict {
    pub earlier: usize,
    /// The example and both results, as a sentence.
    pub evidence: String,
}

/// What the order of rules means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    /// A later rule may rely on the earlier ones, as in "otherwise".
    Kept,
    /// As in mCRL2.
    Lost,
}

impl Lint<'_> {
    /// `earlier` are the rules before `rule` whose shapes overlap with it.
    pub(super) fn overlap(
        &self,
        rule: usize,
        earlier: &[usize],
        budget: &mut Budget,
    ) -> Option<Warning> {
        let is_model = self.system.format == Format::Mcrl2;
        let order = if is_model { Order::Lost } else { Order::Kept };
        let Conflict { earlier, evidence } = self.conflict(rule, earlier, order, budget)?;
        let place = self.place(earlier, rule);
        let message =
            format!("this rule overlaps the rule at {place}, and their order decides the result");
        let remark = if is_model {
            "; mCRL2 may take either"
        } else {
            ""
        };
        Some(self.warn("overlap", rule, message, evidence + remark))
    }

    pub(super) fn conflict(
        &self,
        rule: usize,
        earlier: &[usize],
        order: Order,
        budget: &mut Budget,
    ) -> Option<Conflict> {
        let is_unconditional = self.system.rules[rule].conditions.is_empty();
        for (position, &other) in earlier.iter().enumerate() {
            // A special case followed by the general one is how "otherwise" is written.
            let is_wider =
                order == Order::Kept && self.subsumes(rule, self.lhs(other), budget).ok()?;
            if is_wider && is_unconditional {
                continue;
            }
            let shape = common_instance(self.lhs(other), self.lhs(rule));
            let evidence = self.on_shape(&shape, &[other, rule], budget, |example, budget| {
                self.disagreement(example, &earlier[..=position], rule, order, budget)
            });
            if let Some(evidence) = evidence
                && !(order == Order::Kept && self.is_cascade(other, rule, is_wider, budget))
            {
                return Some(Conflict {
                    earlier: other,
                    evidence,
                });
            }
            budget.spend(1).ok()?;
        }
        None
    }

    /// Whether `rule` is a guard that is plainly written to come after `other`, and gets its turn.
    fn is_cascade(&self, other: usize, rule: usize, is_wider: bool, budget: &mut Budget) -> bool {
        let rivals = self.rules_of(self.system.rules[rule].head());
        let last = rivals[rivals.len() - 1];
        let mut is_seen = |owner, wanted: &[usize], first| {
            let found = self.on_examples(owner, budget, |example, budget| {
                let mut trial = self.trial(budget);
                let args = trial.arguments(example.root())?;
                Ok((trial.choose(wanted, &args)? == Some(first)).then_some(()))
            });
            found.is_some()
        };
        let has_otherwise = last != rule
            && self.system.rules[last].conditions.is_empty()
            && self
                .lhs(last)
                .args_reversed()
                .all(|it| it.head().fixed().is_none());
        (self.is_guarded(rule) || self.is_guarded(other))
            && is_seen(rule, rivals, rule)
            && (has_otherwise || is_wider && !is_seen(other, &[rule, other], other))
    }

    /// Evidence, if the last of `earlier` is the rule that rewrites `example`, and `rule` disagrees.
    fn disagreement(
        &self,
        example: &Expr,
        earlier: &[usize],
        rule: usize,
        order: Order,
        budget: &mut Budget,
    ) -> Result<Option<String>, Halt> {
        let (first, mut trial) = (earlier[earlier.len() - 1], self.trial(budget));
        let args = trial.arguments(example.root())?;
        if !trial.applies(rule, &args)? || trial.choose(earlier, &args)? != Some(first) {
            return Ok(None);
        }
        let taken = trial.apply(first, &args)?;
        let passed_over = match trial.apply(rule, &args) {
            Ok(result) if result == taken => return Ok(None),
            // A base case is all that keeps the general rule from going on for ever.
            Err(_)
                if order == Order::Lost
                    && trial.active.iter().filter(|&&it| it == rule).count() >= ENDLESS =>
            {
                None
            }
            result => result?,
        };
        let show = |value, otherwise: &str| match trial.terms.to_expr(value, LARGEST_SHOWN) {
            Some(term) => self.show(term.root(), &[]),
            None => otherwise.to_owned(),
        };
        Ok(Some(format!(
            "{} gives {} by that rule, but would {} by this one",
            self.show(example.root(), &[]),
            taken.map(|it| show(it, "one result")).unwrap_or_default(),
            passed_over.map_or("seem never to end".into(), |it| format!(
                "give {}",
                show(it, "another")
            )),
        )))
    }
}

/// The most general shape that is an instance of two overlapping patterns.
fn common_instance(a: ExprRef<'_>, b: ExprRef<'_>) -> Outline {
    let mut shape = Outline::new();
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
