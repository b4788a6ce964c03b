//! What an operation on terms may spend.

use std::collections::{HashMap, VecDeque};
use std::hash::{BuildHasher, Hash};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Limit, Watch};

const FULL: Error = Error::Limit(Limit::Memory);
/// A step takes some nanoseconds.
const STEPS_BETWEEN_CHECKS: u64 = 1 << 14;
/// Scratch space this small is part of the program's own, like its stack.
const FREE_BYTES: usize = 1 << 16;

/// The bytes that several threads have taken of one limit.
#[derive(Debug)]
pub struct MemoryAccount {
    limit: usize,
    used: AtomicUsize,
}

impl MemoryAccount {
    pub fn new(limit: usize) -> Self {
        Self {
            limit,
            used: AtomicUsize::new(0),
        }
    }

    pub fn limit(&self) -> usize {
        self.limit
    }

    pub fn charge(&self, bytes: usize) -> Result<(), Error> {
        let within = |used: usize| used.checked_add(bytes).filter(|&sum| sum <= self.limit);
        (self.used.try_update(Relaxed, Relaxed, within)).map_or(Err(FULL), |_| Ok(()))
    }

    pub fn refund(&self, bytes: usize) {
        self.used.fetch_sub(bytes, Relaxed);
    }
}

/// The time and memory of one operation.
pub struct Allowance<'a> {
    watch: &'a Watch,
    steps: u64,
    next_check: u64,
    bytes_left: usize,
    /// Where more bytes come from, and how many go back there at the end.
    lender: Option<(&'a MemoryAccount, usize)>,
}

impl<'a> Allowance<'a> {
    /// What the limit on memory leaves beside `held` bytes of terms.
    #[inline]
    pub fn beside(held: usize, watch: &'a Watch) -> Self {
        Self {
            watch,
            steps: 0,
            next_check: STEPS_BETWEEN_CHECKS,
            bytes_left: watch.limits.max_memory.saturating_sub(held).max(FREE_BYTES),
            lender: None,
        }
    }

    /// Memory that other threads draw on too.
    #[inline]
    pub fn from_account(account: &'a MemoryAccount, watch: &'a Watch) -> Self {
        let mut allowance = Self::beside(usize::MAX, watch);
        allowance.lender = Some((account, 0));
        allowance
    }

    /// Its own memory, for threads to draw on while it waits.
    pub(super) fn to_account(&self) -> MemoryAccount {
        MemoryAccount::new(self.bytes_left)
    }

    pub fn watch(&self) -> &'a Watch {
        self.watch
    }

    /// The steps so far. One is about the reading of a word.
    #[inline]
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Counts steps, and now and then fails if the run was interrupted or its time is up.
    #[inline]
    pub fn step(&mut self, steps: usize) -> Result<(), Error> {
        self.steps += steps as u64;
        if self.steps < self.next_check {
            return Ok(());
        }
        self.next_check = self.steps + STEPS_BETWEEN_CHECKS;
        self.watch.check()
    }

    pub fn charge(&mut self, bytes: usize) -> Result<(), Error> {
        if let Some(lacking @ 1..) = bytes.checked_sub(self.bytes_left) {
            let (account, owed) = self.lender.as_mut().ok_or(FULL)?;
            account.charge(lacking)?;
            *owed += lacking;
        }
        self.bytes_left = self.bytes_left.saturating_sub(bytes);
        Ok(())
    }

    /// Takes back bytes that were charged.
    pub fn refund(&mut self, bytes: usize) {
        self.bytes_left = self.bytes_left.saturating_add(bytes);
    }

    /// Makes room in a collection for `more` items.
    #[inline(always)]
    pub fn reserve<C: Growable>(&mut self, items: &mut C, more: usize) -> Result<(), Error> {
        let (len, capacity) = items.len_and_capacity();
        if capacity - len >= more {
            return Ok(());
        }
        self.grow(items, more)
    }

    #[inline(never)]
    fn grow<C: Growable>(&mut self, items: &mut C, more: usize) -> Result<(), Error> {
        let (len, capacity) = items.len_and_capacity();
        let more = more.max(len / 4).max(len.clamp(16, 1 << 10));
        let bytes = (len + more - capacity).saturating_mul(C::BYTES_AN_ITEM);
        self.charge(bytes.max(C::passing_bytes(capacity)))?;
        items.try_grow(more).then_some(()).ok_or(FULL)?;
        self.refund(bytes.max(C::passing_bytes(capacity)));
        self.charge(items.len_and_capacity().1.saturating_sub(capacity) * C::BYTES_AN_ITEM)
    }
}

impl Drop for Allowance<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Some((account, owed @ 1..)) = self.lender {
            account.refund(owed);
        }
    }
}

/// What an [`Allowance`] can make room in.
pub trait Growable {
    const BYTES_AN_ITEM: usize;

    fn len_and_capacity(&self) -> (usize, usize);

    fn try_grow(&mut self, more: usize) -> bool;

    /// What it takes for a moment while it grows, if that is more than it keeps.
    fn passing_bytes(_capacity: usize) -> usize {
        0
    }
}

impl<T> Growable for Vec<T> {
    const BYTES_AN_ITEM: usize = size_of::<T>();

    #[inline(always)]
    fn len_and_capacity(&self) -> (usize, usize) {
        (self.len(), self.capacity())
    }

    fn try_grow(&mut self, more: usize) -> bool {
        self.try_reserve_exact(more).is_ok()
    }
}

impl<T> Growable for VecDeque<T> {
    const BYTES_AN_ITEM: usize = size_of::<T>();

    fn len_and_capacity(&self) -> (usize, usize) {
        (self.len(), self.capacity())
    }

    fn try_grow(&mut self, more: usize) -> bool {
        self.try_reserve_exact(more).is_ok()
    }
}

impl<K: Eq + Hash, V, S: BuildHasher> Growable for HashMap<K, V, S> {
    /// A bucket has a byte of its own, and one in eight stays empty.
    const BYTES_AN_ITEM: usize = (size_of::<(K, V)>() + 1) * 8 / 7;

    fn len_and_capacity(&self) -> (usize, usize) {
        (self.len(), self.capacity())
    }

    fn try_grow(&mut self, more: usize) -> bool {
        self.try_reserve(more).is_ok()
    }

    /// A table of twice the size is filled before the old one goes.
    fn passing_bytes(capacity: usize) -> usize {
        2 * capacity * Self::BYTES_AN_ITEM
    }
}
