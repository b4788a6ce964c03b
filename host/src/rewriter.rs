//! One system, ready to rewrite any number of terms on the chosen engine.

use std::sync::Arc;
use std::time::{Duration, Instant};

use trs_lang::{ExprRef, Program, System};

use crate::cpu::{Cpu, Progress, Tuning};
use crate::cpu_rules::CpuRules;
use crate::gpu::{self, GpuRules};
use crate::upgrade::{Effort, Upgrade};
use crate::{Engine, Error, NormalForm, Options, Outcome, Snapshot, Watch};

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

    /// Rewrites a well-sorted term without variables. `watch` must be new, and bounds compilation too.
    pub fn normalise(&self, term: ExprRef<'_>, watch: &Watch) -> Result<Outcome, Error> {
        let start = Snapshot::of_input(&self.rules.program, term);
        match self.rules.options.engine {
            Engine::Auto if !self.upgrade.is_settled() => self.run_upgrading(start, watch),
            Engine::Auto | Engine::Interp => self.run_on_cpu(start, watch),
            Engine::Cpu => {
                self.rules.compile(watch)?;
                self.run_on_cpu(start, watch)
            }
            Engine::Gpu | Engine::Sim => gpu::normalise(&self.gpu, &start, watch),
            engine @ Engine::Hybrid => Err(Error::Unavailable {
                problem: format!("this build has no engine {}", engine.name()),
                cure: "use --engine cpu".into(),
            }),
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
        let never_stop = || {
            if !self.upgrade.is_settled() {
                self.upgrade.consider(effort());
            }
            false
        };
        never_stop();
        let progress = self
            .cpu
            .run_until(&self.rules.code, start, watch, &never_stop);
        let spent = effort();
        self.upgrade.record(spent);
        match progress? {
            Progress::Done(normal_form) => Ok(self.cpu_outcome(normal_form, spent.time, watch)),
            Progress::Paused(_) => unreachable!("nothing asked the run to stop"),
        }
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
