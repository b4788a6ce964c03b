//! The engines `gpu` and `sim`: terms from start to end on a device.

use std::mem;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::paper::PaperRun;
use super::tuned::{TunedRun, TunedSettings};
use super::{GpuRules, Session};
use crate::engine::Normalise;
use crate::{DeviceStats, Error, NormalForm, Outcome, Schedule, Snapshot, Watch};

impl Normalise for GpuRules {
    fn prepare(&self, watch: &Watch) -> Result<(), Error> {
        match self.options.schedule {
            Schedule::Paper => self.paper(watch).map(drop),
            Schedule::Tuned => self.tuned(watch).map(drop),
        }
    }

    fn normalise(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        let outcome = self.on_device(&[start], watch)?.pop().flatten();
        Ok(outcome.expect("a single term ends or fails"))
    }

    fn normalise_together(&self, starts: &[Snapshot], watch: &Watch) -> Vec<Option<Outcome>> {
        let outcomes = (starts.len() > 1).then(|| self.on_device(starts, watch).ok());
        (outcomes.flatten()).unwrap_or_else(|| starts.iter().map(|_| None).collect())
    }
}

/// What a schedule has made of some terms.
struct Harvest {
    /// Each one's normal form, if it has ended, and its rewrites.
    terms: Vec<(Option<NormalForm>, u64)>,
    stats: DeviceStats,
    /// With the copies to and from the device, but without its start.
    time: Duration,
}

impl GpuRules {
    fn on_device(&self, starts: &[Snapshot], watch: &Watch) -> Result<Vec<Option<Outcome>>, Error> {
        let Harvest {
            terms,
            mut stats,
            mut time,
        } = match self.options.schedule {
            Schedule::Paper => self.on_paper(starts, watch),
            Schedule::Tuned => self.on_tuned(starts, watch),
        }?;
        let outcome = |(normal_form, own): (Option<NormalForm>, u64)| {
            // A single term may have had earlier stages.
            let rewrites = if starts.len() == 1 {
                watch.rewrites()
            } else {
                own
            };
            Some(Outcome {
                normal_form: normal_form.filter(|_| !watch.is_past_limit(rewrites))?,
                engine: self.options.engine,
                rewrites,
                seconds: mem::take(&mut time).as_secs_f64(),
                compile_seconds: self.take_compile_time().as_secs_f64(),
                device: Some(stats.take_for_term(own)),
            })
        };
        Ok(terms.into_iter().map(outcome).collect())
    }

    fn on_paper(&self, starts: &[Snapshot], watch: &Watch) -> Result<Harvest, Error> {
        let session = Session::new(self.paper(watch)?, &watch.limits)?;
        let clock = Instant::now();
        // SAFETY: the module is made of this program, which is plain under this schedule.
        let mut run = unsafe { PaperRun::new(&session, &self.program, &self.options) };
        spare_the_others(run.finish(starts, watch), starts)?;
        let (terms, stats) = run.into_results();
        let normal_form = |end| match self.options.wants_results {
            true => NormalForm::from_snapshot(Arc::clone(&self.program), end),
            false => NormalForm::discarded(Arc::clone(&self.program)),
        };
        let term = |(end, rewrites): (Option<_>, _)| (end.map(normal_form), rewrites);
        Ok(Harvest {
            terms: terms.into_iter().map(term).collect(),
            stats,
            time: clock.elapsed(),
        })
    }

    fn on_tuned(&self, starts: &[Snapshot], watch: &Watch) -> Result<Harvest, Error> {
        let session = Session::new(self.tuned(watch)?, &watch.limits)?;
        let settings = TunedSettings::new(session.device(), self.options.stress);
        let clock = Instant::now();
        // SAFETY: the module is made of this program.
        let mut run = unsafe { TunedRun::new(&session, &self.program, settings, starts, watch) }?;
        spare_the_others(run.finish(watch), starts)?;
        let finished = run.finished(self.options.wants_results, watch)?;
        Ok(Harvest {
            terms: finished.into_iter().zip(run.rewrites()?).collect(),
            stats: run.stats(),
            time: clock.elapsed(),
        })
    }
}

/// A limit that stops one of several terms leaves the outcomes of those that have ended.
fn spare_the_others(ending: Result<(), Error>, starts: &[Snapshot]) -> Result<(), Error> {
    match ending {
        Err(Error::Limit(_)) if starts.len() > 1 => Ok(()),
        ending => ending,
    }
}
