//! All that depends on the operating system.
//!
//! `unix` and `windows` have the same modules with the same items. What each item promises is said
//! in `unix`, and `windows` says only where it differs.

mod stack;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;

pub use stack::{remaining_stack, with_stack};
pub use system::{files, libraries, memory, process, signals};
