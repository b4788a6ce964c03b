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
