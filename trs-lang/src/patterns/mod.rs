//! Questions about what rules match, for warnings, conversion and the compiler.
//!
//! These read a pattern from its root and take arguments from last to first, because that is the
//! stored postfix order backwards: a place in a pattern is one number, and nothing recurses.

mod budget;
mod coverage;
mod index;
mod probes;
mod totality;

use crate::{Core, Equation, ExprRef, Graph, Head, Premise, Relation, Rule, Symbol, VariableId};
pub(crate) use budget::{Budget, Exhausted};
pub(crate) use coverage::{Coverage, Universe};
pub(crate) use index::Index;
pub use totality::Totality;

/// A pattern in reading order, with `None` for a hole.
pub(crate) type Outline = Vec<Option<Head>>;

impl Head {
    pub(crate) fn symbol(self) -> Option<Symbol> {
        match self {
            Self::Symbol(symbol) => Some(symbol),
            Self::Variable(_) | Self::Number(_) => None,
        }
    }

    /// Itself, unless it is a variable.
    pub(crate) fn fixed(self) -> Option<Self> {
        (!matches!(self, Self::Variable(_))).then_some(self)
    }
}

impl Core {
    pub(crate) fn arity_of(&self, head: Head) -> usize {
        head.symbol().map_or(0, |symbol| self.arity(symbol))
    }

    pub(crate) fn equations_of(&self, symbol: Symbol) -> impl Iterator<Item = &Equation> + Clone {
        let numbers = self.definition(symbol).equations.iter();
        numbers.map(|&number| &self.equations[number])
    }
}

impl Equation {
    /// Those that it evaluates.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Graph> {
        (self.premises.iter().flat_map(Premise::terms)).chain([&self.rhs])
    }
}

impl Premise {
    /// Those that it evaluates.
    pub(crate) fn terms(&self) -> impl Iterator<Item = &Graph> {
        let (first, second) = match self {
            Self::Matches(term, _) => (term, None),
            Self::Identical(left, right) | Self::Different(left, right) => (left, Some(right)),
        };
        [first].into_iter().chain(second)
    }
}

impl ExprRef<'_> {
    /// Once for each occurrence.
    pub(crate) fn variables(self) -> impl Iterator<Item = VariableId> {
        self.postfix().filter_map(|head| match head {
            Head::Variable(id) => Some(id),
            _ => None,
        })
    }
}

impl Rule {
    pub(crate) fn condition_sides(&self) -> impl Iterator<Item = ExprRef<'_>> {
        (self.conditions.iter()).flat_map(|it| [it.left.root(), it.right.root()])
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
