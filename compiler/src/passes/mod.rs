//! Optimisations. Each keeps normal forms and counts of rewrites, and says why.

pub mod accumulate;
pub mod closed_forms;
pub mod dead_code;
pub mod fold_constants;
pub mod inline_branches;
pub mod known_arguments;
pub mod loops;
pub mod packing;
pub mod resume_shared;
pub mod reuse_nodes;
pub mod share_conditions;
