//! A sequential rewriter that can be watched, for traces and profiles.
//!
//! It runs the user's rules as written, one rewrite at a time. Beside each value it keeps the
//! *sweep* in which an ideal parallel machine would have it ready, so one run also shows how wide
//! the work is.

mod code;
mod heap;
mod lower;
mod machine;
mod step;
mod tally;
#[cfg(test)]
mod tests;
mod timeline;

use trs_lang::{ExprRef, System};

use crate::{Error, Watch};
use code::Code;
use machine::Machine;
pub use step::{Step, Subterm};
pub use timeline::{Span, Timeline};

/// The rewriting of one term.
pub struct Observer<'a> {
    system: &'a System,
    watch: &'a Watch,
    code: Code,
    machine: Machine<'a>,
}

impl<'a> Observer<'a> {
    pub fn new(system: &'a System, term: ExprRef<'a>, watch: &'a Watch) -> Self {
        Self {
            system,
            watch,
            code: lower::lower(system),
            machine: Machine::new(system, term, watch.limits.max_memory),
        }
    }

    /// Does the next rewrite, unless the term is in normal form.
    pub fn step(&mut self) -> Result<Option<Step<'_>>, Error> {
        self.run_to(self.rewrites() + 1)?;
        Ok((!self.machine.is_done()).then(|| self.machine.step(self.system, &self.code)))
    }

    /// Rewrites to the normal form.
    pub fn finish(&mut self) -> Result<Subterm<'_>, Error> {
        self.run_to(u64::MAX)?;
        Ok(self.machine.normal_form(self.system))
    }

    fn run_to(&mut self, rewrites: u64) -> Result<(), Error> {
        let allowed = self.watch.limits.max_rewrites.unwrap_or(u64::MAX);
        let stop_at = rewrites.min(allowed.saturating_add(1));
        while !self.machine.is_done() && self.rewrites() < rewrites {
            self.watch.check()?;
            let before = self.rewrites();
            self.machine.advance(&self.code, stop_at)?;
            self.watch.count(self.rewrites() - before)?;
        }
        Ok(())
    }

    pub fn rewrites(&self) -> u64 {
        self.machine.tally.rewrites
    }

    /// How often each of [`System::rules`] has fired.
    pub fn rewrites_by_rule(&self) -> &[u64] {
        &self.machine.tally.by_rule
    }

    pub fn timeline(&self) -> &Timeline {
        &self.machine.tally.timeline
    }

    /// The indices of the rules that lately fired or tried a condition, the busiest first.
    pub fn recent_rules(&self) -> Vec<usize> {
        self.machine.tally.recent_rules()
    }
}
