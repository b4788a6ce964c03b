//! The counts that go to `EMULATOR_REPORT`.

use std::collections::BTreeMap;
use std::sync::{LazyLock, Mutex};

use crate::error::warn;
use crate::machine::Cost;

/// Kept outside the driver's lock, so that a process can exit while another of its threads is in a launch.
static REPORT: LazyLock<Mutex<Report>> = LazyLock::new(Mutex::default);

#[derive(Default)]
pub struct Report {
    pub total: Cost,
    pub bytes_to_host: u64,
    pub contexts: u64,
    pub calls: u64,
    kernels: BTreeMap<String, Cost>,
}

impl Report {
    pub fn add(&mut self, kernel: &str, cost: Cost) {
        self.total += cost;
        *self.kernels.entry(kernel.to_owned()).or_default() += cost;
    }

    fn to_json(&self) -> String {
        let kernel = |(name, cost)| format!("\"{name}\": {{{}}}", fields(cost));
        let kernels: Vec<String> = self.kernels.iter().map(kernel).collect();
        format!(
            "{{{}, \"bytes_to_host\": {}, \"contexts\": {}, \"calls\": {}, \"kernels\": {{{}}}}}\n",
            fields(&self.total),
            self.bytes_to_host,
            self.contexts,
            self.calls,
            kernels.join(", ")
        )
    }
}

fn fields(cost: &Cost) -> String {
    [
        ("launches", cost.launches),
        ("warp_instructions", cost.warp_instructions),
        ("lane_instructions", cost.lane_instructions),
        ("span", cost.span),
        ("sectors", cost.traffic.sectors),
        ("dram_sectors", cost.traffic.dram_sectors),
    ]
    .map(|(name, count)| format!("\"{name}\": {count}"))
    .join(", ")
}

pub fn count<T>(change: impl FnOnce(&mut Report) -> T) -> T {
    change(&mut REPORT.lock().expect("a panic in a C function aborts"))
}

pub fn write() {
    let Some(path) = std::env::var_os("EMULATOR_REPORT").filter(|path| !path.is_empty()) else {
        return;
    };
    if let Err(error) = count(|report| std::fs::write(&path, report.to_json())) {
        warn(&format!("cannot write {}: {error}", path.display()));
    }
}
