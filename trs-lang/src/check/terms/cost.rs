//! How well a reading of a term fits its place. The cheapest one is meant.

use std::ops::Add;

use crate::check::Signature;
use crate::{Element, TermSort, Width};

/// The fields are in order of weight.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Cost {
    /// Built-ins that are used although the file declares their name.
    pub hidden: u32,
    /// Steps from a wider number to a narrower one.
    pub narrowed: u32,
    /// Literals that stand for numerals of the file's own.
    pub numerals: u32,
    /// How far down the arguments' readings are in their own order. So, as in mCRL2, an argument is
    /// resolved before its parent.
    pub rank: u32,
    /// mCRL2 does not count by how much: of all declarations that need this, it takes the first.
    pub widened: bool,
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            hidden: self.hidden + other.hidden,
            narrowed: self.narrowed + other.narrowed,
            numerals: self.numerals + other.numerals,
            rank: self.rank.saturating_add(other.rank),
            widened: self.widened || other.widened,
        }
    }
}

impl Cost {
    /// What it costs to put a term of sort `given` where `wanted` is expected, if that can be done.
    pub fn of_fit(given: TermSort, wanted: TermSort, signature: &Signature) -> Option<Self> {
        let mut cost = Self::default();
        match (given.element, wanted.element) {
            _ if given == wanted => {}
            (Element::Any, _) | (_, Element::Any) => _ = given.join(wanted)?,
            _ if given.lists != wanted.lists => return None,
            (number, Element::Numeric) => _ = number.width()?,
            (Element::Literal(_), Element::Declared(sort)) => {
                cost.numerals = signature.numerals.contains_key(&sort).then_some(1)?;
            }
            (Element::Unsupported(..), _) => cost.widened = given.join(wanted).map(|_| true)?,
            (from, to) => match (from.width()?, to.width()?) {
                (from, to) if from <= to => cost.widened = from < to,
                (Width::Real, _) => return None,
                (from, to) => cost.narrowed = from as u32 - to as u32,
            },
        }
        Some(cost)
    }

    /// The order for a whole side of a rule, where mCRL2 looks for the exact result first.
    pub fn result_first(self) -> Self {
        Self {
            rank: self.rank.saturating_add(u32::from(self.widened) << 30),
            ..self
        }
    }
}
