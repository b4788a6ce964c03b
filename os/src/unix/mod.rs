//! Linux and macOS.

pub mod files;
mod free_memory;
pub mod libraries;
pub mod memory;
pub mod process;
pub mod signals;
