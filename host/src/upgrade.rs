//! When the `auto` engine leaves the interpreter.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, OnceLock};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crate::compile::Rustc;
use crate::cpu_rules::{CpuRules, too_big};
use crate::{Error, Limits, Watch};

/// Work done by the interpreter. A threshold needs both parts: a busy machine stretches the time,
/// and a shortcut inflates the rewrites.
#[derive(Clone, Copy)]
pub struct Effort {
    pub time: Duration,
    pub rewrites: u64,
}

/// About what loading a library costs.
const WORTH_THE_CACHE: Effort = Effort {
    time: Duration::from_micros(300),
    rewrites: 1_000,
};
/// About a tenth of what the quickest compilation costs.
const WORTH_A_COMPILER: Effort = Effort {
    time: Duration::from_millis(25),
    rewrites: 200_000,
};
/// The size of a program that takes `rustc` about a minute.
const MAX_COMPILED_SIZE: usize = 100_000;
/// The same in bytes of source, which also shows statements with very many arguments.
const MAX_COMPILED_BYTES: usize = 16 << 20;

/// Dropping it kills the compiler, if that is still running.
pub struct Upgrade {
    rules: Arc<CpuRules>,
    /// The effort of finished terms. It is no longer kept once the compiler's turn has come.
    earlier_nanos: AtomicU64,
    earlier_rewrites: AtomicU64,
    tried_cache: AtomicBool,
    tried_compiler: AtomicBool,
    background: OnceLock<JoinHandle<()>>,
    cancel: Arc<AtomicBool>,
}

impl Upgrade {
    pub fn new(rules: Arc<CpuRules>) -> Self {
        Self {
            rules,
            earlier_nanos: AtomicU64::new(0),
            earlier_rewrites: AtomicU64::new(0),
            tried_cache: AtomicBool::new(false),
            tried_compiler: AtomicBool::new(false),
            background: OnceLock::new(),
            cancel: Arc::default(),
        }
    }

    /// Whether there is nothing left to decide.
    pub fn is_settled(&self) -> bool {
        self.rules.is_compiled() || self.tried_compiler.load(Relaxed)
    }

    /// Takes the next step if the effort so far, with that of a running term, has earned it.
    pub fn consider(&self, running: Effort) {
        let time = running.time + Duration::from_nanos(self.earlier_nanos.load(Relaxed));
        let rewrites = running
            .rewrites
            .saturating_add(self.earlier_rewrites.load(Relaxed));
        let is_due = |threshold: Effort, tried: &AtomicBool| {
            time >= threshold.time
                && rewrites >= threshold.rewrites
                && !self.is_settled()
                && !tried.swap(true, Relaxed)
        };
        if is_due(WORTH_THE_CACHE, &self.tried_cache) {
            self.rules.try_cache();
        }
        if is_due(WORTH_A_COMPILER, &self.tried_compiler)
            && let Err(reason) = self.start_compiler()
        {
            keep_interpreting(&self.rules, &reason);
        }
    }

    /// Counts a term that has ended, well or not, towards the terms to come.
    pub fn record(&self, effort: Effort) {
        if !self.is_settled() {
            // A term with no redex counts too, or such terms would be recorded for ever.
            let rewrites = effort.rewrites.clamp(1, WORTH_A_COMPILER.rewrites);
            self.earlier_rewrites.fetch_add(rewrites, Relaxed);
            self.earlier_nanos
                .fetch_add(effort.time.as_nanos() as u64, Relaxed);
        }
    }

    fn start_compiler(&self) -> Result<(), String> {
        if self.rules.program.size() > MAX_COMPILED_SIZE {
            return Err(too_big().to_string());
        }
        Rustc::find().map_err(|error| error.to_string())?;
        let rules = Arc::clone(&self.rules);
        let watch = Watch::new(Limits {
            interrupt: Some(Arc::clone(&self.cancel)),
            ..Limits::default()
        });
        let compile = move || match rules
            .code
            .while_compiling(|| rules.compile_up_to(MAX_COMPILED_BYTES, &watch))
        {
            Ok(()) | Err(Error::Interrupted) => {}
            Err(error) => keep_interpreting(&rules, &error.to_string()),
        };
        let thread = thread::Builder::new()
            .name("trs-compile".into())
            .spawn(compile);
        let thread = thread.map_err(|error| format!("no thread can be started: {error}"))?;
        self.background.get_or_init(|| thread);
        Ok(())
    }
}

impl Drop for Upgrade {
    fn drop(&mut self) {
        self.cancel.store(true, Relaxed);
        if let Some(thread) = self.background.take() {
            // A panic there has been reported, and cost only speed.
            let _ = thread.join();
        }
    }
}

fn keep_interpreting(rules: &CpuRules, reason: &str) {
    let note = format!("the rules are interpreted, which is slower, because {reason}");
    rules.options.tell(&note);
}
