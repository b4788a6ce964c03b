//! From text to a checked [`System`], and from there to other formats.
#![forbid(unsafe_code)]

mod check;
mod convert;
mod core;
mod decode;
mod diagnostic;
mod expr;
pub mod limits;
mod lint;
mod load;
pub mod number;
mod numerals;
mod operator;
mod parse;
mod patterns;
mod print;
mod problem;
mod sorts;
mod source;
mod stack;
mod stuck_heads;
mod syntax;
mod system;

pub use self::core::{
    Core, Definition, Equation, Graph, Openness, Premise, Role, Subgraph, Vertex,
};
pub use convert::{Converted, Refusal, Results, Target, convert};
pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use expr::{Expr, ExprRef, Head, VariableId};
pub use load::{Document, TermParser, Warnings, load_bytes, load_file};
pub use numerals::Numerals;
pub use patterns::Totality;
pub use print::{Abridged, Abridger, Notation, Page, Tree, printable};
pub use problem::nearest;
pub use sorts::{Element, Feature, SortDecl, SortId, SortKind, TermSort, Width};
pub use stack::deep;
pub use system::{
    Condition, Format, Origin, Relation, Rule, SymbolDecl, SymbolKind, System, Unrunnable, Variable,
};
pub use trs_kernels::{Builtin, Symbol};
