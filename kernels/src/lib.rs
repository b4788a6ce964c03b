//! Everything that is compiled together with rule functions, for a CPU or a GPU.
#![no_std]

mod attempt;
mod builtin;
mod chain;
pub mod cpu;
mod difference;
pub mod gpu;
mod machine;
mod meter;
pub mod native;
mod packing;
pub mod source;
mod term;

pub use attempt::{Attempt, Attempted};
pub use builtin::Builtin;
pub use chain::Chain;
pub use machine::{Bounds, DEFER_WORDS, Machine, Place, RuleSet};
pub use meter::{Meter, Metered};
pub use packing::{Field, MAX_NUMERAL, Packing, Stride};
pub use term::{Symbol, Term};
