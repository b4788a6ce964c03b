//! One system, ready to rewrite any number of terms on the chosen engine.

use std::sync::Arc;
use std::time::{Duration, Instant};

use trs_compiler::Program;
use trs_lang::{ExprRef, System};

use crate::cpu::{Cpu, Progress, Tuning};
use crate::cpu_rules::CpuRules;
use crate::gpu::{self, GpuRules};
use crate::hybrid::{Hybrid, WORTH_A_DEVICE};
use crate::upgrade::{Effort, Upgrade};
use crate::{Engine, Error, NormalForm, Options, Outcome, Schedule, Snapshot, Watch};

/// Drop it before the process exits: that stops a compiler in the background and removes its files.
pub struct Rewriter {
    rules: Arc<CpuRules>,
    cpu: Cpu,
    gpu: GpuRules,
    upgrade: Upgrade,
}

impl Rewriter {
    /// Lowers the rules. Threads, compilers and devices are started by the first term to need them.
    pub fn new(system: Arc<System>, options: Options) -> Self {
        let program = Arc::new(Program::new(&system, options.variant()));
        let tuning = if options.stress {
            Tuning::stress()
        } else {
            Tuning::default()
        };
        let cpu = Cpu::new(options.threads, tuning);
        let gpu = GpuRules::new(Arc::clone(&system), Arc::clone(&program), options.clone());
        let rules = Arc::new(CpuRules::new(system, program, options));
        Self {
            upgrade: Upgrade::new(Arc::clone(&rules)),
            rules,
            cpu,
            gpu,
        }
    }

    /// Compiles and loads all that [`normalise`](Self::normalise) would wait for, and runs nothing.
    pub fn prepare(&self, _term: ExprRef<'_>, watch: &Watch) -> Result<(), Error> {
        let options = &self.rules.options;
        match (options.engine, options.schedule) {
            (Engine::Auto | Engine::Interp, _) => Ok(()),
            (Engine::Cpu | Engine::Hybrid, _) => self.rules.compile(watch),
            (Engine::Gpu | Engine::Sim, Schedule::Paper) => self.gpu.paper(watch).map(drop),
            (Engine::Gpu | Engine::Sim, Schedule::Tuned) => self.gpu.tuned(watch).map(drop),
        }
    }

    /// Rewrites a well-sorted term without variables. `watch` must be new, and bounds compilation too.
    pub fn normalise(&self, term: ExprRef<'_>, watch: &Watch) -> Result<Outcome, Error> {
        let start = Snapshot::of_input(&self.rules.program, term);
        match self.rules.options.engine {
            Engine::Auto => self.run_upgrading(start, watch),
            Engine::Interp => self.run_on_cpu(start, watch),
            Engine::Cpu => {
                self.rules.compile(watch)?;
                self.run_on_cpu(start, watch)
            }
            Engine::Gpu | Engine::Sim => gpu::normalise(&self.gpu, &start, watch),
            Engine::Hybrid => {
                self.gpu.device(watch)?;
                self.rules.compile(watch)?;
                self.run_hybrid(start, Instant::now(), watch)
            }
        }
    }

    fn run_on_cpu(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        let clock = Instant::now();
        let normal_form = self.cpu.run(&self.rules.code, start, watch)?;
        Ok(self.cpu_outcome(normal_form, clock.elapsed(), watch))
    }

    fn run_upgrading(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        let clock = Instant::now();
        let effort = || Effort {
            time: clock.elapsed(),
            rewrites: watch.rewrites(),
        };
        let consider = || {
            if !self.upgrade.is_settled() {
                self.upgrade.consider(effort());
            }
        };
        let wants_device = || {
            consider();
            self.upgrade.is_settled() && clock.elapsed() >= WORTH_A_DEVICE && self.gpu.is_on_offer()
        };
        consider();
        let progress = self
            .cpu
            .run_until(&self.rules.code, start, watch, &wants_device);
        let spent = effort();
        self.upgrade.record(spent);
        match progress? {
            Progress::Done(normal_form) => Ok(self.cpu_outcome(normal_form, spent.time, watch)),
            Progress::Paused(term) => self.run_hybrid(term, clock, watch),
        }
    }

    fn run_hybrid(&self, term: Snapshot, clock: Instant, watch: &Watch) -> Result<Outcome, Error> {
        let options = &self.rules.options;
        let hybrid = Hybrid {
            cpu: &self.cpu,
            code: &self.rules.code,
            device: self.gpu.device(watch)?,
            load: &|watch| self.gpu.tuned(watch),
            options,
        };
        let (normal_form, stats) = hybrid.run(term, watch)?;
        let mut outcome = self.cpu_outcome(normal_form, clock.elapsed(), watch);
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

    fn cpu_outcome(&self, normal_form: NormalForm, time: Duration, watch: &Watch) -> Outcome {
        Outcome {
            normal_form,
            engine: if self.rules.is_compiled() {
                Engine::Cpu
            } else {
                Engine::Interp
            },
            rewrites: watch.rewrites(),
            seconds: time.as_secs_f64(),
            compile_seconds: self.rules.take_compile_time().as_secs_f64(),
            device: None,
        }
    }
}
