//! What a finished run reports.

use crate::{Engine, NormalForm};

pub struct Outcome {
    pub normal_form: NormalForm,
    /// The engine that finished the term, which is never [`Engine::Auto`].
    pub engine: Engine,
    pub rewrites: u64,
    /// Spent rewriting.
    pub seconds: f64,
    /// Spent by a compiler since the last outcome. Under [`Engine::Auto`] it overlaps `seconds`.
    pub compile_seconds: f64,
    pub device: Option<DeviceStats>,
}

impl Outcome {
    /// Adds what an earlier run took, but for its rewrites, which the watch has counted.
    pub(crate) fn add_costs(&mut self, earlier: &Self) {
        self.seconds += earlier.seconds;
        self.compile_seconds += earlier.compile_seconds;
        if let Some(earlier) = &earlier.device {
            self.device.get_or_insert_default().add(earlier);
        }
    }
}

/// What the engines that sweep add to an outcome.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct DeviceStats {
    pub name: String,
    /// Whether times are those of a GPU, not of a simulation or an emulator.
    pub real: bool,
    pub sweeps: u64,
    pub launches: u64,
    pub peak_nodes: u64,
    pub gpu_rewrites: u64,
}

impl DeviceStats {
    /// Adds another run on the same device.
    pub fn add(&mut self, other: &Self) {
        self.name.clone_from(&other.name);
        self.real = other.real;
        self.sweeps += other.sweeps;
        self.launches += other.launches;
        self.peak_nodes = self.peak_nodes.max(other.peak_nodes);
        self.gpu_rewrites = self.gpu_rewrites.saturating_add(other.gpu_rewrites);
    }

    /// Those of one of the terms that were on the device together. The first gets all the sweeps
    /// and launches, so that sums are right.
    pub(crate) fn take_for_term(&mut self, gpu_rewrites: u64) -> Self {
        let own = Self {
            gpu_rewrites,
            ..self.clone()
        };
        (self.sweeps, self.launches) = (0, 0);
        own
    }
}
