//! The counts that go to `EMULATOR_REPORT`.

use std::sync::atomic::{AtomicU64, Ordering};

use crate::error::warn;
use crate::machine::Cost;

/// Kept outside the driver's lock, so that a process can exit while another of its threads is in a launch.
pub struct Counter(AtomicU64);

pub static LAUNCHES: Counter = Counter::new();
pub static SECTORS: Counter = Counter::new();
pub static CONTEXTS: Counter = Counter::new();
pub static CALLS: Counter = Counter::new();
static WARP_INSTRUCTIONS: Counter = Counter::new();
static SPAN: Counter = Counter::new();

impl Counter {
    const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    /// Returns the new total.
    pub fn add(&self, amount: u64) -> u64 {
        self.0.fetch_add(amount, Ordering::Relaxed) + amount
    }
}

pub fn add(cost: Cost) {
    WARP_INSTRUCTIONS.add(cost.warp_instructions);
    SPAN.add(cost.span);
    SECTORS.add(cost.sectors);
}

pub fn write() {
    let Some(path) = std::env::var_os("EMULATOR_REPORT").filter(|path| !path.is_empty()) else {
        return;
    };
    let fields = [
        ("launches", &LAUNCHES),
        ("warp_instructions", &WARP_INSTRUCTIONS),
        ("span", &SPAN),
        ("sectors", &SECTORS),
        ("contexts", &CONTEXTS),
        ("calls", &CALLS),
    ]
    .map(|(name, counter)| format!("\"{name}\": {}", counter.0.load(Ordering::Relaxed)));
    if let Err(error) = std::fs::write(&path, format!("{{{}}}\n", fields.join(", "))) {
        warn(&format!("cannot write {}: {error}", path.display()));
    }
}
