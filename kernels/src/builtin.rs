//! The symbols that every system starts with.

use crate::Symbol;

macro_rules! builtins {
    ($($(#[$doc:meta])* $variant:ident $name:literal $arity:literal,)*) => {
        /// One symbol serves all sorts: there is one `[]` and one `==`, and one kind of number.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[repr(u32)]
        pub enum Builtin {
            $($(#[$doc])* $variant,)*
        }

        impl Builtin {
            /// In the order of their symbols.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            /// As a file spells it. One that no file can spell is in angle brackets.
            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            #[inline(always)]
            pub const fn arity(self) -> usize {
                match self {
                    $(Self::$variant => $arity,)*
                }
            }
        }
    };
}

builtins! {
    /// The head of a small number. Being symbol 0, it leaves the low bits of the handle clear.
    Number "<number>" 0,
    /// Any other number: the count of its limbs with its sign, its three lowest limbs, and then
    /// [`Limbs`](Self::Limbs) or 0. Each limb is a small number, and those past the count are 0.
    Big "<big>" 5,
    /// Seven more limbs, and then more or 0.
    Limbs "<limbs>" 8,
    False "false" 0,
    True "true" 0,
    Nil "[]" 0,
    Cons "|>" 2,
    /// A variable of an input term: its name and its sort, both as numbers.
    Unknown "<unknown>" 2,

    /// Whether two normal forms are the same term. It is never stuck.
    Identical "<identical>" 2,
    Equal "==" 2,
    NotEqual "!=" 2,
    Less "<" 2,
    LessEqual "<=" 2,
    Greater ">" 2,
    GreaterEqual ">=" 2,
    Min "min" 2,
    Max "max" 2,
    Add "+" 2,
    Subtract "-" 2,
    Multiply "*" 2,
    Div "div" 2,
    Mod "mod" 2,
    Exp "exp" 2,
    Negate "-" 1,
    Abs "abs" 1,
    Succ "succ" 1,
    Pred "pred" 1,
    Sqrt "sqrt" 1,
    Int2Nat "Int2Nat" 1,
    Int2Pos "Int2Pos" 1,
    Nat2Pos "Nat2Pos" 1,

    Pos2Nat "Pos2Nat" 1,
    Pos2Int "Pos2Int" 1,
    Nat2Int "Nat2Int" 1,
    Not "!" 1,
    If "if" 3,
    And "&&" 2,
    Or "||" 2,
    Implies "=>" 2,
    Snoc "<|" 2,
    Concat "++" 2,
    Length "#" 1,
    At "." 2,
    In "in" 2,
    Head "head" 1,
    Tail "tail" 1,
    RHead "rhead" 1,
    RTail "rtail" 1,

    /// `e whr x = a end` as the variable `x`, then `a`, then `e`. It is gone before rewriting starts.
    Where "whr" 3,
    /// In an input term, a number and then the numeral one of a file's own sort: so many successors.
    /// It is gone before rewriting starts.
    Numeral "<numeral>" 2,
}

impl Builtin {
    pub const COUNT: usize = Self::ALL.len();

    #[inline(always)]
    pub const fn symbol(self) -> Symbol {
        Symbol(self as u32)
    }

    #[inline(always)]
    pub const fn of(symbol: Symbol) -> Option<Self> {
        if symbol.index() < Self::COUNT {
            // SAFETY: the variants are numbered from 0. A table would cost a GPU a load.
            Some(unsafe { core::mem::transmute::<u32, Self>(symbol.0) })
        } else {
            None
        }
    }

    #[inline(always)]
    pub const fn native(symbol: Symbol) -> Option<Self> {
        match Self::of(symbol) {
            Some(builtin) if builtin.is_native() => Some(builtin),
            _ => None,
        }
    }

    /// Whether it is done by code, not by rules.
    #[inline(always)]
    pub const fn is_native(self) -> bool {
        Self::Identical as u32 <= self as u32 && self as u32 <= Self::Nat2Pos as u32
    }

    /// Whether it applies to more than numbers, and so may have to walk two terms.
    #[inline(always)]
    pub const fn is_comparison(self) -> bool {
        Self::Identical as u32 <= self as u32 && self as u32 <= Self::Max as u32
    }

    /// Whether its first argument decides which of the others are normalised.
    pub const fn is_lazy(self) -> bool {
        matches!(self, Self::If | Self::And | Self::Or | Self::Implies)
    }

    /// Whether a lazy operator normalises the operand of this index, after its first was `condition`.
    pub const fn takes_operand(self, index: usize, condition: bool) -> bool {
        match (self, index) {
            (Self::If, 2) | (Self::Or, 1) => !condition,
            _ => condition,
        }
    }
}
