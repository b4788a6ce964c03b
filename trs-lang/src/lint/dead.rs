//! Rules that can never fire.

use super::{Lint, Warning};
use crate::patterns::{Budget, Coverage, Exhausted};
use crate::{Builtin, ExprRef};

const SHADOWED: &str = "shadowed-rule";
const REDUCIBLE: &str = "reducible-pattern";
pub(super) const KINDS: [&str; 2] = [SHADOWED, REDUCIBLE];

impl Lint<'_> {
    /// Earlier rules take every term that this one matches.
    pub(super) fn shadowed(
        &self,
        rule: usize,
        earlier: &[usize],
        budget: &mut Budget,
    ) -> Result<Option<Warning>, Exhausted> {
        let rules = &self.system.rules;
        let repeats = |&other: &usize| {
            rules[other].lhs == rules[rule].lhs
                && rules[rule].conditions.starts_with(&rules[other].conditions)
        };
        let takers = match earlier.iter().copied().find(repeats) {
            Some(other) => vec![other],
            None => self.takers(self.lhs(rule), earlier, budget)?,
        };
        if takers.is_empty() {
            return Ok(None);
        }
        let verb = if takers.len() == 1 {
            "comes first and takes"
        } else {
            "come first and take"
        };
        let help = format!(
            "{} {verb} every term that it matches",
            self.list(&takers, rule)
        );
        Ok(Some(self.warn(
            SHADOWED,
            rule,
            "this rule can never fire".to_owned(),
            help,
        )))
    }

    /// A part of a pattern is a redex, so innermost rewriting removes it before this rule is tried.
    pub(super) fn reducible_pattern(
        &self,
        rule: usize,
        budget: &mut Budget,
    ) -> Result<Option<Warning>, Exhausted> {
        let written = &self.system.rules[rule];
        for part in written.argument_patterns().flat_map(ExprRef::subterms) {
            if !part
                .head()
                .symbol()
                .is_some_and(|symbol| self.is_defined(symbol))
            {
                continue;
            }
            let candidates = self.index.overlapping(part, usize::MAX, budget.allow(1))?;
            let takers = self.takers(part, &candidates, budget)?;
            if !takers.is_empty() {
                let part = self.show(part, &written.variables);
                let message =
                    format!("this rule can never fire, because {part} is never a normal form");
                let help = format!(
                    "arguments are rewritten first, here by {}",
                    self.list(&takers, rule)
                );
                return Ok(Some(self.warn(REDUCIBLE, rule, message, help)));
            }
        }
        Ok(None)
    }

    /// Those of `candidates` that together rewrite every instance of `pattern`, or else none.
    fn takers(
        &self,
        pattern: ExprRef<'_>,
        candidates: &[usize],
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Exhausted> {
        for &rule in candidates {
            if self.system.rules[rule].conditions.is_empty()
                && self.subsumes(rule, pattern, budget)?
            {
                return Ok(vec![rule]);
            }
        }
        let mut takers = candidates.to_vec();
        takers.retain(|&rule| self.system.rules[rule].conditions.is_empty());
        let mut coverage = Coverage::new(self.core);
        for &rule in &takers {
            budget.spend(self.lhs(rule).size())?;
            coverage.add_rule(&self.core.equations[rule]);
        }
        let universe = &self.totality.universe;
        if !takers.is_empty() && coverage.gap(universe, pattern, budget)?.is_some() {
            takers.clear();
        }
        Ok(takers)
    }

    /// A pattern such as `n + 1`. One that looks for an `if` is meant for open terms.
    pub(super) fn computed_pattern(&self, rule: usize) -> Option<Warning> {
        let written = &self.system.rules[rule];
        let is_computed = |operation: Builtin| {
            !self.core.is_constructor(operation.symbol()) && !self.overloaded.contains(&operation)
        };
        let parts = || written.argument_patterns().flat_map(ExprRef::subterms);
        let is_lazy = |part: ExprRef<'_>| part.head().builtin().is_some_and(Builtin::is_lazy);
        let part = parts().find(|part| part.head().builtin().is_some_and(is_computed));
        let part = self.show(part.filter(|_| !parts().any(is_lazy))?, &written.variables);
        let message =
            format!("this rule fires only on stuck terms, because {part} is computed first");
        let help = "a pattern can hold numbers, `[]` and `|>`; test anything else in a condition";
        Some(self.warn(REDUCIBLE, rule, message, help.to_owned()))
    }

    fn list(&self, rules: &[usize], from: usize) -> String {
        let (first, last) = (
            self.place(rules[0], from),
            self.place(rules[rules.len() - 1], from),
        );
        match rules.len() {
            1 => format!("the rule at {first}"),
            _ if first == last => format!("the rules at {first}"),
            2 => format!("the rules at {first} and {last}"),
            count => format!("{count} rules from {first} to {last}"),
        }
    }
}
