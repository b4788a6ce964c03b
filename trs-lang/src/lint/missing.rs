//! Constructor terms that no rule of a symbol matches.

use rustc_hash::FxHashSet;

use super::trial::Halt;
use super::uses::Uses;
use super::{Lint, Warning};
use crate::patterns::{Budget, Coverage, Exhausted};
use crate::problem::Problem;
use crate::{Builtin, Expr, ExprRef, Format, Head, Symbol, SymbolKind, VariableId};

const KIND: &str = "missing-case";

impl Lint<'_> {
    /// Correct systems often have partial helpers, such as a predecessor that never meets zero. So
    /// where input terms show what the rules are for, a helper or a library's symbol gets a warning
    /// only if they get stuck on it. Otherwise its example goes to `partial`.
    pub(super) fn missing_cases(
        &self,
        partial: &mut Vec<String>,
    ) -> Vec<Result<Option<Warning>, Exhausted>> {
        let system = self.system;
        let is_run = |it| self.is_defined(it) && self.uses(it).is_in_input;
        // That of a model is in its processes.
        let has_purpose = system.format == Format::Mcrl2 || system.all_symbols().any(is_run);
        let (mut budget, mut trials) = (Budget::new(), Budget::new());
        let mut named = FxHashSet::default();
        let check = |symbol: Symbol| {
            let (uses, first) = (self.uses(symbol), self.rules_of(symbol)[0]);
            let is_offered =
                !uses.is_called_by_others && *system.rules[first].origin.file == *self.places.main;
            let is_public = uses.is_in_input || is_offered;
            let (example, is_certain) = match self.unmatched(symbol, uses, &mut budget)? {
                Some(example) => (Some(example), is_public || !has_purpose),
                None if self.has_guards(symbol) => (self.unguarded(symbol, &mut trials), is_public),
                None => return Ok(None),
            };
            let stray_in = |example: &Expr| {
                let mut symbols = example.root().postfix().filter_map(Head::symbol);
                symbols.find(|&it| self.samples.is_stray(it))
            };
            let stuck = || self.input_run().stuck.get(&symbol);
            let (example, help) = match example {
                Some(example) if is_certain || stray_in(&example).is_some() => {
                    (Some(example), "none matches {}, so that term is stuck")
                }
                _ if matches!(stuck(), Some(Some(_))) => {
                    (stuck().cloned().flatten(), "an input term gets stuck at {}")
                }
                None if stuck().is_some() => (None, "an input term gets stuck here"),
                _ if stuck().is_some() => (
                    example,
                    "none matches {}, and an input term gets stuck here",
                ),
                _ => {
                    partial.extend(example.map(|it| self.show(it.root(), &[])));
                    return Ok(None);
                }
            };
            let shown = example.as_ref().map(|it| self.show(it.root(), &[]));
            let help = help.replace("{}", &shown.unwrap_or_default());
            let message = format!("the rules of {} miss a case", self.name(symbol));
            Ok(match example.as_ref().and_then(stray_in) {
                Some(stray) if named.insert(stray) => {
                    Some(self.stray(stray, first, &format!("{message}: {help}")))
                }
                Some(_) => None,
                None => Some(self.warn(KIND, first, message, help)),
            })
        };
        let is_checked = |&symbol: &Symbol| {
            let kind = &system.decl(symbol).kind;
            matches!(kind, SymbolKind::Struct | SymbolKind::Map)
                && self.is_defined(symbol)
                && !self.uses(symbol).is_matched
        };
        system
            .declared_symbols()
            .filter(is_checked)
            .map(check)
            .collect()
    }

    /// `otherwise` is what would be said of `rule` about a plain constructor.
    fn stray(&self, symbol: Symbol, rule: usize, otherwise: &str) -> Warning {
        let span = self
            .places
            .of_symbol(symbol)
            .unwrap_or(self.places.rules[rule]);
        let message = format!(
            "{} has no rules, and no pattern looks for it",
            self.name(symbol)
        );
        let help =
            format!("if it is an operation, give it rules; if it is a constructor, {otherwise}");
        let problem = Problem::new(span, message).help(help);
        Warning {
            kind: KIND,
            problem,
        }
    }

    /// An example that the patterns of `symbol` match, but that fails every guard.
    fn unguarded(&self, symbol: Symbol, budget: &mut Budget) -> Option<Expr> {
        let rules = self.rules_of(symbol);
        // Guards such as `low < high` say what a caller must see to, but must not forget the border.
        let is_relative = rules.iter().any(|&rule| self.relates_variables(rule));
        let is_gap = |example: &Expr, budget: &mut Budget| -> Result<bool, Halt> {
            let mut trial = self.trial(budget);
            let args = trial.arguments(example.root())?;
            let is_plain = args
                .iter()
                .all(|&arg| trial.terms.stuck_part(arg).is_none());
            Ok(is_plain && trial.choose(rules, &args)?.is_none() && trial.doubts.is_empty())
        };
        let mut guarded = rules.iter().filter(|&&rule| self.is_guarded(rule));
        guarded.find_map(|&rule| {
            budget.allow(self.lhs(rule).size());
            self.on_examples(rule, budget, |example, budget| {
                let numbers = example
                    .root()
                    .postfix()
                    .filter(|it| matches!(it, Head::Number(_)));
                let is_fair = !is_relative || numbers.collect::<FxHashSet<_>>().len() == 1;
                Ok((is_fair && is_gap(example, budget)?).then(|| example.clone()))
            })
        })
    }

    fn relates_variables(&self, rule: usize) -> bool {
        let rule = &self.system.rules[rule];
        let has_variable = |term: ExprRef<'_>| term.variables().next().is_some();
        let is_relation = |term: ExprRef<'_>| {
            let is_logical = term.head().builtin().is_some_and(Builtin::is_lazy);
            !is_logical && term.args_reversed().filter(|&it| has_variable(it)).count() > 1
        };
        let mut conditions = rule.conditions.iter();
        conditions.any(|it| has_variable(it.left.root()) && has_variable(it.right.root()))
            || rule
                .condition_sides()
                .flat_map(ExprRef::subterms)
                .any(is_relation)
    }

    /// Conditions and repeated variables are taken to hold, since other rules usually complete them.
    fn unmatched(
        &self,
        symbol: Symbol,
        uses: &Uses<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Expr>, Exhausted> {
        let rules = self.rules_of(symbol);
        let patterns = rules.iter().map(|&rule| self.lhs(rule));
        budget.allow(patterns.clone().map(|pattern| pattern.size()).sum());
        let mut coverage = Coverage::new(self.core);
        patterns.for_each(|lhs| coverage.add_shape(lhs));
        let mut example = |call: &Expr| {
            budget.spend(rules.len())?;
            let shape = coverage.gap(&self.samples.universe, call.root(), budget)?;
            Ok(shape.and_then(|shape| self.samples.smallest(&shape)))
        };
        let any = Expr::from_iter([(Head::Symbol(symbol), 0)]);
        let mut found = example(&any)?;
        if found.is_some() && uses.is_helper() {
            let mut seen = FxHashSet::default();
            let calls = uses.calls.iter().map(|&call| self.known_part(call));
            let mut examples = calls
                .filter(|call| seen.insert(call.clone()))
                .map(|call| example(&call));
            found = examples.find_map(Result::transpose).transpose()?;
        }
        Ok(found)
    }

    /// `call` with a hole for each part that is only known when it runs.
    fn known_part(&self, call: ExprRef<'_>) -> Expr {
        let mut reversed = Vec::new();
        let mut unread = call.size();
        while unread > 0 {
            let part = call.ending_at(unread);
            let is_value = |head: Head| head.symbol().is_none_or(|it| self.core.is_constructor(it));
            match part
                .head()
                .fixed()
                .filter(|&head| head != Builtin::Where.into())
            {
                Some(head) if unread == call.size() || is_value(head) => {
                    reversed.push((head, self.core.arity_of(head)));
                    unread -= 1;
                }
                _ => {
                    reversed.push((Head::Variable(VariableId(0)), 0));
                    unread -= part.size();
                }
            }
        }
        reversed.into_iter().rev().collect()
    }
}
