//! A sequential rewriter that can be watched, for traces and profiles.
//!
//! It runs Core with no pass of the compiler, one rewrite at a time. Beside each value it keeps the
//! *sweep* in which an ideal parallel machine would have it ready, so one run also shows how wide
//! the work is.

mod census;
mod firing;
mod heap;
mod lower;
mod rulebook;
mod run;
#[cfg(test)]
mod tests;
mod timeline;

use trs_kernels::Term;
use trs_lang::ExprRef;

use crate::term::{TermRef, smallest_stuck};
use crate::{Error, Watch};
pub use firing::{Firing, Instance};
pub use heap::CountedHeap;
pub use rulebook::Rulebook;
pub use run::Doubt;
use run::ObservedRun;
pub use timeline::{SweepRange, Timeline};

/// A shared term may be too big to walk.
const SYMBOLS_SEARCHED: u64 = 100_000;

/// What a trace shows.
pub enum Observed<'a> {
    Rewrite(Firing<'a>),
    /// With the smallest stuck subterm that is to blame.
    StuckCondition(Doubt<'a>, TermRef<'a, CountedHeap<'a>>),
}

/// The rewriting of one term.
pub struct Observer<'a> {
    rulebook: &'a Rulebook<'a>,
    watch: &'a Watch,
    run: ObservedRun<'a>,
}

impl<'a> Observer<'a> {
    pub fn new(rulebook: &'a Rulebook<'a>, term: ExprRef<'a>, watch: &'a Watch) -> Self {
        Self {
            rulebook,
            watch,
            run: ObservedRun::new(rulebook, term, watch),
        }
    }

    /// Goes on to the next thing worth showing, unless the term is in normal form.
    pub fn step(&mut self) -> Result<Option<Observed<'_>>, Error> {
        self.run.examines_conditions = true;
        self.run_to(self.rewrites() + 1)?;
        Ok(match self.run.doubt.take() {
            Some(doubt) => {
                let cause = self.smallest_stuck(doubt.stuck)?;
                Some(Observed::StuckCondition(
                    doubt,
                    self.run.at(cause.unwrap_or(doubt.stuck)),
                ))
            }
            None => (!self.run.is_done()).then(|| Observed::Rewrite(self.run.firing())),
        })
    }

    /// Rewrites to the normal form.
    pub fn finish(&mut self) -> Result<TermRef<'_, CountedHeap<'a>>, Error> {
        self.run.examines_conditions = false;
        self.run_to(u64::MAX)?;
        Ok(self.run.normal_form())
    }

    /// Rewrites to the normal form, and finds its smallest stuck subterm.
    pub fn stuck_part(&mut self) -> Result<Option<TermRef<'_, CountedHeap<'a>>>, Error> {
        let normal_form = self.finish()?.handle();
        Ok(self
            .smallest_stuck(normal_form)?
            .map(|part| self.run.at(part)))
    }

    fn smallest_stuck(&mut self, term: Term) -> Result<Option<Term>, Error> {
        let heads = &self.rulebook.stuck_heads;
        self.run.with_scratch(|run, scratch| {
            let part = smallest_stuck(run.at(term), heads, SYMBOLS_SEARCHED, scratch)?;
            Ok(part.map(TermRef::handle))
        })
    }

    fn run_to(&mut self, rewrites: u64) -> Result<(), Error> {
        let allowed = self.watch.limits.max_rewrites.unwrap_or(u64::MAX);
        let stop_at = rewrites.min(allowed.saturating_add(1));
        while !self.run.is_done() && self.run.doubt.is_none() && self.rewrites() < rewrites {
            let before = self.rewrites();
            self.run.advance(stop_at)?;
            self.watch.count(self.rewrites() - before)?;
        }
        Ok(())
    }

    pub fn rewrites(&self) -> u64 {
        self.run.census.rewrites
    }

    /// The index of each rule that has fired, and how often, the busiest first.
    pub fn rewrites_by_rule(&self) -> Vec<(usize, u64)> {
        self.run.census.rewrites_by_rule()
    }

    pub fn timeline(&self) -> &Timeline {
        &self.run.census.timeline
    }

    /// The indices of the rules that lately fired or tried a condition, the busiest first.
    pub fn recent_rules(&self) -> Vec<usize> {
        self.run.census.recent_rules()
    }

    /// For a run that was stopped: the index of a rule by which a symbol kept calling itself.
    pub fn recursing_rule(&self) -> Option<usize> {
        self.run.recursing_rule()
    }
}
