//! The engines: everything that runs a program.

mod error;
mod snapshot;
mod watch;

pub use error::{Error, Limit};
pub use snapshot::{Call, Snapshot};
pub use watch::{Limits, Watch};
