//! Windows.

pub mod files;
pub mod libraries;
pub mod memory;
pub mod process;
pub mod signals;
