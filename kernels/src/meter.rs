//! The counts that every rule function updates, small enough to travel in one register.

use crate::Term;

/// The words that a step may still ask for, above the rewrites that it has counted.
///
/// Rule functions take it by value and give it back with their result, so that a machine that nests
/// calls need not count in memory. Other machines ignore it.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct Meter(i64);

impl Meter {
    /// The largest budget.
    pub const MOST_WORDS: u32 = 1 << 22;
    /// The most rewrites that are counted for each word charged, so that they never carry.
    pub const REWRITES_A_WORD: u32 = 1 << 9;
    /// Statements that allocate nothing still take time. This many are charged as a word.
    pub const STATEMENTS_A_WORD: u32 = 8;
    /// The most rewrites that one statement may count here.
    pub const MOST_AT_ONCE: u32 = Self::REWRITES_A_WORD / Self::STATEMENTS_A_WORD;
    const WORD: i64 = 1 << 32;

    #[inline(always)]
    pub const fn new(words: i64) -> Self {
        Self(words * Self::WORD)
    }

    /// Negative once spent.
    #[inline(always)]
    pub const fn words(self) -> i64 {
        self.0 >> 32
    }

    #[inline(always)]
    pub const fn rewrites(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub const fn is_spent(self) -> bool {
        self.0 < 0
    }

    #[inline(always)]
    pub const fn count(&mut self, rewrites: u32) {
        self.0 = self.0.wrapping_add(rewrites as i64);
    }

    /// Takes fewer than 2^31 words. A spent meter must be [`exhaust`](Self::exhaust)ed before it
    /// is charged again, or it could wrap.
    #[inline(always)]
    pub const fn charge(&mut self, words: u32) {
        self.0 = self.0.wrapping_sub(words as i64 * Self::WORD);
    }

    #[inline(always)]
    pub const fn exhaust(&mut self) {
        self.0 |= -Self::WORD;
    }

    /// Charges and counts as much as took another meter from `before` to `after`.
    #[inline(always)]
    pub const fn add_change(&mut self, before: Self, after: Self) {
        self.0 = self.0.wrapping_add(after.0.wrapping_sub(before.0));
    }
}

/// What a rule function returns.
#[repr(C)]
pub struct Metered(pub Term, pub Meter);

impl Metered {
    #[inline(always)]
    pub const fn keep(self, meter: &mut Meter) -> Term {
        *meter = self.1;
        self.0
    }
}
