//! What can go wrong.

use trs_host::Limit;
use trs_lang::Diagnostics;

/// Why a system or a term could not be made, or a term not be normalised.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The text of a system or a term is unreadable or wrong.
    #[error("{report}")]
    #[non_exhaustive]
    Input {
        /// The file of the first fault.
        file: String,
        /// Its line, from 1, or 0 if the file as a whole is meant.
        line: u32,
        /// Its column in characters, from 1, or 0 if `line` is.
        column: u32,
        /// Every fault with its source line, as the command line shows them.
        report: String,
    },
    /// A term would have a wrong number or sort of arguments, would be too big, or mixes systems.
    #[error("{0}")]
    InvalidTerm(String),
    /// The term needs more than [`Limits::max_rewrites`](crate::Limits::max_rewrites).
    #[error("the limit on rewrites was reached")]
    RewriteLimit,
    /// The term needs more than [`Limits::max_memory`](crate::Limits::max_memory).
    #[error("the limit on memory was reached")]
    MemoryLimit,
    /// The term takes longer than [`Limits::timeout`](crate::Limits::timeout).
    #[error("the time limit was reached")]
    TimeLimit,
    /// The flag of [`Limits::interrupt`](crate::Limits::interrupt) was raised.
    #[error("interrupted")]
    Interrupted,
    /// The engine cannot run on this machine. The text says why, and gives the cure.
    #[error("{0}")]
    Unavailable(String),
}

// These are not `From`, which would make the inner crates' types part of the interface.
impl Error {
    pub(crate) fn of_input(faults: Diagnostics) -> Self {
        let first = faults.iter().next();
        Self::Input {
            file: first.map(|fault| fault.file.clone()).unwrap_or_default(),
            line: first.map_or(0, |fault| fault.line),
            column: first.map_or(0, |fault| fault.column),
            report: faults.render(false),
        }
    }

    pub(crate) fn of_engine(error: trs_host::Error) -> Self {
        match error {
            trs_host::Error::Limit(Limit::Rewrites) => Self::RewriteLimit,
            trs_host::Error::Limit(Limit::Memory | Limit::DeviceMemory) => Self::MemoryLimit,
            trs_host::Error::Limit(Limit::Time) => Self::TimeLimit,
            trs_host::Error::Interrupted => Self::Interrupted,
            trs_host::Error::Unavailable { problem, cure } => {
                Self::Unavailable(format!("{problem}; {cure}"))
            }
            trs_host::Error::BadInput(problem) => Self::Unavailable(problem),
        }
    }
}
