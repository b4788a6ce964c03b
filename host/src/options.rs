//! The choices that change how a term is rewritten, and never what comes out.

use std::path::PathBuf;
use std::sync::{Arc, LazyLock};
use std::thread::available_parallelism;

use trs_compiler::Variant;

use crate::Prebuilt;
use crate::compile::Cache;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Engine {
    /// Interprets at once, and moves to compiled code if the run lasts.
    #[default]
    Auto,
    /// Compiled rules on the CPU.
    Cpu,
    /// The interpreter, which needs no compiler.
    Interp,
    /// Compiled rules on an NVIDIA GPU.
    Gpu,
    /// The GPU's kernels on CPU threads.
    Sim,
    /// The CPU for narrow work and the GPU for wide work.
    Hybrid,
}

impl Engine {
    /// Whether it has a device from the start, real or simulated.
    pub fn has_device(self) -> bool {
        matches!(self, Self::Gpu | Self::Sim | Self::Hybrid)
    }

    /// As the command line spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Cpu => "cpu",
            Self::Interp => "interp",
            Self::Gpu => "gpu",
            Self::Sim => "sim",
            Self::Hybrid => "hybrid",
        }
    }
}

/// How the engines that sweep share out their work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Schedule {
    #[default]
    Tuned,
    /// One thread a slot and one rewrite a sweep.
    Paper,
}

/// Receives what the user should know but need not act on, from any thread.
pub type NoteSink = Arc<dyn Fn(&str) + Send + Sync>;

#[derive(Clone)]
pub struct Options {
    pub engine: Engine,
    pub schedule: Schedule,
    pub threads: usize,
    /// Whether one step may do several rewrites.
    pub shortcuts: bool,
    /// Whether anyone reads the normal forms. If not, a device may keep them.
    pub wants_results: bool,
    /// PTX to run in place of our own.
    pub ptx: Option<PathBuf>,
    pub prebuilt: &'static [Prebuilt],
    pub cache: Cache,
    /// For tests: tiny heaps and budgets, so that what is rare happens at every chance.
    pub stress: bool,
    pub note: Option<NoteSink>,
}

impl Default for Options {
    fn default() -> Self {
        static CORES: LazyLock<usize> =
            LazyLock::new(|| available_parallelism().map_or(1, usize::from));
        Self {
            engine: Engine::default(),
            schedule: Schedule::default(),
            threads: *CORES,
            shortcuts: true,
            wants_results: true,
            ptx: None,
            prebuilt: &[],
            cache: Cache::from_env(),
            stress: false,
            note: None,
        }
    }
}

impl Options {
    /// The program that these options run.
    pub fn variant(&self) -> Variant {
        let sweeps = matches!(self.engine, Engine::Gpu | Engine::Sim);
        if !self.shortcuts || (sweeps && self.schedule == Schedule::Paper) {
            Variant::Plain
        } else {
            Variant::Optimised
        }
    }

    pub(crate) fn tell(&self, note: &str) {
        if let Some(sink) = &self.note {
            sink(note);
        }
    }
}
