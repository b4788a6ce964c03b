//! From text to a checked [`System`], and from there to decision trees and Rust source.
#![forbid(unsafe_code)]

mod expr;
mod fingerprint;
mod system;

pub use expr::{Expr, ExprRef, Head, VariableId};
pub use fingerprint::Fingerprint;
pub use system::{Condition, Format, Origin, Relation, Rule, SortId, SymbolDecl, System, Variable};
pub use trs_kernels::Symbol;
