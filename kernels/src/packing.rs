//! Constructors whose arguments fit in the handle: numerals, bit strings and small records.

use crate::{Symbol, Term};

/// One argument of a packed constructor. It holds the handles `base + (code << shift)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub base: Term,
    pub shift: u32,
    /// The width of the code.
    pub bits: u32,
    /// Where the code starts in the payload.
    pub offset: u32,
}

impl Field {
    /// Zero if and only if the field can hold `term`. Results combine by `|`, without branches.
    #[inline(always)]
    pub const fn misfit(self, term: Term) -> u64 {
        term.0.wrapping_sub(self.base.0) & !(self.mask() << self.shift)
    }

    #[inline(always)]
    pub const fn encode(self, term: Term) -> u64 {
        term.0.wrapping_sub(self.base.0) >> self.shift << self.offset
    }

    #[inline(always)]
    pub const fn decode(self, codes: u64) -> Term {
        Term(((codes >> self.offset & self.mask()) << self.shift).wrapping_add(self.base.0))
    }

    #[inline(always)]
    const fn mask(self) -> u64 {
        (1 << self.bits) - 1
    }
}

/// How a constructor is packed. A term is packed whenever its arguments fit, and boxed otherwise,
/// so equal terms have the same form.
#[derive(Clone, Copy, Debug)]
pub struct Packing<'a> {
    pub symbol: Symbol,
    pub fields: &'a [Field],
    /// Whether the constructor shares its head with a constant, as `S` does with `Zero`. Then that
    /// constant is payload 0, and any other payload is one more than the codes: `S(S(Zero))` is 2.
    pub chained: bool,
}

impl Packing<'_> {
    #[inline]
    pub fn pack(self, args: &[Term]) -> Option<Term> {
        let (mut misfit, mut codes) = (0, 0);
        for (field, &arg) in self.fields.iter().zip(args) {
            misfit |= field.misfit(arg);
            codes |= field.encode(arg);
        }
        (misfit == 0).then(|| Term::immediate(self.symbol, codes + u64::from(self.chained)))
    }

    #[inline]
    pub fn unpack(self, term: Term, index: usize) -> Term {
        self.fields[index].decode(term.payload() - u64::from(self.chained))
    }
}

/// The largest number that a handle holds. A larger one is boxed successors of this.
pub const MAX_NUMERAL: u64 = 1 << (Term::PAYLOAD_BITS - 1);

/// What each round of a counted loop does to one numeral: it matches some successors and rebuilds
/// some. `Lt(S(X), S(Y)) = Lt(X, Y)` matches one and rebuilds none, twice over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stride {
    pub successor: Symbol,
    pub matched: u64,
    pub rebuilt: u64,
}

impl Stride {
    /// How many rounds `term` allows. None unless it is a packed numeral, and stays one.
    #[inline(always)]
    pub const fn rounds(self, term: Term) -> u64 {
        if term.is_packed(self.successor) {
            self.rounds_of_number(term.payload())
        } else {
            0
        }
    }

    #[inline(always)]
    pub const fn rounds_of_number(self, number: u64) -> u64 {
        // The interpreter has no constant here, and would divide by one.
        if self.matched == self.rebuilt + 1 {
            number.saturating_sub(self.rebuilt)
        } else if self.matched > self.rebuilt {
            number.saturating_sub(self.rebuilt) / (self.matched - self.rebuilt)
        } else if number < self.matched {
            0
        } else if self.matched == self.rebuilt {
            u64::MAX
        } else if self.rebuilt == self.matched + 1 {
            MAX_NUMERAL.saturating_sub(number)
        } else {
            MAX_NUMERAL.saturating_sub(number) / (self.rebuilt - self.matched)
        }
    }

    #[inline(always)]
    pub const fn after(self, term: Term, rounds: u64) -> Term {
        Term(
            term.0
                .wrapping_add(self.number_after(0, rounds) << Term::PAYLOAD_SHIFT),
        )
    }

    #[inline(always)]
    pub const fn number_after(self, number: u64, rounds: u64) -> u64 {
        number.wrapping_add(self.rebuilt.wrapping_sub(self.matched).wrapping_mul(rounds))
    }
}
