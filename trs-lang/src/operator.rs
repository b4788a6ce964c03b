//! How tightly operators bind, for reading terms and for writing them.

use crate::Builtin;

/// From loose to tight.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Priority {
    Where,
    /// `lambda` and the quantifiers.
    Binder,
    Implies,
    Or,
    And,
    Equality,
    Order,
    Cons,
    Snoc,
    Concat,
    Sum,
    Quotient,
    Product,
    Prefix,
}

impl Priority {
    /// Nothing for a built-in that is written like any other symbol.
    pub fn of(builtin: Builtin) -> Option<Self> {
        use Builtin as B;
        Some(match builtin {
            B::Where => Self::Where,
            B::Implies => Self::Implies,
            B::Or => Self::Or,
            B::And => Self::And,
            B::Equal | B::NotEqual => Self::Equality,
            B::Less | B::LessEqual | B::Greater | B::GreaterEqual | B::In => Self::Order,
            B::Cons => Self::Cons,
            B::Snoc => Self::Snoc,
            B::Concat => Self::Concat,
            B::Add | B::Subtract => Self::Sum,
            B::Div | B::Mod => Self::Quotient,
            B::Multiply | B::At => Self::Product,
            B::Not | B::Negate | B::Length => Self::Prefix,
            _ => return None,
        })
    }

    pub fn groups_right(self) -> bool {
        matches!(self, Self::Implies | Self::Or | Self::And | Self::Cons)
    }
}
