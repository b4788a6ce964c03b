//! Every engine against the oracle, and the command against failing surroundings.

mod agreement;
mod auto;
mod corpus;
mod large;
mod merge;
mod oracle;
mod passes;
mod random;
#[cfg(target_os = "linux")]
mod surroundings;
mod valgrind;
