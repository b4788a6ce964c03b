//! Questions about left-hand sides, for warnings and for conversion.
//!
//! These read a pattern from its root and take arguments from last to first, because that is the
//! stored postfix order backwards: a place in a pattern is one number, and nothing recurses.

mod budget;
mod coverage;
mod index;
mod stuck;

use crate::{ExprRef, Head, Relation, Rule, Symbol};
pub(crate) use budget::{Budget, Exhausted};
pub(crate) use coverage::{Universe, uncovered};
pub(crate) use index::Index;
pub(crate) use stuck::NormalForms;

/// A pattern in reading order, with `None` for a hole.
pub(crate) type Shape = Vec<Option<Symbol>>;

impl Head {
    pub(crate) fn symbol(self) -> Option<Symbol> {
        match self {
            Self::Symbol(symbol) => Some(symbol),
            Self::Variable(_) | Self::Number(_) => None,
        }
    }
}

impl Rule {
    /// Whether it applies to every term of the shape of its left-hand side.
    pub(crate) fn always_applies(&self) -> bool {
        let occurrences = self
            .lhs
            .root()
            .postfix()
            .filter(|head| head.symbol().is_none());
        self.conditions.is_empty() && occurrences.count() == self.variables.len()
    }

    /// The parts that only normal forms are matched against.
    pub(crate) fn argument_patterns(&self) -> impl Iterator<Item = ExprRef<'_>> {
        let matching = self
            .conditions
            .iter()
            .filter(|condition| condition.relation == Relation::Matches);
        let of_conditions = matching.map(|condition| condition.right.root());
        self.lhs.root().args_reversed().chain(of_conditions)
    }

    pub(crate) fn matched_symbols(&self) -> impl Iterator<Item = Symbol> {
        self.argument_patterns()
            .flat_map(ExprRef::postfix)
            .filter_map(Head::symbol)
    }
}
