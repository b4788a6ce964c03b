//! The rules as the CPU runs them: interpreted at first, then from wherever compiled code is found.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, TryLockError};
use std::thread;
use std::time::{Duration, Instant};

use trs_lang::{Fingerprint, Program, System, emit_rust};

use crate::compile::Library;
use crate::cpu::Code;
use crate::{Engine, Error, Options, Prebuilt, Watch};

pub struct CpuRules {
    system: Arc<System>,
    pub program: Arc<Program>,
    pub code: Code,
    pub options: Options,
    fingerprint: Fingerprint,
    /// Held by the one thread that may install code.
    installing: Mutex<()>,
    /// Of compilation that no outcome has reported yet.
    unreported_nanos: AtomicU64,
}

impl CpuRules {
    /// Starts with prebuilt code if there is some, unless the interpreter was asked for.
    pub fn new(system: Arc<System>, program: Arc<Program>, options: Options) -> Self {
        let fingerprint = Fingerprint::of_rules(&system);
        let code = Code::new(Arc::clone(&program));
        let prebuilt = Prebuilt::find(options.prebuilt, fingerprint, program.variant())
            .filter(|_| options.engine != Engine::Interp);
        if let Some(prebuilt) = prebuilt {
            // SAFETY: `Prebuilt::new` demands code for the program that the fingerprint names.
            unsafe { code.install(prebuilt.step, prebuilt.words, Box::new(())) };
        }
        Self {
            system,
            program,
            code,
            fingerprint,
            installing: Mutex::new(()),
            unreported_nanos: AtomicU64::new(0),
            options,
        }
    }

    pub fn is_compiled(&self) -> bool {
        self.code.is_compiled()
    }

    /// Moves to code from the cache, if it is there. Never waits.
    pub fn try_cache(&self) {
        if let Ok(_turn) = self.installing.try_lock()
            && !self.is_compiled()
            && let Some(library) = self.cached()
        {
            self.install(library);
        }
    }

    /// Moves to compiled code, and runs the compiler if that is what it takes.
    pub fn compile(&self, watch: &Watch) -> Result<(), Error> {
        while !self.is_compiled() {
            let _turn = match self.installing.try_lock() {
                Ok(turn) => turn,
                Err(TryLockError::Poisoned(turn)) => turn.into_inner(),
                // Blocking would put this thread at the mercy of another's deadline.
                Err(TryLockError::WouldBlock) => {
                    watch.check()?;
                    thread::sleep(Duration::from_millis(1));
                    continue;
                }
            };
            if !self.is_compiled() {
                self.install(self.cached().map_or_else(|| self.run_compiler(watch), Ok)?);
            }
        }
        Ok(())
    }

    /// The time that a compiler has taken since this was last asked.
    pub fn take_compile_time(&self) -> Duration {
        // Loading first keeps threads from fighting over the cache line for every term.
        match self.unreported_nanos.load(Relaxed) {
            0 => Duration::ZERO,
            _ => Duration::from_nanos(self.unreported_nanos.swap(0, Relaxed)),
        }
    }

    fn cached(&self) -> Option<Library> {
        Library::cached(
            &self.options.cache,
            self.fingerprint,
            self.program.variant(),
        )
    }

    fn run_compiler(&self, watch: &Watch) -> Result<Library, Error> {
        let start = Instant::now();
        let library = Library::compile(
            &self.options.cache,
            self.fingerprint,
            self.program.variant(),
            &emit_rust(&self.system, &self.program),
            watch,
            &|note| self.options.tell(note),
        )?;
        self.unreported_nanos.store(nanos(start.elapsed()), Relaxed);
        Ok(library)
    }

    fn install(&self, library: Library) {
        // SAFETY: the library was compiled from this program, and `code` keeps it loaded.
        unsafe {
            self.code
                .install(library.step, library.words, Box::new(library))
        };
    }
}

pub fn nanos(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX)
}
