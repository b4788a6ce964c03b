//! One stay of some terms on the device.

use std::sync::Arc;
use std::time::{Duration, Instant};

use trs_compiler::Program;
use trs_kernels::gpu::intrinsics::warp::GPU_SIZE;
use trs_kernels::gpu::tuned::Tuned;

use super::thresholds::{Thresholds, way_back};
use crate::cpu::Progress;
use crate::gpu::tuned::{Standing, TunedRun, TunedSettings};
use crate::gpu::{Module, Session};
use crate::{DeviceStats, Error, Limit, Options, Snapshot, Watch};

pub struct Stay<'a> {
    pub module: &'a Module<Tuned>,
    pub program: &'a Arc<Program>,
    pub options: &'a Options,
    pub thresholds: &'a Thresholds,
    /// The device keeps the terms only if it does more rewrites a second than this.
    pub rival_rate: f64,
}

pub struct Departure {
    /// Each term as far as it got, and the rewrites that this took.
    pub terms: Vec<(Progress, u64)>,
    /// The limit that left no room to go on.
    pub full: Option<Limit>,
    pub stats: DeviceStats,
    /// The time that did not go into rewriting at a good rate.
    pub overhead: Duration,
}

impl Stay<'_> {
    /// Rewrites until the terms are normal or narrow, or the device is full or outpaced. A limit
    /// that stops one of several terms leaves those that have ended, and the others as they came.
    ///
    /// # Safety
    /// The module and the terms are of the program.
    pub unsafe fn run(&self, terms: &[Snapshot], watch: &Watch) -> Result<Departure, Error> {
        let (arrival, wanted) = (Instant::now(), self.options.wants_results);
        let session = Session::new(self.module, &watch.limits)?;
        let settings = TunedSettings {
            // Work that has become narrow would else stay for the rest of a long launch.
            fewest_warps: self.thresholds.narrow.div_ceil(GPU_SIZE),
            ..TunedSettings::new(session.device(), self.options.stress)
        };
        // SAFETY: the caller's promise.
        let mut run = unsafe { TunedRun::new(&session, self.program, settings, terms, watch)? };
        let (full, well_spent, terms) = match self.rewrite(&mut run, arrival.elapsed(), watch) {
            Err(Error::Limit(_)) if terms.len() > 1 => {
                let ends = run
                    .finished(wanted, watch)?
                    .into_iter()
                    .zip(run.rewrites()?);
                let end = |((normal_form, rewrites), term): ((Option<_>, u64), &Snapshot)| {
                    match normal_form {
                        Some(normal_form) => (Progress::Done(normal_form), rewrites),
                        None => (Progress::Paused(term.clone()), 0),
                    }
                };
                (None, Duration::ZERO, ends.zip(terms).map(end).collect())
            }
            ending => {
                let (full, well_spent) = ending?;
                let terms = run
                    .progress(wanted, watch)?
                    .into_iter()
                    .zip(run.rewrites()?);
                (full, well_spent, terms.collect())
            }
        };
        Ok(Departure {
            terms,
            full,
            stats: run.stats(),
            overhead: arrival.elapsed().saturating_sub(well_spent),
        })
    }

    /// Returns the limit that made the device full, and the time that was spent well.
    fn rewrite(
        &self,
        run: &mut TunedRun<'_>,
        move_time: Duration,
        watch: &Watch,
    ) -> Result<(Option<Limit>, Duration), Error> {
        let (start, trial, brought) = (
            Instant::now(),
            self.thresholds.trial(move_time),
            run.cells_to_read(),
        );
        // The sweeps at the end of the first launch of a row that have all ended narrow.
        let mut narrow_since = None;
        loop {
            let width = match run.advance(watch)? {
                Standing::Running { width } => width,
                Standing::Done => return Ok((None, start.elapsed())),
                Standing::Full(limit) => return Ok((Some(limit), start.elapsed())),
            };
            let (time, stats, cells) = (start.elapsed(), run.stats(), run.cells_to_read());
            // What the device adds to the term must come back, where the CPU would have it in place.
            let owed = match self.options.wants_results {
                true => way_back(cells.saturating_sub(brought)),
                false => Duration::ZERO,
            };
            if time >= trial
                && (stats.gpu_rewrites as f64) < self.rival_rate * (time + owed).as_secs_f64()
            {
                return Ok((None, Duration::ZERO));
            }
            narrow_since =
                (width < self.thresholds.narrow).then(|| narrow_since.unwrap_or(stats.sweeps));
            if narrow_since
                .is_some_and(|since| stats.sweeps - since >= self.thresholds.patience(cells))
            {
                return Ok((None, time));
            }
        }
    }
}
