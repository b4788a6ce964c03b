//! The sort of a term, which need not be one that its system lists.

use crate::{Feature, SortDecl, SortId, SortKind};

/// Each holds all the numbers of those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Width {
    Pos,
    Nat,
    Int,
    Real,
}

/// A sort that is no list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    /// Not known, as in `[]`. It may be a list too.
    Any,
    Bool,
    Number(Width),
    /// Digits, which may also stand for a numeral of a file's own sort.
    Literal(Width),
    /// What arithmetic asks for: a number of any width. No term has this sort.
    Numeric,
    Declared(SortId),
    Unsupported(Feature, SortId),
}

impl Element {
    pub fn width(self) -> Option<Width> {
        match self {
            Self::Number(width) | Self::Literal(width) => Some(width),
            _ => None,
        }
    }

    /// What keeps values of it from being built.
    pub fn feature(self) -> Option<Feature> {
        match self {
            Self::Number(Width::Real) => Some(Feature::Real),
            Self::Unsupported(feature, _) => Some(feature),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermSort {
    pub element: Element,
    /// How many times `List` is applied to it.
    pub lists: u32,
}

impl From<Element> for TermSort {
    fn from(element: Element) -> Self {
        Self { element, lists: 0 }
    }
}

impl From<Width> for TermSort {
    fn from(width: Width) -> Self {
        Element::Number(width).into()
    }
}

impl TermSort {
    pub const ANY: Self = Self {
        element: Element::Any,
        lists: 0,
    };

    /// The sort that has this index among `sorts`.
    pub fn listed(mut id: SortId, sorts: &[SortDecl]) -> Self {
        let mut lists = 0;
        let element = loop {
            break match sorts.get(id.index()).map(|decl| decl.kind) {
                None => Element::Any,
                Some(SortKind::Declared) => Element::Declared(id),
                Some(SortKind::Bool) => Element::Bool,
                Some(SortKind::Pos) => Element::Number(Width::Pos),
                Some(SortKind::Nat) => Element::Number(Width::Nat),
                Some(SortKind::Int) => Element::Number(Width::Int),
                Some(SortKind::Unsupported(Feature::Real)) => Element::Number(Width::Real),
                Some(SortKind::Unsupported(feature)) => Element::Unsupported(feature, id),
                Some(SortKind::List(element)) => {
                    (id, lists) = (element, lists + 1);
                    continue;
                }
            };
        };
        Self { element, lists }
    }

    pub fn list(self) -> Self {
        let lists = self.lists + 1;
        Self { lists, ..self }
    }

    /// The sort of its elements, if it can be a list.
    pub fn item(self) -> Option<Self> {
        match self.lists.checked_sub(1) {
            Some(lists) => Some(Self { lists, ..self }),
            None => (self == Self::ANY).then_some(self),
        }
    }

    /// Its width, if it is a number.
    pub fn width(self) -> Option<Width> {
        self.element.width().filter(|_| self.lists == 0)
    }

    /// The same with literals as built-in numbers.
    pub fn settled(self) -> Self {
        let element = self.element.width().map_or(self.element, Element::Number);
        Self { element, ..self }
    }

    /// The least sort that holds both.
    pub fn join(self, other: Self) -> Option<Self> {
        use Element::{Any, Declared, Literal, Unsupported};
        let element = match (self.element, other.element) {
            (Any, _) if self.lists <= other.lists => return Some(other),
            (_, Any) if other.lists <= self.lists => return Some(self),
            _ if self.lists != other.lists => return None,
            (one, two) if one == two => one,
            (Literal(one), Literal(two)) => Literal(one.max(two)),
            (Literal(_), own @ Declared(_)) | (own @ Declared(_), Literal(_)) => own,
            // mCRL2 converts between kinds of sets, and no value is ever built to tell them apart.
            (Unsupported(one, _), Unsupported(two, _)) if one == two => self.element,
            (one, two) => Element::Number(one.width()?.max(two.width()?)),
        };
        Some(Self { element, ..self })
    }

    /// Whether a term of this sort may stand for one of `wanted` as it is.
    pub fn is_within(self, wanted: Self) -> bool {
        wanted == Self::ANY || self.settled().join(wanted) == Some(wanted)
    }

    pub fn name(self, sorts: &[SortDecl]) -> String {
        let element = match self.element {
            Element::Any => "?",
            Element::Bool => "Bool",
            Element::Declared(id) | Element::Unsupported(_, id) => &sorts[id.index()].name,
            number => match number.width() {
                Some(Width::Pos) => "Pos",
                Some(Width::Nat) => "Nat",
                Some(Width::Int) | None => "Int",
                Some(Width::Real) => "Real",
            },
        };
        let lists = self.lists as usize;
        format!("{}{element}{}", "List(".repeat(lists), ")".repeat(lists))
    }
}
