//! Sorts: those that a system lists, and those of terms.

mod operations;
mod term_sort;

use std::fmt;

pub(crate) use operations::{Scheme, SortSlot};
pub use term_sort::{Element, TermSort, Width};

/// An index into [`System::sorts`](crate::System::sorts).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(pub u32);

impl SortId {
    /// Every sort in the declaration of a built-in, and that of the elements of `[]`. It is no index.
    pub const ANY: Self = Self(u32::MAX);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A part of mCRL2's data language that is read, but cannot be run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Feature {
    Functions,
    Quantifiers,
    Sets,
    Bags,
    Real,
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Functions => "functions as values",
            Self::Quantifiers => "quantifiers",
            Self::Sets => "sets",
            Self::Bags => "bags",
            Self::Real => "`Real` numbers",
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SortKind {
    /// The file's own, whatever its name.
    Declared,
    Bool,
    Pos,
    Nat,
    Int,
    /// With the sort of its elements.
    List(SortId),
    /// No term that can be run builds a value of it.
    Unsupported(Feature),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortDecl {
    /// Never that of an alias: a list is named `List(Nat)`.
    pub name: String,
    pub kind: SortKind,
}

impl SortDecl {
    pub fn declared(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            kind: SortKind::Declared,
        }
    }
}

impl fmt::Display for SortDecl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
