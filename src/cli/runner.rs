//! A rewriter as the command line uses it.

use std::sync::Arc;

use trs_host::{Options, Outcome, Rewriter, Watch};
use trs_lang::{ExprRef, System};

use super::signals::OrderlyStop;
use super::{Failure, progress, rules, terminal};

/// With the examples' compiled rules, and with notes going to standard error.
pub fn default_options() -> Options {
    Options {
        prebuilt: trs::PREBUILT,
        note: Some(Arc::new(terminal::note)),
        ..Options::default()
    }
}

pub struct Runner {
    system: Arc<System>,
    pub rewriter: Rewriter,
    /// Dropped after the rewriter, which may have a compiler to end.
    _orderly: OrderlyStop,
}

impl Runner {
    pub fn new(system: &Arc<System>, options: Options) -> Self {
        Self {
            system: Arc::clone(system),
            rewriter: Rewriter::new(Arc::clone(system), options),
            _orderly: OrderlyStop::begin(),
        }
    }

    /// Shows progress, and at a limit names the rules that were firing.
    pub fn normalise(&self, term: ExprRef<'_>, watch: &Watch) -> Result<Outcome, Failure> {
        progress::shown_during(watch, || self.rewriter.normalise(term, watch))
            .map_err(|error| rules::blame_by_replay(&self.system, term, watch, error))
    }
}
