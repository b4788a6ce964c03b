//! Tells the owner of a GPU why `auto` leaves it unused.

use std::fs::File;
use std::io::ErrorKind::AlreadyExists;

use trs_compiler::Fingerprint;

use crate::{Error, Options};

/// Says it once for each reason, which a file in the cache records. Where that cannot be written,
/// it is said on every run.
pub fn explain_unused_gpu(error: &Error, options: &Options) {
    let note = match error {
        Error::Unavailable { problem, cure } => {
            let problem = problem.lines().next().unwrap_or_default();
            format!("the GPU is left unused, because {problem}; to use it, {cure}")
        }
        _ => format!("the GPU is left unused, because {error}"),
    };
    let cache = &options.cache;
    let record = format!("trs-said-{}", Fingerprint::of(&note));
    let was_said = || {
        let record = File::create_new(cache.folder().join(record));
        record.is_err_and(|error| error.kind() == AlreadyExists)
    };
    if options.note.is_some() && (cache.problem().is_some() || !was_said()) {
        options.tell(&note);
    }
}
