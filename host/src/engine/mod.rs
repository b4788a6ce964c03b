//! What all engines have in common, and the choice between them.
//!
//! An engine never reads a limit of time or a flag itself. It hands its rewrites to
//! [`Watch::count`], which fails at any limit.

mod auto;
mod cpu;
mod hybrid;

use std::sync::Arc;

use trs_compiler::Program;
use trs_lang::System;

use self::auto::Auto;
use self::cpu::OnCpu;
use self::hybrid::OnBoth;
use crate::gpu::GpuRules;
use crate::{Engine, Error, Options, Outcome, Snapshot, Watch};

/// An engine with the rules of one program. Any number of threads may use it at once.
pub trait Normalise: Send + Sync {
    /// Compiles and loads all that [`normalise`](Self::normalise) would wait for.
    fn prepare(&self, watch: &Watch) -> Result<(), Error>;

    /// Adds its rewrites to those that the watch has counted for earlier stages of the same term.
    fn normalise(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error>;

    /// Rewrites many terms in one run, if that is better than one after another. The limit on
    /// rewrites holds for each. A term that gets no outcome, for whatever reason, is then given to
    /// [`normalise`](Self::normalise), so that every error is that of one term.
    fn normalise_together(&self, starts: &[Snapshot], _: &Watch) -> Vec<Option<Outcome>> {
        starts.iter().map(|_| None).collect()
    }
}

/// Threads, compilers and devices are started by the first term to need them.
pub fn choose(system: Arc<System>, program: Arc<Program>, options: Options) -> Box<dyn Normalise> {
    match options.engine {
        Engine::Auto => Box::new(Auto::new(OnBoth::new(system, program, options))),
        Engine::Cpu | Engine::Interp => Box::new(OnCpu::new(system, program, options)),
        Engine::Gpu | Engine::Sim => Box::new(GpuRules::new(system, program, options)),
        Engine::Hybrid => Box::new(OnBoth::new(system, program, options)),
    }
}
