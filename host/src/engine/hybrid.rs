//! The engine `hybrid`.

use std::sync::Arc;
use std::time::Instant;

use trs_compiler::Program;
use trs_lang::System;

use super::{Normalise, OnCpu};
use crate::gpu::GpuRules;
use crate::hybrid::Hybrid;
use crate::{Engine, Error, Options, Outcome, Snapshot, Watch};

pub struct OnBoth {
    pub host: OnCpu,
    pub gpu: GpuRules,
}

impl OnBoth {
    pub fn new(system: Arc<System>, program: Arc<Program>, options: Options) -> Self {
        Self {
            gpu: GpuRules::new(Arc::clone(&system), Arc::clone(&program), options.clone()),
            host: OnCpu::new(system, program, options),
        }
    }

    /// Goes on with a term whose time began at `clock`.
    pub fn finish(&self, term: Snapshot, clock: Instant, watch: &Watch) -> Result<Outcome, Error> {
        let options = &self.host.rules.options;
        let hybrid = Hybrid {
            cpu: &self.host.cpu,
            code: &self.host.rules.code,
            device: self.gpu.device(watch)?,
            load: &|watch| self.gpu.tuned(watch),
            options,
        };
        let (normal_form, stats) = hybrid.run(term, watch)?;
        let mut outcome = self.host.outcome(normal_form, clock.elapsed(), watch);
        let compile_seconds = self.gpu.take_compile_time().as_secs_f64();
        outcome.compile_seconds += compile_seconds;
        if options.engine == Engine::Hybrid {
            outcome.seconds = (outcome.seconds - compile_seconds).max(0.0);
        }
        if options.engine == Engine::Hybrid || stats.launches > 0 {
            (outcome.engine, outcome.device) = (Engine::Hybrid, Some(stats));
        }
        Ok(outcome)
    }
}

impl Normalise for OnBoth {
    fn prepare(&self, watch: &Watch) -> Result<(), Error> {
        self.gpu.device(watch)?;
        self.host.prepare(watch)
    }

    fn normalise(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        self.prepare(watch)?;
        self.finish(start, Instant::now(), watch)
    }
}
