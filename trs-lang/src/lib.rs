//! From text to a checked [`System`], and from there to decision trees and Rust source.
#![forbid(unsafe_code)]

mod check;
mod convert;
mod decode;
mod diagnostic;
mod emit;
mod expr;
mod fingerprint;
pub mod limits;
mod lint;
mod load;
mod parse;
mod patterns;
mod print;
mod problem;
mod program;
mod source;
mod syntax;
mod system;

pub use convert::{Converted, Refusal, Results, Target, convert};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use emit::{emit_rust, emitted_bounds};
pub use expr::{Expr, ExprRef, Head, VariableId};
pub use fingerprint::Fingerprint;
pub use load::{Document, TermParser, Warnings, load_bytes, load_file};
pub use print::{Notation, printable};
pub use program::{Interpreter, Layout, Program, Variant};
pub use system::{Condition, Format, Origin, Relation, Rule, SortId, SymbolDecl, System, Variable};
pub use trs_kernels::Symbol;
