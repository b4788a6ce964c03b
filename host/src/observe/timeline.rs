//! Rewrites and live nodes, sweep by sweep, in bounded memory.
//!
//! A sweep does every rewrite whose arguments are in normal form and whose conditions are decided.
//! Sweep 0 only holds the input. A node is a subterm with arguments, however often it is shared.

const BUCKETS: usize = 1024;

#[derive(Clone, Copy, Debug, Default)]
struct Bucket {
    rewrites: u64,
    added_nodes: i64,
}

/// One sweep, or in a long run several neighbours.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SweepRange {
    pub sweeps: std::ops::Range<u64>,
    pub rewrites: u64,
    /// After the last of the sweeps.
    pub live_nodes: u64,
}

impl SweepRange {
    /// The mean number of rewrites in a sweep.
    pub fn width(&self) -> f64 {
        self.rewrites as f64 / (self.sweeps.end - self.sweeps.start) as f64
    }
}

#[derive(Clone, Debug)]
pub struct Timeline {
    buckets: Box<[Bucket; BUCKETS]>,
    /// A bucket holds 2^`shift` sweeps.
    shift: u32,
    last_sweep: u64,
}

impl Timeline {
    pub(super) fn new() -> Self {
        Self {
            buckets: Box::new([Bucket::default(); BUCKETS]),
            shift: 0,
            last_sweep: 0,
        }
    }

    #[inline(always)]
    pub(super) fn record(&mut self, sweep: u64, rewrites: u64, added_nodes: i64) {
        if sweep > self.last_sweep {
            self.extend_to(sweep);
        }
        let bucket = &mut self.buckets[(sweep >> self.shift) as usize % BUCKETS];
        bucket.rewrites += rewrites;
        bucket.added_nodes += added_nodes;
    }

    fn extend_to(&mut self, sweep: u64) {
        self.last_sweep = sweep;
        while sweep >> self.shift >= BUCKETS as u64 {
            for index in 0..BUCKETS {
                let old = std::mem::take(&mut self.buckets[index]);
                self.buckets[index / 2].rewrites += old.rewrites;
                self.buckets[index / 2].added_nodes += old.added_nodes;
            }
            self.shift += 1;
        }
    }

    /// The length of the longest chain of dependent rewrites.
    pub fn sweeps(&self) -> u64 {
        self.last_sweep
    }

    /// From sweep 0 to the last.
    pub fn spans(&self) -> impl Iterator<Item = SweepRange> + '_ {
        let mut live_nodes = 0u64;
        (0..=self.last_sweep >> self.shift).map(move |index| {
            let bucket = self.buckets[index as usize];
            live_nodes = live_nodes.saturating_add_signed(bucket.added_nodes);
            SweepRange {
                sweeps: index << self.shift..((index + 1) << self.shift).min(self.last_sweep + 1),
                rewrites: bucket.rewrites,
                live_nodes,
            }
        })
    }
}
