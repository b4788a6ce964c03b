//! The sorts of random programs, and those of the built-in operations as mCRL2 has them.

use std::fmt;

/// A sort. Each of `Pos`, `Nat` and `Int` is within the next.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Domain {
    /// That of the items of `[]`.
    Any,
    Pos,
    Nat,
    Int,
    Bool,
    List(Box<Domain>),
    Own(usize),
}

impl Domain {
    pub const NUMBERS: [Self; 3] = [Self::Pos, Self::Nat, Self::Int];

    pub fn is_number(&self) -> bool {
        Self::NUMBERS.contains(self)
    }

    pub fn list(&self) -> Self {
        Self::List(Box::new(self.clone()))
    }

    pub fn item(&self) -> Option<&Self> {
        match self {
            Self::List(item) => Some(item),
            _ => None,
        }
    }

    pub fn is_known(&self) -> bool {
        self.item().map_or(*self != Self::Any, Self::is_known)
    }

    /// The least sort that holds both.
    pub fn join(&self, other: &Self) -> Option<Self> {
        match (self, other) {
            (Self::Any, known) | (known, Self::Any) => Some(known.clone()),
            (Self::List(one), Self::List(two)) => Some(one.join(two)?.list()),
            _ if self.is_number() && other.is_number() => Some(self.max(other).clone()),
            _ => (self == other).then(|| self.clone()),
        }
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.join(other).as_ref() == Some(other)
    }

    /// The sort of an operation on operands that fit it.
    pub fn of(operation: &str, operands: &[&Self]) -> Self {
        use Domain::{Bool, Int, Nat, Pos};
        let join = |one: &Self, two| one.join(two).expect("the operands fit");
        match (operation, operands) {
            ("+", [Pos, Pos | Nat] | [Nat, Pos]) | ("succ", [Pos | Nat]) => Pos,
            ("Int2Pos" | "Nat2Pos", _) => Pos,
            ("+", [Nat, Nat]) | ("div", [Pos | Nat, Pos | Nat]) | ("mod", [_, Pos | Nat]) => Nat,
            ("pred", [Pos]) | ("abs" | "sqrt" | "#" | "Int2Nat" | "Pos2Nat", _) => Nat,
            ("+" | "-" | "div" | "mod" | "succ" | "pred" | "Pos2Int" | "Nat2Int", _) => Int,
            ("max", [a, b]) if a.is_number() => (*a.min(b)).clone(),
            ("*" | "min" | "max" | "++", [a, b]) | ("if", [_, a, b]) => join(a, b),
            ("exp" | "tail" | "rtail", [a, ..]) => (*a).clone(),
            ("|>", [item, list]) | ("<|", [list, item]) => join(&item.list(), list),
            ("head" | "rhead" | ".", [Self::List(item), ..]) => (**item).clone(),
            _ => Bool,
        }
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List(item) => write!(out, "List({item})"),
            Self::Own(index) => write!(out, "Own{index}"),
            _ => write!(out, "{self:?}"),
        }
    }
}
