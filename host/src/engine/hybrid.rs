//! The engine `hybrid`.

use std::sync::Arc;
use std::time::Instant;

use trs_compiler::Program;
use trs_lang::System;

use super::{Normalise, OnCpu};
use crate::cpu::Progress;
use crate::gpu::{Device, GpuRules};
use crate::hybrid::{Grace, Hybrid};
use crate::{
    DeviceStats, Engine, Error, Limit, Limits, NormalForm, Options, Outcome, Snapshot, Watch,
};

pub struct OnBoth {
    pub host: OnCpu,
    pub gpu: GpuRules,
    grace: Grace,
}

impl OnBoth {
    pub fn new(system: Arc<System>, program: Arc<Program>, options: Options) -> Self {
        Self {
            gpu: GpuRules::new(Arc::clone(&system), Arc::clone(&program), options.clone()),
            host: OnCpu::new(system, program, options),
            grace: Grace::default(),
        }
    }

    fn with_hybrid<T>(
        &self,
        watch: &Watch,
        work: impl FnOnce(Hybrid<'_>) -> T,
    ) -> Result<T, Error> {
        Ok(work(Hybrid {
            cpu: &self.host.cpu,
            code: &self.host.rules.code,
            device: self.gpu.device(watch)?,
            load: &|watch| self.gpu.tuned(watch),
            grace: &self.grace,
            options: &self.host.rules.options,
        }))
    }

    /// Goes on with a term whose time began at `clock`.
    pub fn finish(&self, term: Snapshot, clock: Instant, watch: &Watch) -> Result<Outcome, Error> {
        let (normal_form, stats) = self.with_hybrid(watch, |hybrid| hybrid.run(term, watch))??;
        Ok(self.outcome(normal_form, stats, clock, watch))
    }

    /// Goes on with one of the terms that left the device together, with its share of the statistics.
    fn finish_alone(
        &self,
        term: Progress,
        mut stats: DeviceStats,
        clock: Instant,
        limits: &Limits,
    ) -> Result<Outcome, Error> {
        let watch = Watch::new(limits.clone());
        if watch.count(stats.gpu_rewrites) == Err(Error::Limit(Limit::Rewrites)) {
            return Err(Error::Limit(Limit::Rewrites));
        }
        let normal_form = match term {
            Progress::Done(normal_form) => normal_form,
            Progress::Paused(term) => {
                let (normal_form, later) =
                    self.with_hybrid(&watch, |hybrid| hybrid.run(term, &watch))??;
                stats.add(&later);
                normal_form
            }
        };
        Ok(self.outcome(normal_form, stats, clock, &watch))
    }

    fn outcome(
        &self,
        normal_form: NormalForm,
        stats: DeviceStats,
        clock: Instant,
        watch: &Watch,
    ) -> Outcome {
        let options = &self.host.rules.options;
        let mut outcome = self.host.outcome(normal_form, clock.elapsed(), watch);
        let compile_seconds = self.gpu.take_compile_time().as_secs_f64();
        outcome.compile_seconds += compile_seconds;
        if options.engine == Engine::Hybrid {
            outcome.seconds = (outcome.seconds - compile_seconds).max(0.0);
        }
        if options.engine == Engine::Hybrid || stats.launches > 0 {
            (outcome.engine, outcome.device) = (Engine::Hybrid, Some(stats));
        }
        outcome
    }
}

impl Normalise for OnBoth {
    fn prepare(&self, watch: &Watch) -> Result<(), Error> {
        if self.grace.wait(&has_driver_started, watch)? {
            self.gpu.device(watch)?;
        }
        self.host.prepare(watch)
    }

    fn normalise(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        self.prepare(watch)?;
        let (host, clock) = (&self.host, Instant::now());
        let progress = match has_driver_started() {
            true => Progress::Paused(start),
            false => (host.cpu).run_until(&host.rules.code, start, watch, &has_driver_started)?,
        };
        match progress {
            Progress::Done(normal_form) => Ok(host.outcome(normal_form, clock.elapsed(), watch)),
            Progress::Paused(term) => self.finish(term, clock, watch),
        }
    }

    fn normalise_together(&self, starts: &[Snapshot], watch: &Watch) -> Vec<Option<Outcome>> {
        let mut outcomes = Vec::with_capacity(starts.len());
        let (is_prepared, mut clock) = (self.prepare(watch).is_ok(), Instant::now());
        if is_prepared
            && has_driver_started()
            && let Ok(Some(mut departure)) =
                self.with_hybrid(watch, |it| it.run_together(starts, watch))
        {
            for (term, rewrites) in departure.terms {
                let stats = departure.stats.take_for_term(rewrites);
                let Ok(outcome) = self.finish_alone(term, stats, clock, &watch.limits) else {
                    break;
                };
                outcomes.push(Some(outcome));
                clock = Instant::now();
            }
        }
        outcomes.resize_with(starts.len(), || None);
        outcomes
    }
}

/// The first call starts it.
fn has_driver_started() -> bool {
    Device::cuda_if_started().is_some()
}
