//! The calls that a task has still to make, as a stack in the order in which to make them.
//!
//! Word 0 receives the task's result. Each frame above it is its arguments and then a header. An
//! argument that is still to come is a pending term. Those that wait for one call form a list,
//! which starts in that call's header, so a call is always above the frames that wait for it.

use std::ops::Range;

use trs_kernels::cpu::Deferred;
use trs_kernels::{Symbol, Term};

use super::costs::Costs;
use super::memory::{FULL, Memory};
use crate::Error;

/// A list of waiting words: one more than the index of the first, or 0.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Waiters(pub u64);

impl Waiters {
    pub const NONE: Self = Self(0);
    pub const RESULT: Self = Self::at(0);

    pub const fn at(slot: usize) -> Self {
        Self(slot as u64 + 1)
    }

    fn first(self) -> Option<usize> {
        (self.0 as usize).checked_sub(1)
    }
}

#[derive(Clone, Copy)]
pub struct Header {
    pub symbol: Symbol,
    pub waiters: Waiters,
}

const SYMBOL_BITS: u32 = 26;
/// A word of a frame that was taken out from under others.
const VACANT: Symbol = Symbol((1 << SYMBOL_BITS) - 1);
/// A call that another task is making.
pub const FORKED: Symbol = Symbol(VACANT.0 - 1);
/// Frames that are this near the rescanned top are rescanned too, rather than listed.
const NEAR: usize = 64;
/// A stack this small is not worth counting.
const UNCOUNTED_WORDS: usize = 64;

impl Header {
    fn decode(content: u64) -> Self {
        Self {
            symbol: Symbol(content as u32 & VACANT.0),
            waiters: Waiters(content >> SYMBOL_BITS),
        }
    }

    fn content(self) -> u64 {
        self.waiters.0 << SYMBOL_BITS | u64::from(self.symbol.0)
    }

    pub fn word(self) -> Term {
        Term::marker(self.content())
    }
}

pub struct Frames {
    words: Vec<Term>,
    /// The words that have been counted against the limit.
    room: usize,
    /// No word below this is young, but for those in `dirty`.
    clean: usize,
    dirty: Vec<usize>,
    /// No frame whose header is below this is ready.
    searched: usize,
    costs: Costs,
}

impl Frames {
    pub fn new() -> Self {
        let mut words = Vec::with_capacity(UNCOUNTED_WORDS);
        words.push(Term::pending(Waiters::NONE.0));
        Self {
            words,
            room: UNCOUNTED_WORDS,
            clean: 0,
            dirty: Vec::new(),
            searched: 0,
            costs: Costs::default(),
        }
    }

    pub fn words(&self) -> &[Term] {
        &self.words
    }

    /// The result, once there is one.
    pub fn result(&self) -> Option<Term> {
        Some(self.words[0]).filter(|result| !result.is_pending())
    }

    /// The header at `index`, if it is one that something waits for.
    #[inline]
    pub fn header(&self, index: usize) -> Option<Header> {
        let word = self.words[index];
        Some(Header::decode(word.marker_content()))
            .filter(|header| word.is_marker() && header.symbol != VACANT)
    }

    /// The header of the next call, and its index.
    #[inline]
    pub fn top(&mut self) -> Option<(usize, Header)> {
        while self.words.len() > 1 {
            let index = self.words.len() - 1;
            match self.header(index) {
                Some(header) => return Some((index, header)),
                None => self.truncate(index),
            }
        }
        None
    }

    #[inline]
    fn truncate(&mut self, length: usize) {
        self.words.truncate(length);
        self.clean = self.clean.min(length);
        self.searched = self.searched.min(length);
    }

    /// Takes out a frame, given its words.
    #[inline]
    pub fn remove(&mut self, frame: Range<usize>) {
        if frame.end == self.words.len() {
            self.truncate(frame.start);
        } else {
            self.words[frame].fill(
                Header {
                    symbol: VACANT,
                    waiters: Waiters::NONE,
                }
                .word(),
            );
        }
    }

    /// Leaves only a header at the end of `frame`, to say that another task has it.
    pub fn mark_forked(&mut self, frame: Range<usize>, waiters: Waiters) {
        self.remove(frame.start..frame.end - 1);
        self.words[frame.end - 1] = Header {
            symbol: FORKED,
            waiters,
        }
        .word();
    }

    pub fn each_waiter(&self, mut waiters: Waiters, mut visit: impl FnMut(usize)) {
        while let Some(slot) = waiters.first() {
            waiters = Waiters(self.words[slot].payload());
            visit(slot);
        }
    }

    /// Counts rewrites as part of what `waiters` wait for.
    pub fn credit(&mut self, waiters: Waiters, rewrites: u64) {
        let mut lowest = None;
        self.each_waiter(waiters, |slot| lowest = Some(slot));
        self.costs
            .credit(lowest.expect("every call is awaited"), rewrites);
    }

    /// Completes the tallies of a ready frame, and passes on what its arguments cost.
    pub fn settle(&mut self, frame: Range<usize>, waiters: Waiters) {
        let rewrites = self.costs.settle(frame.start, &mut self.words[frame]);
        self.credit(waiters, rewrites);
    }

    #[inline]
    pub fn deliver(&mut self, mut waiters: Waiters, value: Term) {
        while let Some(slot) = waiters.first() {
            waiters = Waiters(std::mem::replace(&mut self.words[slot], value).payload());
            self.searched = self.searched.min(slot);
            if slot + NEAR >= self.clean {
                self.clean = self.clean.min(slot);
            } else if value.has_node() {
                self.dirty.push(slot);
            }
        }
    }

    #[inline]
    pub fn reserve(&mut self, more: usize, memory: &Memory) -> Result<(), Error> {
        if self.words.len() + more > self.room {
            self.grow(more, memory)
        } else {
            Ok(())
        }
    }

    #[cold]
    fn grow(&mut self, more: usize, memory: &Memory) -> Result<(), Error> {
        let added = more.max(self.room / 4);
        memory.account.charge(added * size_of::<Term>())?;
        self.room += added;
        self.words
            .try_reserve_exact(self.room - self.words.len())
            .map_err(|_| FULL)
    }

    /// Gives back what the stack was charged.
    pub fn retire(self, memory: &Memory) {
        memory
            .account
            .refund((self.room - UNCOUNTED_WORDS) * size_of::<Term>());
    }

    /// Pushes a frame, for which there must be room. `join` makes a word wait for a pending
    /// argument, and returns the words that waited for it before.
    #[inline]
    pub fn push(
        &mut self,
        header: Header,
        args: &[Term],
        mut join: impl FnMut(Term, Waiters) -> Waiters,
    ) {
        for &arg in args {
            let here = Waiters::at(self.words.len());
            self.words.push(if arg.is_pending() {
                Term::pending(join(arg, here).0)
            } else {
                arg
            });
        }
        self.words.push(header.word());
    }

    /// Pushes the calls that a step deferred. The last of them stands for its result.
    ///
    /// # Safety
    /// `last` is the end of the list that the step made, which is used up.
    pub unsafe fn push_deferred(
        &mut self,
        last: *mut Deferred,
        waiters: Waiters,
        arities: &[usize],
        memory: &Memory,
    ) -> Result<(), Error> {
        // Until a call is pushed, its waiters are kept beside its symbol.
        let replace_waiters = |call: *mut Deferred, waiters| {
            // SAFETY: every pending term of the step is one of its deferred calls.
            let word = unsafe { &mut (*call).symbol };
            let old = Header::decode(*word);
            *word = Header { waiters, ..old }.content();
            old.waiters
        };
        replace_waiters(last, waiters);
        let mut next = last;
        while !next.is_null() {
            // SAFETY: a deferred call is followed by as many arguments as its symbol takes.
            let (header, args) = unsafe {
                let header = Header::decode((*next).symbol);
                let args = std::slice::from_raw_parts(
                    next.add(1).cast::<Term>(),
                    arities[header.symbol.index()],
                );
                next = (*next).previous;
                (header, args)
            };
            self.reserve(args.len() + 1, memory)?;
            self.push(header, args, |arg, here| {
                replace_waiters(trs_kernels::cpu::address(arg).cast(), here)
            });
        }
        Ok(())
    }

    /// Puts all of another task's calls on top, to give their result to `waiters`.
    pub fn absorb(&mut self, other: &Self, waiters: Waiters, memory: &Memory) -> Result<(), Error> {
        for (slot, rewrites) in other.costs.iter() {
            match slot {
                0 => self.credit(waiters, rewrites),
                _ => self.costs.credit(slot + self.words.len() - 1, rewrites),
            }
        }
        if let Some(result) = other.result() {
            self.deliver(waiters, result);
            return Ok(());
        }
        self.reserve(other.words.len(), memory)?;
        let shift = self.words.len() as u64 - 1;
        let moved = |list| match list {
            Waiters::NONE => Waiters::NONE,
            Waiters::RESULT => waiters,
            Waiters(link) => Waiters(link + shift),
        };
        self.words.extend(other.words[1..].iter().map(|&word| {
            match Header::decode(word.marker_content()) {
                header if word.is_marker() => Header {
                    waiters: moved(header.waiters),
                    ..header
                }
                .word(),
                _ if word.is_pending() => Term::pending(moved(Waiters(word.payload())).0),
                _ => word,
            }
        }));
        Ok(())
    }

    /// The words of the frame whose header is at `index`, if it is a call that waits for nothing.
    pub fn ready_frame(&self, index: usize, arities: &[usize]) -> Option<(Range<usize>, Header)> {
        let header = self
            .header(index)
            .filter(|header| header.symbol != FORKED)?;
        let start = index - arities[header.symbol.index()];
        (!self.words[start..index].iter().any(|arg| arg.is_pending()))
            .then_some((start..index + 1, header))
    }

    /// The ready call that would be made last, other than the next. The search uses up `effort`.
    pub fn oldest_ready(
        &mut self,
        arities: &[usize],
        effort: &mut usize,
    ) -> Option<(Range<usize>, Header)> {
        while self.searched + 1 < self.words.len() && *effort > 0 {
            *effort -= 1;
            if let Some(found) = self.ready_frame(self.searched, arities) {
                return Some(found);
            }
            self.searched += 1;
        }
        None
    }

    /// Visits every word that may be young, which the caller makes old.
    pub fn each_young(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        for slot in self.dirty.drain(..).filter(|&slot| slot < self.clean) {
            visit(&mut self.words[slot]);
        }
        self.words[self.clean..]
            .iter_mut()
            .filter(|word| word.is_boxed())
            .for_each(visit);
        self.clean = self.words.len();
    }

    pub fn each(&mut self, visit: &mut dyn FnMut(&mut Term)) {
        self.clean = 0;
        self.each_young(visit);
    }
}
