//! Which writes happen before which accesses, by the PTX memory model.
//!
//! Each thread has a time, which advances whenever it releases, and each write is stamped with its
//! thread and time. A [`Clock`] says up to which time each thread's writes are visible. Clocks travel
//! from a release to the location it writes, on through read-modify-writes, and to whoever acquires there.
//! A kernel that never releases has no clocks, and pays for the stamps alone.

mod clock;

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::program::{Ordering, Scope};
use crate::registers::{Mask, lanes};
pub use clock::Clock;

/// A write: from high bits to low its thread, its time, and two flags.
/// Threads are numbered across launches, so the stamps of earlier launches need no clearing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp(pub u64);

impl Stamp {
    pub const NEVER: Self = Self(0);
    pub const HOST: Self = Self(1 << Self::THREAD_SHIFT);
    /// The number of the first thread of the first launch.
    pub const FIRST_THREAD: u64 = 2;
    const THREAD_SHIFT: u32 = 26;
    const LAST_TIME: u32 = (1 << (Self::THREAD_SHIFT - 2)) - 1;
    const ATOMIC: u64 = 1;
    const RELEASED: u64 = 2;

    fn thread(self) -> u64 {
        self.0 >> Self::THREAD_SHIFT
    }

    fn time(self) -> u32 {
        (self.0 >> 2) as u32 & Self::LAST_TIME
    }
}

/// What one launch has released.
pub struct Releases {
    first_thread: u64,
    clock_depth: u32,
    uses_block_scope: bool,
    locations: FxHashMap<u64, Released>,
}

#[derive(Default)]
struct Released {
    to_device: Clock,
    to_blocks: FxHashMap<u64, Clock>,
}

impl Releases {
    pub fn new(first_thread: u64, warps: u64, uses_block_scope: bool) -> Self {
        Self {
            first_thread,
            clock_depth: Clock::depth_for(warps),
            uses_block_scope,
            locations: FxHashMap::default(),
        }
    }

    /// The thread of this launch that made a write.
    #[inline(always)]
    pub fn writer(&self, stamp: Stamp) -> Option<u64> {
        stamp.thread().checked_sub(self.first_thread)
    }

    /// The scopes in which an operation takes part.
    fn within(&self, scope: Scope) -> &'static [Scope] {
        match (scope, self.uses_block_scope) {
            (Scope::Block, _) => &[Scope::Block],
            (Scope::Device, true) => &[Scope::Block, Scope::Device],
            (Scope::Device, false) => &[Scope::Device],
        }
    }
}

#[derive(Default)]
struct Thread {
    known: Clock,
    /// By scope: `known` and the time at the last release fence. Each later atomic write releases them.
    fenced: [Option<(Clock, u32)>; 2],
    /// By scope: what relaxed reads have met. The next acquire fence makes it known.
    observed: [Clock; 2],
}

/// What the threads of a warp may see.
pub struct Visibility {
    /// These two count from the start of the launch.
    warp: u64,
    block: u64,
    times: [u32; 32],
    /// Empty until the warp first synchronises.
    threads: Vec<Thread>,
}

impl Visibility {
    pub fn new(warp: u64, block: u64) -> Self {
        Self {
            warp,
            block,
            times: [0; 32],
            threads: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn thread_number(&self, lane: usize) -> u64 {
        self.warp * 32 + lane as u64
    }

    fn thread(&mut self, lane: usize) -> &mut Thread {
        if self.threads.is_empty() {
            self.threads.resize_with(32, Thread::default);
        }
        &mut self.threads[lane]
    }

    /// Returns a time that is later than all the lane's writes so far.
    fn advance(&mut self, lane: usize) -> u32 {
        self.times[lane] += 1;
        self.times[lane]
    }

    #[inline(always)]
    pub fn stamp(&self, releases: &Releases, lane: usize) -> Stamp {
        let thread = releases.first_thread + self.thread_number(lane);
        Stamp(
            thread << Stamp::THREAD_SHIFT | u64::from(self.times[lane].min(Stamp::LAST_TIME)) << 2,
        )
    }

    /// Whether a lane may read or overwrite what `writer` wrote in this launch.
    #[inline(always)]
    pub fn may_access(
        &self,
        releases: &Releases,
        lane: usize,
        is_atomic: bool,
        writer: u64,
        stamp: Stamp,
    ) -> bool {
        writer == self.thread_number(lane)
            || is_atomic && stamp.0 & Stamp::ATOMIC != 0
            || self.threads.get(lane).is_some_and(|thread| {
                stamp.time() < thread.known.time(releases.clock_depth, writer)
            })
    }

    #[inline(always)]
    pub fn read_atomically(
        &mut self,
        releases: &Releases,
        lane: usize,
        location: u64,
        last: Stamp,
        ordering: Ordering,
    ) {
        if last.0 & Stamp::RELEASED == 0 {
            return;
        }
        let Some(released) = releases.locations.get(&location) else {
            return;
        };
        let block = self.block;
        let thread = self.thread(lane);
        for &scope in releases.within(ordering.scope) {
            let clock = match scope {
                Scope::Device => Some(&released.to_device),
                Scope::Block => released.to_blocks.get(&block),
            };
            let into = if ordering.acquire {
                &mut thread.known
            } else {
                &mut thread.observed[scope as usize]
            };
            clock.into_iter().for_each(|clock| into.join(clock));
        }
    }

    /// Returns the stamp of an atomic write. A read-modify-write passes on what was released before it.
    pub fn write_atomically(
        &mut self,
        releases: &mut Releases,
        lane: usize,
        location: u64,
        last: Stamp,
        ordering: Ordering,
        is_update: bool,
    ) -> Stamp {
        let stamp = Stamp(self.stamp(releases, lane).0 | Stamp::ATOMIC);
        let continues =
            last.0 & Stamp::RELEASED != 0 && (is_update || last.thread() == stamp.thread());
        let has_fenced = self
            .threads
            .get(lane)
            .is_some_and(|thread| thread.fenced.iter().any(Option::is_some));
        if !ordering.release && !has_fenced {
            return Stamp(stamp.0 | if continues { Stamp::RELEASED } else { 0 });
        }
        let (scopes, depth, number, block) = (
            releases.within(ordering.scope),
            releases.clock_depth,
            self.thread_number(lane),
            self.block,
        );
        let released = match releases.locations.entry(location) {
            Entry::Occupied(entry) if continues => entry.into_mut(),
            entry => entry.insert_entry(Released::default()).into_mut(),
        };
        let now = ordering.release.then(|| self.advance(lane));
        let thread = self.thread(lane);
        for &scope in scopes {
            let fenced = thread.fenced[scope as usize]
                .as_ref()
                .map(|(known, time)| (known, *time));
            let Some((known, time)) = now.map(|time| (&thread.known, time)).or(fenced) else {
                continue;
            };
            let clock = match scope {
                Scope::Device => &mut released.to_device,
                Scope::Block => released.to_blocks.entry(block).or_default(),
            };
            clock.join(known);
            clock.raise(depth, number, time);
        }
        Stamp(stamp.0 | Stamp::RELEASED)
    }

    pub fn fence(&mut self, releases: &Releases, mask: Mask, ordering: Ordering) {
        let scopes = releases.within(ordering.scope);
        for lane in lanes(mask) {
            let time = self.advance(lane);
            let thread = self.thread(lane);
            for &scope in scopes.iter().filter(|_| ordering.acquire) {
                thread
                    .known
                    .join(&std::mem::take(&mut thread.observed[scope as usize]));
            }
            for &scope in scopes.iter().filter(|_| ordering.release) {
                thread.fenced[scope as usize] = Some((thread.known.clone(), time));
            }
        }
    }

    /// Adds to a barrier's clock all that these lanes have written or may see.
    pub fn arrive(&mut self, releases: &Releases, mask: Mask, barrier: &mut Clock) {
        for lane in lanes(mask) {
            barrier.join(&self.thread(lane).known);
        }
        for lane in lanes(mask) {
            barrier.raise(
                releases.clock_depth,
                self.thread_number(lane),
                self.advance(lane),
            );
        }
    }

    pub fn depart(&mut self, mask: Mask, barrier: &Clock) {
        for lane in lanes(mask) {
            self.thread(lane).known = barrier.clone();
        }
    }
}
