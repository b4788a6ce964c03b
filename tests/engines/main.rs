//! Every engine against the oracle, and the command against failing surroundings.

mod agreement;
mod auto;
mod corpus;
mod large;
mod merge;
mod numbers;
mod oracle;
mod passes;
mod random;
#[cfg(target_os = "linux")]
mod surroundings;
mod together;
mod valgrind;
