//! A fast term rewriter: load a [`System`] of rules, make a [`Term`], let a [`Rewriter`] normalise
//! it, and walk the [`NormalForm`].
//!
//! ```
//! use trs::{Limits, Rewriter, System};
//!
//! let system = System::parse(
//!     "sort Nat = struct Zero | S(Nat) | Plus(Nat, Nat);
//!      var  M, N : Nat;
//!      eqn  Plus(Zero, N) = N;
//!           Plus(S(M), N) = S(Plus(M, N));",
//! )?;
//! let term = system.term("Plus(S(Zero), S(Zero))")?;
//! let two = Rewriter::new(&system).normalise(&term, &Limits::default())?;
//!
//! assert_eq!(two.to_string(), "S(S(Zero))");
//! assert_eq!(two.rewrites(), 2);
//! assert_eq!(two.root().name(), "S");
//! # Ok::<(), trs::Error>(())
//! ```
//!
//! Every type here is `Send` and `Sync`. Nothing prints, exits or handles a signal, and the depth
//! of a term is bounded by memory alone.
#![warn(missing_docs)]

mod error;
mod limits;
mod normal_form;
mod parts;
mod rewriter;
mod system;
mod term;

pub use error::Error;
pub use limits::Limits;
pub use normal_form::{Node, NormalForm};
pub use rewriter::{Engine, Rewriter};
pub use system::{Symbol, System};
pub use term::Term;

#[doc(hidden)]
mod prebuilt {
    include!(concat!(env!("OUT_DIR"), "/prebuilt.rs"));
}

/// The rules of the examples, compiled. For this package's own command, tests and benchmarks.
#[doc(hidden)]
pub use prebuilt::PREBUILT;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
