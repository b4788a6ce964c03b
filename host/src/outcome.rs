//! What a finished run reports.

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
