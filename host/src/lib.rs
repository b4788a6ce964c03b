//! The engines: everything that runs a program.

pub mod compile;
mod error;
pub mod gpu;
mod memory;
pub mod observe;
mod options;
mod outcome;
mod snapshot;
mod watch;

pub use error::{Error, Limit};
pub use options::{Engine, NoteSink, Options, Schedule};
pub use outcome::DeviceStats;
pub use snapshot::{Call, Snapshot};
pub use watch::{Limits, Watch};
