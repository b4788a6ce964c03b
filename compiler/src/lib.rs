//! From rules to decision trees, and from there to bytecode and Rust source.
#![deny(unsafe_code)]

mod calls;
mod driver;
mod emit;
mod fingerprint;
mod interpreter;
mod layout;
mod lower;
mod passes;
mod program;
mod shortcuts;
#[cfg(test)]
mod tests;
mod tree;
mod unravel;

pub use emit::{emit_rust, step_words};
pub use fingerprint::Fingerprint;
pub use interpreter::Interpreter;
pub use layout::Layout;
pub use program::{Program, Variant};
pub use shortcuts::Shortcut;
