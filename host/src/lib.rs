//! The engines: everything that runs a program.

pub mod batch;
pub mod compile;
pub mod cpu;
mod cpu_rules;
mod engine;
mod errand;
mod error;
pub mod gpu;
mod hybrid;
mod interpreter;
pub mod native;
mod normal_form;
pub mod observe;
mod options;
mod outcome;
mod patience;
mod prebuilt;
mod rewriter;
mod snapshot;
mod staging;
pub mod term;
mod upgrade;
mod watch;

pub use error::{Error, Limit};
pub use interpreter::Interpreter;
pub use normal_form::{NormalForm, ResultHeap};
pub use options::{Engine, NoteSink, Options, Schedule};
pub use outcome::{DeviceStats, Outcome};
pub use prebuilt::Prebuilt;
pub use rewriter::Rewriter;
pub use snapshot::{Call, Snapshot};
pub use watch::{Limits, Watch};
