//! The time of compilation that no outcome has reported yet.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

#[derive(Default)]
pub struct CompileTime {
    nanos: AtomicU64,
}

impl CompileTime {
    pub fn add(&self, time: Duration) {
        self.nanos.fetch_add(time.as_nanos() as u64, Relaxed);
    }

    pub fn take(&self) -> Duration {
        // Loading first keeps threads from fighting over the cache line for every term.
        match self.nanos.load(Relaxed) {
            0 => Duration::ZERO,
            _ => Duration::from_nanos(self.nanos.swap(0, Relaxed)),
        }
    }
}
