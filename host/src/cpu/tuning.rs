//! The sizes that decide when a task pauses, collects and forks.

use trs_kernels::{Meter, Term};

use super::memory::CHUNK_BYTES;

/// Budgets and nurseries are in words. A rewrite asks for about five.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// What the nursery holds before it is collected, while little survives. It fits a cache.
    pub(super) least_nursery: usize,
    /// The most that a nursery holds, and so the longest time between pauses.
    pub(super) most_nursery: usize,
    /// The first budget of a task, and the least between attempts to fork.
    pub(super) heartbeat: usize,
    /// A call that outlasts this budget is worth a task of its own.
    pub(super) trial: usize,
    /// The bytes of old terms, over all threads, below which nothing is compacted.
    pub(super) least_heap: usize,
    /// The bytes of a thread's own stack that rules may use.
    pub(super) stack: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            least_nursery: 1 << 15,
            most_nursery: Meter::MOST_WORDS as usize,
            heartbeat: 1 << 17,
            trial: 1 << 16,
            least_heap: 256 << 20,
            stack: 3 << 20,
        }
    }
}

impl Tuning {
    /// Pauses, collects and forks at every chance. For tests.
    pub fn stress() -> Self {
        Self {
            least_nursery: 0,
            most_nursery: 48,
            heartbeat: 8,
            trial: 0,
            least_heap: 0,
            stack: 2 << 10,
        }
    }

    /// Scaled down until all threads' nurseries and stacks take at most a quarter of `max_memory`.
    pub(super) fn within(self, max_memory: usize, threads: usize) -> Self {
        let share = max_memory / 8 / threads;
        let most_nursery = self
            .most_nursery
            .min((share / size_of::<Term>()).max(1 << 8));
        Self {
            least_nursery: self.least_nursery.min(most_nursery / 2),
            most_nursery,
            heartbeat: self.heartbeat.min(most_nursery),
            trial: self.trial.min(most_nursery / 2),
            least_heap: self.least_heap.min(max_memory / 8),
            stack: self.stack.min(share),
        }
    }

    /// What each thread takes beside the heap.
    pub(super) fn bytes_a_thread(self) -> usize {
        self.most_nursery * size_of::<Term>() + self.stack
    }

    /// The chunks at which to compact a heap that had `survivors` last time.
    pub(super) fn compact_at(self, survivors: usize, limit: usize, threads: usize) -> usize {
        let usual = (4 * survivors)
            .max(self.least_heap / threads / CHUNK_BYTES)
            .max(2);
        // A copy needs room too. Near the limit, collect earlier, but never after less growth than this.
        let roomy = limit / CHUNK_BYTES / 2;
        usual.min(roomy.max(survivors + survivors / 2 + 1))
    }
}
