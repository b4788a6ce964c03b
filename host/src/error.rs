//! Why a run ends without a normal form.

/// A limit of [`Limits`](crate::Limits), or of a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Rewrites,
    Memory,
    DeviceMemory,
    Time,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("{}", match .0 {
        Limit::Rewrites => "the limit on rewrites was reached",
        Limit::Memory => "the limit on memory was reached",
        Limit::DeviceMemory => "the GPU's memory is full",
        Limit::Time => "the time limit was reached",
    })]
    Limit(Limit),
    #[error("interrupted")]
    Interrupted,
    /// The engine cannot run here, or failed.
    #[error("{problem}")]
    Unavailable { problem: String, cure: String },
    /// A file of the user's other than the rules, such as PTX made for other rules.
    #[error("{0}")]
    BadInput(String),
}
