//! The host's half of the paper's schedule.

mod arrays;
mod download;
mod sweeper;
#[cfg(test)]
mod tests;
mod upload;

use std::time::{Duration, Instant};

use trs_compiler::Program;
use trs_kernels::gpu::paper::Paper;

use self::download::download;
use self::sweeper::Sweeper;
use super::Session;
use crate::native::perform_ready;
use crate::term::Allowance;
use crate::{DeviceStats, Error, Limit, Limits, Options, Snapshot, Watch};

/// The store starts with room for this many slots beyond the input.
const FIRST_ROOM: u32 = 1 << 12;
/// How long past a limit the terms that had ended in time may take to come back.
const GRACE: Duration = Duration::from_millis(500);

/// Some terms on a device, each with a count of its own.
pub struct PaperRun<'a> {
    session: &'a Session<'a, Paper>,
    program: &'a Program,
    options: &'a Options,
    /// Where each last was on the host. A normal form that nobody wants is left empty.
    terms: Vec<Option<Snapshot>>,
    rewrites: Vec<u64>,
    stats: DeviceStats,
}

impl<'a> PaperRun<'a> {
    /// # Safety
    /// The session runs the rule functions of `program`, which is plain.
    pub unsafe fn new(
        session: &'a Session<'a, Paper>,
        program: &'a Program,
        options: &'a Options,
    ) -> Self {
        Self {
            session,
            program,
            options,
            terms: Vec::new(),
            rewrites: Vec::new(),
            stats: DeviceStats {
                name: session.device().name().into(),
                real: session.device().is_real(),
                ..DeviceStats::default()
            },
        }
    }

    /// Rewrites terms of the program to their normal forms. Whenever the device meets a call that
    /// only the host can make, they all come back for that.
    pub fn finish(&mut self, starts: &[Snapshot], watch: &Watch) -> Result<(), Error> {
        (self.terms, self.rewrites) = (vec![None; starts.len()], vec![0; starts.len()]);
        let mut going = Vec::from_iter(0..starts.len());
        while !going.is_empty() {
            self.stay(&going, starts, watch)?;
            let mut unfinished = Vec::new();
            for index in going {
                if let Some(term) = self.terms[index].as_mut().filter(|it| it.root.is_pending()) {
                    perform_ready(term, self.program, watch)?;
                    unfinished.extend(term.root.is_pending().then_some(index));
                }
            }
            going = unfinished;
        }
        Ok(())
    }

    /// For each term, its normal form if it has come back, and its rewrites.
    pub fn into_results(self) -> (Vec<(Option<Snapshot>, u64)>, DeviceStats) {
        let ended = |term: Option<Snapshot>| term.filter(|term| !term.root.is_pending());
        let results = self.terms.into_iter().map(ended).zip(self.rewrites);
        let stats = DeviceStats {
            launches: self.session.launches(),
            ..self.stats
        };
        (results.collect(), stats)
    }

    /// Takes some of the terms to the device and back.
    fn stay(&mut self, going: &[usize], starts: &[Snapshot], watch: &Watch) -> Result<(), Error> {
        let latest = |&index: &usize| self.terms[index].as_ref().unwrap_or(&starts[index]);
        let terms = Vec::from_iter(going.iter().map(latest));
        // Under stress the store starts full.
        let room = if self.options.stress { 0 } else { FIRST_ROOM };
        let mut sweeper = Sweeper::new(self.session, self.program, &terms, room, watch)?;
        let is_alone = starts.len() == 1;
        let ending = self.sweep(&mut sweeper, going, is_alone, watch);
        let grace;
        let watch = match ending {
            Ok(()) => watch,
            Err(Error::Limit(Limit::Time | Limit::Rewrites)) if !is_alone => {
                grace = Watch::new(Limits {
                    deadline: Some(Instant::now() + GRACE),
                    ..watch.limits.clone()
                });
                &grace
            }
            Err(error) => return Err(error),
        };
        for (&index, rewrites) in going.iter().zip(sweeper.rewrites_of_each()?) {
            self.rewrites[index] += rewrites;
        }
        self.stats.sweeps += sweeper.sweeps;
        self.stats.gpu_rewrites += sweeper.rewrites;
        self.stats.peak_nodes = self.stats.peak_nodes.max((sweeper.arrays.n - 1).into());
        let is_wanted = |is_normal| match is_normal {
            true => self.options.wants_results,
            false => ending.is_ok(),
        };
        let mut allowance = Allowance::beside(0, watch);
        let terms = download(&sweeper.arrays, self.program, &is_wanted, &mut allowance)?;
        for (&index, (term, is_normal)) in going.iter().zip(terms) {
            self.terms[index] = term.or_else(|| is_normal.then(Snapshot::default));
        }
        ending
    }

    /// The watch counts only for a term that is alone, as its limit is that of one term.
    fn sweep(
        &self,
        sweeper: &mut Sweeper<'_>,
        going: &[usize],
        is_alone: bool,
        watch: &Watch,
    ) -> Result<(), Error> {
        let most_before = self.rewrites.iter().copied().max().unwrap_or(0);
        loop {
            let before = sweeper.rewrites;
            let goes_on = sweeper.sweep(watch)?;
            watch.count(if is_alone {
                sweeper.rewrites - before
            } else {
                0
            })?;
            if !is_alone && watch.is_past_limit(most_before + sweeper.rewrites) {
                let mut each = going.iter().zip(sweeper.rewrites_of_each()?);
                if each.any(|(&index, own)| watch.is_past_limit(self.rewrites[index] + own)) {
                    return Err(Error::Limit(Limit::Rewrites));
                }
            }
            if !goes_on {
                return Ok(());
            }
        }
    }
}
