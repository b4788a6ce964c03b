//! Constructor terms that no rule of a symbol matches.

use rustc_hash::FxHashSet;

use super::{Lint, Warning};
use crate::patterns::{Budget, Exhausted, uncovered};
use crate::problem::quoted;
use crate::{Expr, ExprRef, Head, Relation, Rule, Symbol, VariableId};

/// How a symbol with rules is used.
#[derive(Clone, Default)]
struct Uses<'a> {
    /// A pattern looks for it. So it is data, and its stuck terms are meant.
    is_matched: bool,
    /// Other symbols call it and the input terms do not, so only `calls` need a rule.
    is_helper: bool,
    calls: Vec<ExprRef<'a>>,
}

impl Lint<'_> {
    pub(super) fn missing_cases(&self) -> Vec<Result<Option<Warning>, Exhausted>> {
        let mut budget = Budget::new();
        let symbols = self.system.all_symbols().zip(self.uses());
        symbols
            .filter(|(symbol, uses)| self.is_defined(*symbol) && !uses.is_matched)
            .map(|(symbol, uses)| self.missing_case(symbol, &uses, &mut budget))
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
                    uses[symbol.index()].is_helper |= symbol != rule.head();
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
            uses[symbol.index()].is_helper = false;
        }
        uses
    }

    /// Conditions and repeated variables are taken to hold, since other rules usually complete them.
    fn missing_case(
        &self,
        symbol: Symbol,
        uses: &Uses<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Warning>, Exhausted> {
        let rules = &self.by_head[symbol.index()];
        let patterns = rules.iter().map(|&rule| self.lhs(rule));
        budget.allow(patterns.clone().map(|pattern| pattern.size()).sum());
        let mut example = |call: &Expr| {
            budget.spend(rules.len())?;
            let shape = uncovered(
                &self.samples.universe(),
                patterns.clone(),
                call.root(),
                budget,
            )?;
            Ok(shape.and_then(|shape| self.samples.fill(&shape, || 0)))
        };
        let any = Expr::from_iter([(Head::Symbol(symbol), 0)]);
        let mut found = example(&any)?;
        if found.is_some() && uses.is_helper {
            let mut seen = FxHashSet::default();
            let calls = uses.calls.iter().map(|&call| self.known_part(call));
            let mut examples = calls
                .filter(|call| seen.insert(call.clone()))
                .map(|call| example(&call));
            found = examples.find_map(Result::transpose).transpose()?;
        }
        Ok(found.map(|term| {
            let message = format!(
                "the rules of {} miss a case",
                quoted(&self.system.decl(symbol).name)
            );
            let help = format!(
                "none matches {}, so that term is stuck",
                self.show(term.root(), &[])
            );
            self.warn("missing-case", rules[0], message, help)
        }))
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
