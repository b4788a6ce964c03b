//! Conditions that a stuck term decides.

use super::inputs::StuckCondition;
use super::trial::Halt;
use super::{Lint, Warning};
use crate::Expr;
use crate::patterns::Budget;

impl Lint<'_> {
    /// A helper may rely on its callers, so only the input terms count against it.
    pub(super) fn stuck_condition(&self, rule: usize, budget: &mut Budget) -> Option<Warning> {
        let written = &self.system.rules[rule];
        written.conditions.first()?;
        if let Some(found) = self.input_run().doubts.get(&rule) {
            return Some(self.doubted(rule, found, "an input term"));
        }
        if self.uses(written.head()).is_helper() {
            return None;
        }
        let (example, found) = self.on_examples(rule, budget, |example, budget| {
            let found = self.doubt_on(rule, example, budget)?;
            Ok(found.map(|found| (self.show(example.root(), &[]), found)))
        })?;
        Some(self.doubted(rule, &found, &example))
    }

    /// Only a missing rule counts here: `1 div 0` means that the example is out of range. And if the
    /// example ends up stuck too, nothing is hidden.
    fn doubt_on(
        &self,
        rule: usize,
        example: &Expr,
        budget: &mut Budget,
    ) -> Result<Option<StuckCondition>, Halt> {
        let mut trial = self.trial(budget);
        let args = trial.arguments(example.root())?;
        let has_stuck_argument = args
            .iter()
            .any(|&arg| trial.terms.stuck_part(arg).is_some());
        let rivals = self.rules_of(self.system.rules[rule].head());
        if has_stuck_argument || trial.choose(rivals, &args)?.is_none() {
            return Ok(None);
        }
        let own = trial.doubts.iter().filter(|doubt| doubt.rule == rule);
        let mut found = own.map(|doubt| StuckCondition::new(doubt, &trial.terms));
        Ok(found.find(|found| self.is_defined(found.symbol)))
    }

    fn doubted(&self, rule: usize, found: &StuckCondition, occasion: &str) -> Warning {
        let verb = if found.holds { "holds" } else { "fails" };
        let stuck = match &found.term {
            Some(term) => self.show(term.root(), &[]),
            None => format!("a call of {}", self.name(found.symbol)),
        };
        let message = format!("a condition of this rule {verb} only because {stuck} is stuck");
        let help = format!("that happens for {occasion}; a stuck term equals nothing but itself");
        self.warn("stuck-condition", rule, message, help)
    }
}
