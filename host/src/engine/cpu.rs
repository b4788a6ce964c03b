//! The engines `cpu` and `interp`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use trs_compiler::Program;
use trs_lang::System;

use super::Normalise;
use crate::cpu::{Cpu, Tuning};
use crate::cpu_rules::CpuRules;
use crate::{Engine, Error, NormalForm, Options, Outcome, Snapshot, Watch};

pub struct OnCpu {
    pub rules: Arc<CpuRules>,
    pub cpu: Cpu,
}

impl OnCpu {
    pub fn new(system: Arc<System>, program: Arc<Program>, options: Options) -> Self {
        let tuning = match options.stress {
            true => Tuning::stress(),
            false => Tuning::default(),
        };
        Self {
            cpu: Cpu::new(options.threads, tuning),
            rules: Arc::new(CpuRules::new(system, program, options)),
        }
    }

    pub fn outcome(&self, normal_form: NormalForm, time: Duration, watch: &Watch) -> Outcome {
        Outcome {
            normal_form,
            engine: match self.rules.is_compiled() {
                true => Engine::Cpu,
                false => Engine::Interp,
            },
            rewrites: watch.rewrites(),
            seconds: time.as_secs_f64(),
            compile_seconds: self.rules.take_compile_time().as_secs_f64(),
            device: None,
        }
    }
}

impl Normalise for OnCpu {
    fn prepare(&self, watch: &Watch) -> Result<(), Error> {
        match self.rules.options.engine {
            Engine::Interp => Ok(()),
            _ => self.rules.compile(watch),
        }
    }

    fn normalise(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        self.prepare(watch)?;
        let clock = Instant::now();
        let normal_form = self.cpu.run(&self.rules.code, start, watch)?;
        Ok(self.outcome(normal_form, clock.elapsed(), watch))
    }
}
