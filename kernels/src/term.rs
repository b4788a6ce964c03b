//! Symbols, and the 64-bit handle of a term.

use crate::Builtin;

/// A function symbol. The [built-ins](crate::Builtin) come first, then the file's own in the order
/// of declaration, then helpers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Symbol(pub u32);

impl Symbol {
    /// How many symbols a handle can tell apart. Helper symbols never head a handle.
    pub const IN_HANDLES: usize = 1 << (Term::PAYLOAD_SHIFT - Term::SYMBOL_SHIFT);

    #[inline(always)]
    pub const fn from_index(index: usize) -> Self {
        debug_assert!(index <= u32::MAX as usize);
        Self(index as u32)
    }

    #[inline(always)]
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A term: 45 bits of payload, 17 of head symbol and 2 of kind, from high to low.
///
/// | kind | meaning | payload |
/// | --- | --- | --- |
/// | 0, immediate | a normal form that needs no memory | its packed arguments, if any |
/// | 1, boxed | a normal form with a node | where the machine keeps its arguments |
/// | 2, pending | a call that has not been evaluated | the machine's own business |
/// | 3, marker | not a term: a forwarding address or a frame header | the machine's own business |
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Term(pub u64);

impl Term {
    pub const SYMBOL_SHIFT: u32 = 2;
    pub const PAYLOAD_SHIFT: u32 = 19;
    pub const PAYLOAD_BITS: u32 = 64 - Self::PAYLOAD_SHIFT;
    const TAG: u64 = (1 << Self::PAYLOAD_SHIFT) - 1;
    const KIND: u64 = 3;
    const BOXED: u64 = 1;
    const PENDING: u64 = 2;

    /// Stands in a node for an argument that [`Machine::fill`](crate::Machine::fill) will supply.
    pub const HOLE: Self = Self::immediate(Symbol(Symbol::IN_HANDLES as u32 - 1), 0);
    pub const TRUE: Self = Self::immediate(Builtin::True.symbol(), 0);
    pub const FALSE: Self = Self::immediate(Builtin::False.symbol(), 0);
    /// In the place of a [`tally`](Self::tally) that is not known.
    pub const VOID: Self = Self::FALSE;

    #[inline(always)]
    pub const fn immediate(symbol: Symbol, payload: u64) -> Self {
        Self(payload << Self::PAYLOAD_SHIFT | (symbol.0 as u64) << Self::SYMBOL_SHIFT)
    }

    #[inline(always)]
    pub const fn boxed(symbol: Symbol, payload: u64) -> Self {
        Self(Self::immediate(symbol, payload).0 | Self::BOXED)
    }

    #[inline(always)]
    pub const fn pending(payload: u64) -> Self {
        Self(payload << Self::PAYLOAD_SHIFT | Self::PENDING)
    }

    /// A number that is known to fit the payload.
    #[inline(always)]
    pub const fn small(value: i64) -> Self {
        Self((value << Self::PAYLOAD_SHIFT) as u64)
    }

    /// A number, if it fits the payload.
    #[inline(always)]
    pub const fn number(value: i64) -> Option<Self> {
        let term = Self::small(value);
        if term.value() == value {
            Some(term)
        } else {
            None
        }
    }

    /// Whether this is a small number. A pending term is not.
    #[inline(always)]
    pub const fn is_small(self) -> bool {
        self.0 & Self::TAG == 0
    }

    /// Of a small number.
    #[inline(always)]
    pub const fn value(self) -> i64 {
        self.0 as i64 >> Self::PAYLOAD_SHIFT
    }

    #[inline(always)]
    pub const fn as_number(self) -> Option<i64> {
        if self.is_small() {
            Some(self.value())
        } else {
            None
        }
    }

    /// A marker that holds 62 bits.
    #[inline(always)]
    pub const fn marker(content: u64) -> Self {
        Self(content << Self::SYMBOL_SHIFT | Self::KIND)
    }

    #[inline(always)]
    pub const fn marker_content(self) -> u64 {
        self.0 >> Self::SYMBOL_SHIFT
    }

    /// The head symbol, but for the end of a packed chain: see [`Packing`](crate::Packing).
    #[inline(always)]
    pub const fn head(self) -> Symbol {
        Symbol(((self.0 & Self::TAG) >> Self::SYMBOL_SHIFT) as u32)
    }

    #[inline(always)]
    pub const fn payload(self) -> u64 {
        self.0 >> Self::PAYLOAD_SHIFT
    }

    /// The same kind and head with another payload.
    #[inline(always)]
    pub const fn with_payload(self, payload: u64) -> Self {
        Self(payload << Self::PAYLOAD_SHIFT | self.0 & Self::TAG)
    }

    /// Whether this is an immediate with the given head.
    #[inline(always)]
    pub const fn is_packed(self, symbol: Symbol) -> bool {
        self.0 & Self::TAG == Self::immediate(symbol, 0).0
    }

    /// For a normal form: whether it has a node.
    #[inline(always)]
    pub const fn has_node(self) -> bool {
        self.0 & Self::BOXED != 0
    }

    #[inline(always)]
    pub const fn is_boxed(self) -> bool {
        self.0 & Self::KIND == Self::BOXED
    }

    /// For a term, which a marker is not: whether it is still to be evaluated.
    #[inline(always)]
    pub const fn is_pending(self) -> bool {
        self.0 & Self::PENDING != 0
    }

    #[inline(always)]
    pub const fn is_marker(self) -> bool {
        self.0 & Self::KIND == Self::KIND
    }

    /// Whether two normal forms are equal, if their handles alone tell.
    #[inline(always)]
    pub const fn shallow_equal(self, other: Self) -> Option<bool> {
        if self.0 == other.0 {
            Some(true)
        } else if !self.has_node() || (self.0 ^ other.0) & Self::TAG != 0 {
            Some(false)
        } else {
            None
        }
    }

    #[inline(always)]
    pub const fn verdict(equal: bool) -> Self {
        if equal { Self::TRUE } else { Self::FALSE }
    }

    /// A count of rewrites as the argument of a helper. It has the head of [`TRUE`](Self::TRUE),
    /// unless it is [`VOID`](Self::VOID) because it does not fit.
    #[inline(always)]
    pub const fn tally(rewrites: u64) -> Self {
        if rewrites < (1 << Self::PAYLOAD_BITS) - 1 {
            Self::TRUE.with_payload(rewrites + 1)
        } else {
            Self::VOID
        }
    }

    #[inline(always)]
    pub const fn is_tally(self) -> bool {
        self.is_packed(Self::TRUE.head()) && self.payload() > 0
    }

    /// The inverse of [`tally`](Self::tally).
    #[inline(always)]
    pub const fn tallied(self) -> u64 {
        self.payload() - 1
    }
}
