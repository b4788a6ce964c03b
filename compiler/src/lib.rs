//! From rules to decision trees, and from there to bytecode and Rust source.
#![forbid(unsafe_code)]

mod calls;
mod emit;
mod equality;
mod fingerprint;
mod interpreter;
mod layout;
mod lower;
mod passes;
mod program;
mod signature;
#[cfg(test)]
mod tests;
mod tree;
mod unravel;

pub use emit::{emit_rust, emitted_bounds};
pub use fingerprint::Fingerprint;
pub use interpreter::Interpreter;
pub use layout::Layout;
pub use program::{Program, Variant};
