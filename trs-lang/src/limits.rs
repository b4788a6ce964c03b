//! The stated limits on input. Past one, a file is refused; later stages rely on that.

/// Bytes in a file together with all that it includes.
pub const TEXT_BYTES: usize = 1 << 30;
/// Files read for one system, counting each `#include` anew.
pub const FILES: usize = 1_000;
/// Includes and imports within each other.
pub const INCLUDE_DEPTH: usize = 64;
/// Characters in a name.
pub const NAME_LENGTH: usize = 1_000;
pub const SORTS: usize = 100_000;
/// Sorts within each other, as in `List(List(Nat))`.
pub const SORT_DEPTH: usize = 100;
pub const SYMBOLS: usize = 100_000;
pub const ARITY: usize = 1_000;
pub const RULES: usize = 1_000_000;
/// Nesting of a left-hand side, or of the pattern of a condition.
pub const PATTERN_DEPTH: usize = 1_000;
/// Symbols and variables in such a pattern.
pub const PATTERN_SIZE: usize = 40_000;
/// Successors that the literals in all rules stand for, in sorts of the file's own.
pub const SUCCESSORS: usize = 1_000_000;
/// Variables in one rule.
pub const VARIABLES: usize = 1_000;
/// Conditions of one rule.
pub const CONDITIONS: usize = 100;
/// Errors reported in one run.
pub const ERRORS: usize = 20;
/// Warnings reported in one run.
pub const WARNINGS: usize = 500;
