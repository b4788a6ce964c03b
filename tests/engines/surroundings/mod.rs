//! The command `trs` where things around it fail. Each case ends in the right result or a clear
//! message, and leaves no process and no partial file.

mod cache;
mod compiler;
mod memory;
mod names;
mod sandbox;
mod streams;
