//! Constructor terms that no rule of a symbol matches.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use super::trial::stuck_inputs;
use super::{Lint, Warning};
use crate::patterns::{Budget, Coverage, Exhausted};
use crate::problem::quoted;
use crate::{Expr, ExprRef, Head, Relation, Rule, Symbol, VariableId};

/// A larger stuck term is not shown.
const LARGEST_SHOWN: usize = 30;

/// How a symbol with rules is used.
#[derive(Clone, Default)]
struct Uses<'a> {
    /// A pattern looks for it. So it is data, and its stuck terms are meant.
    is_matched: bool,
    is_called_by_others: bool,
    is_in_input: bool,
    calls: Vec<ExprRef<'a>>,
}

impl Uses<'_> {
    /// Whether only `calls` need a rule.
    fn is_helper(&self) -> bool {
        self.is_called_by_others && !self.is_in_input
    }
}

impl Lint<'_> {
    /// Correct systems often have partial helpers, such as a predecessor that never meets zero. So
    /// where input terms show what the rules are for, a helper or a library's symbol gets a warning
    /// only if they get stuck on it. Otherwise its example goes to `partial`.
    pub(super) fn missing_cases(
        &self,
        main: &str,
        partial: &mut Vec<String>,
    ) -> Vec<Result<Option<Warning>, Exhausted>> {
        let uses = self.uses();
        let has_purpose = (self.system.all_symbols())
            .any(|symbol| self.is_defined(symbol) && uses[symbol.index()].is_in_input);
        let stuck = LazyCell::new(|| stuck_inputs(self.system, &self.by_head, LARGEST_SHOWN));
        let mut budget = Budget::new();
        let mut check = |symbol: Symbol, uses: &Uses<'_>| {
            let Some(example) = self.unmatched(symbol, uses, &mut budget)? else {
                return Ok(None);
            };
            let example = self.show(example.root(), &[]);
            let first = self.by_head[symbol.index()][0];
            let is_offered =
                !uses.is_called_by_others && *self.system.rules[first].origin.file == *main;
            let help = if !has_purpose || uses.is_in_input || is_offered {
                format!("none matches {example}, so that term is stuck")
            } else {
                match stuck.get(&symbol) {
                    Some(Some(term)) => format!(
                        "an input term gets stuck at {}",
                        self.show(term.root(), &[])
                    ),
                    Some(None) => {
                        format!("none matches {example}, and an input term gets stuck here")
                    }
                    None => {
                        partial.push(example);
                        return Ok(None);
                    }
                }
            };
            let name = quoted(&self.system.decl(symbol).name);
            let message = format!("the rules of {name} miss a case");
            Ok(Some(self.warn("missing-case", first, message, help)))
        };
        (self.system.all_symbols().zip(&uses))
            .filter(|(symbol, uses)| self.is_defined(*symbol) && !uses.is_matched)
            .map(|(symbol, uses)| check(symbol, uses))
            .collect()
    }

    fn uses(&self) -> Vec<Uses<'_>> {
        let mut uses = vec![Uses::default(); self.system.symbols.len()];
        for rule in &self.system.rules {
            for symbol in rule.matched_symbols() {
                uses[symbol.index()].is_matched = true;
            }
            for call in built_terms(rule).flat_map(ExprRef::subterms) {
                if let Some(symbol) = call
                    .head()
                    .symbol()
                    .filter(|&symbol| self.is_defined(symbol))
                {
                    uses[symbol.index()].is_called_by_others |= symbol != rule.head();
                    uses[symbol.index()].calls.push(call);
                }
            }
        }
        let inputs = self
            .system
            .inputs
            .iter()
            .flat_map(|input| input.root().postfix());
        for symbol in inputs.filter_map(Head::symbol) {
            uses[symbol.index()].is_in_input = true;
        }
        uses
    }

    /// Conditions and repeated variables are taken to hold, since other rules usually complete them.
    fn unmatched(
        &self,
        symbol: Symbol,
        uses: &Uses<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Expr>, Exhausted> {
        let rules = &self.by_head[symbol.index()];
        let patterns = rules.iter().map(|&rule| self.lhs(rule));
        budget.allow(patterns.clone().map(|pattern| pattern.size()).sum());
        let mut coverage = Coverage::new(self.core);
        patterns.for_each(|lhs| coverage.add_shape(lhs));
        let mut example = |call: &Expr| {
            budget.spend(rules.len())?;
            let shape = coverage.gap(&self.samples.universe, call.root(), budget)?;
            Ok(shape.and_then(|shape| self.samples.fill(&shape, || 0)))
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
            match part.head().symbol() {
                Some(symbol) if unread == call.size() || !self.is_defined(symbol) => {
                    reversed.push((part.head(), self.system.arity(symbol)));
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

fn built_terms(rule: &Rule) -> impl Iterator<Item = ExprRef<'_>> {
    let sides = rule.conditions.iter().flat_map(|condition| {
        let right = (condition.relation != Relation::Matches).then_some(&condition.right);
        [&condition.left].into_iter().chain(right)
    });
    sides.chain([&rule.rhs]).map(Expr::root)
}
