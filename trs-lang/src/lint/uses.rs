//! How the rules and the input terms use each symbol.

use crate::{Expr, ExprRef, Head, Relation, Rule, System};

#[derive(Clone, Default)]
pub(super) struct Uses<'a> {
    /// A pattern looks for it. So it is data, and its stuck terms are meant.
    pub is_matched: bool,
    pub is_called_by_others: bool,
    pub is_in_input: bool,
    pub calls: Vec<ExprRef<'a>>,
}

impl<'a> Uses<'a> {
    /// For each symbol.
    pub fn of(system: &'a System) -> Vec<Self> {
        let mut uses = vec![Self::default(); system.symbols.len()];
        for rule in &system.rules {
            for symbol in rule.matched_symbols() {
                uses[symbol.index()].is_matched = true;
            }
            for call in built_terms(rule).flat_map(ExprRef::subterms) {
                if let Some(symbol) = call.head().symbol() {
                    uses[symbol.index()].is_called_by_others |= symbol != rule.head();
                    uses[symbol.index()].calls.push(call);
                }
            }
        }
        let inputs = system.inputs.iter().flat_map(|it| it.root().postfix());
        for symbol in inputs.filter_map(Head::symbol) {
            uses[symbol.index()].is_in_input = true;
        }
        uses
    }

    /// Whether only `calls` need a rule.
    pub fn is_helper(&self) -> bool {
        self.is_called_by_others && !self.is_in_input
    }
}

pub(super) fn built_terms(rule: &Rule) -> impl Iterator<Item = ExprRef<'_>> {
    let sides = rule.conditions.iter().flat_map(|condition| {
        let right = (condition.relation != Relation::Matches).then_some(&condition.right);
        [&condition.left].into_iter().chain(right)
    });
    sides.chain([&rule.rhs]).map(Expr::root)
}
