//! Terms before they are rewritten.

use std::fmt;
use std::hash::{Hash, Hasher};

use trs_lang::{Expr, TermSort};

use crate::{Error, System};

/// A well-sorted term, from [`System::term`], [`System::apply`] or
/// [`Node::to_term`](crate::Node::to_term).
///
/// Terms are equal if they are of one system and have the same symbols, so they can be the keys of
/// a table of states. They are stored as trees: one that is built may have 2^27 symbols at most.
#[derive(Clone)]
pub struct Term {
    pub(crate) system: System,
    pub(crate) expr: Expr,
}

impl Term {
    pub(crate) const MAX_SIZE: usize = 1 << 27;

    pub(crate) fn new(system: &System, expr: Expr) -> Self {
        let system = system.clone();
        Self { system, expr }
    }

    pub(crate) fn room_for(symbols: usize) -> Result<Expr, Error> {
        if symbols > Self::MAX_SIZE {
            let most = Self::MAX_SIZE;
            return Err(Error::InvalidTerm(format!(
                "the term would have over {most} symbols"
            )));
        }
        Expr::try_with_capacity(symbols).ok_or(Error::MemoryLimit)
    }

    pub(crate) fn sort(&self) -> TermSort {
        self.system.0.rules.sort_of(self.expr.root(), &[])
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.system.0.id == other.system.0.id && self.expr == other.expr
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.expr.hash(state);
    }
}

/// In the syntax of the system.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.system.0.rules.show_term(self.expr.root(), &[]))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
