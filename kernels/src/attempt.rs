//! Attempts to make a call on unboxed numbers alone, with no machine.
//!
//! An attempt fails at a stuck term, at an overflow, or when its fuel runs out. It touches no
//! memory, so it may then go on with a wrong number until it next burns fuel, and no call has to be
//! checked. All that it did is dropped, and the rule function makes the call.

use crate::Meter;

/// The meter of an attempt. It has failed once it is spent.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Attempt(Meter);

impl Attempt {
    /// In words. It bounds the work that a failure wastes, and the stack: a frame burns a word for
    /// each 16 bytes that it may take.
    pub const FUEL: u32 = 1 << 11;
    pub const FRESH: Self = Self(Meter::new(Self::FUEL as i64));

    #[inline(always)]
    pub const fn has_failed(self) -> bool {
        self.0.is_spent()
    }

    #[inline(always)]
    pub const fn rewrites(self) -> u64 {
        self.0.rewrites() as u64
    }

    /// Up to [`Meter::MOST_AT_ONCE`].
    #[inline(always)]
    pub const fn count(&mut self, rewrites: u32) {
        self.0.count(rewrites);
    }

    /// Counts any number, for as much fuel as keeps the count within a meter. As for
    /// [`burn`](Self::burn), the caller must fail on false.
    #[inline(always)]
    pub const fn count_many(&mut self, rewrites: u64) -> bool {
        self.0.count(rewrites as u32);
        rewrites <= (Self::FUEL * Meter::REWRITES_A_WORD) as u64
            && self.burn((rewrites as u32).div_ceil(Meter::REWRITES_A_WORD))
    }

    #[inline(always)]
    pub const fn burn(&mut self, words: u32) -> bool {
        self.0.charge(words);
        !self.has_failed()
    }

    /// Adds the rewrites and the fuel of a success to a step's meter.
    #[inline(always)]
    pub const fn add_to(self, meter: &mut Meter) {
        meter.add_change(Self::FRESH.0, self.0);
    }
}

/// The code of a term, and the attempt that found it.
pub struct Attempted(pub u64, pub Attempt);

impl Attempted {
    /// Later counts cannot lift it to zero, and it is small enough to need no register.
    pub const FAILED: Self = {
        let mut meter = Meter::new(-1);
        meter.count(1 << 31);
        Self(0, Attempt(meter))
    };

    #[inline(always)]
    pub const fn keep(self, attempt: &mut Attempt) -> u64 {
        *attempt = self.1;
        self.0
    }
}
