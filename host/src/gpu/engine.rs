//! The engines `gpu` and `sim`: terms from start to end on a device.

use std::mem;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::tuned::{Settings, TunedRun};
use super::{GpuRules, Session, paper};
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
        match self.options.schedule {
            Schedule::Paper => self.on_paper(&start, watch),
            Schedule::Tuned => {
                let outcome = self.on_tuned(&[start], watch)?.pop().flatten();
                Ok(outcome.expect("a single term ends or fails"))
            }
        }
    }

    fn normalise_together(&self, starts: &[Snapshot], watch: &Watch) -> Vec<Option<Outcome>> {
        let outcomes = match self.options.schedule {
            Schedule::Tuned if starts.len() > 1 => self.on_tuned(starts, watch).ok(),
            _ => None,
        };
        outcomes.unwrap_or_else(|| starts.iter().map(|_| None).collect())
    }
}

/// Times include the copies to and from the device, but not its start.
impl GpuRules {
    fn on_paper(&self, start: &Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        let session = Session::new(self.paper(watch)?, &watch.limits)?;
        let (program, clock) = (&self.program, Instant::now());
        let (stress, mut stats) = (self.options.stress, DeviceStats::default());
        // SAFETY: the module is made of this program, which is plain under this schedule.
        let mut run =
            |start: &_| unsafe { paper::run(&session, program, start, watch, stress, &mut stats) };
        let mut end = run(start)?;
        while end.root.is_pending() {
            crate::native::perform_ready(&mut end, program, watch)?;
            end = run(&end)?;
        }
        let normal_form = NormalForm::from_snapshot(Arc::clone(program), end);
        Ok(self.outcome(normal_form, watch.rewrites(), clock.elapsed(), stats))
    }

    /// A limit that stops one of several terms leaves the outcomes of those that have ended.
    fn on_tuned(&self, starts: &[Snapshot], watch: &Watch) -> Result<Vec<Option<Outcome>>, Error> {
        let session = Session::new(self.tuned(watch)?, &watch.limits)?;
        let (settings, clock) = (
            Settings::new(session.device(), self.options.stress),
            Instant::now(),
        );
        // SAFETY: the module is made of this program.
        let mut run = unsafe { TunedRun::new(&session, &self.program, settings, starts, watch) }?;
        match run.finish(watch) {
            Err(Error::Limit(_)) if starts.len() > 1 => {}
            ending => ending?,
        }
        let finished = run.finished(self.options.wants_results, watch)?;
        let (mut time, mut stats) = (clock.elapsed(), run.stats());
        let outcome = |(normal_form, rewrites): (Option<NormalForm>, u64)| {
            let normal_form = normal_form.filter(|_| !watch.is_past_limit(rewrites))?;
            Some(self.outcome(
                normal_form,
                rewrites,
                mem::take(&mut time),
                stats.take_for_term(rewrites),
            ))
        };
        let outcomes = finished.into_iter().zip(run.rewrites()?).map(outcome);
        Ok(outcomes.collect())
    }

    fn outcome(
        &self,
        normal_form: NormalForm,
        rewrites: u64,
        time: Duration,
        stats: DeviceStats,
    ) -> Outcome {
        Outcome {
            normal_form,
            engine: self.options.engine,
            rewrites,
            seconds: time.as_secs_f64(),
            compile_seconds: self.take_compile_time().as_secs_f64(),
            device: Some(stats),
        }
    }
}
