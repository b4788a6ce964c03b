//! The rules as the CPU runs them: interpreted at first, then from wherever compiled code is found.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use trs_compiler::{Program, emit_rust};
use trs_kernels::cpu::Export;
use trs_kernels::source;
use trs_lang::System;

use crate::compile::{CompileTime, Library, Recipe};
use crate::cpu::Code;
use crate::{Engine, Error, Options, Prebuilt, Watch};

pub struct CpuRules {
    system: Arc<System>,
    pub program: Arc<Program>,
    pub code: Code,
    pub options: Options,
    /// Held by the one thread that may install code.
    installing: Mutex<()>,
    compile_time: CompileTime,
}

impl CpuRules {
    /// Starts with prebuilt code if there is some, unless the interpreter was asked for.
    pub fn new(system: Arc<System>, program: Arc<Program>, options: Options) -> Self {
        let code = Code::new(Arc::clone(&program));
        let prebuilt =
            Prebuilt::find(options.prebuilt, &program).filter(|_| options.engine != Engine::Interp);
        if let Some(prebuilt) = prebuilt {
            // SAFETY: `Prebuilt::new` demands code for the program that the fingerprint names.
            unsafe { code.install(prebuilt.step, prebuilt.words, Box::new(())) };
        }
        Self {
            system,
            program,
            code,
            installing: Mutex::new(()),
            compile_time: CompileTime::default(),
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
        self.compile_up_to(usize::MAX, watch)
    }

    /// [`compile`](Self::compile), unless the rule functions have more than `max_bytes` of source.
    pub fn compile_up_to(&self, max_bytes: usize, watch: &Watch) -> Result<(), Error> {
        if !self.is_compiled() {
            let _turn = watch.lock(&self.installing)?;
            if !self.is_compiled() {
                self.install(
                    self.cached()
                        .map_or_else(|| self.run_compiler(max_bytes, watch), Ok)?,
                );
            }
        }
        Ok(())
    }

    /// The time that a compiler has taken since this was last asked.
    pub fn take_compile_time(&self) -> Duration {
        self.compile_time.take()
    }

    fn recipe(&self) -> Recipe<'static> {
        Recipe {
            rules: self.program.fingerprint(),
            groups: &[source::CORE, source::CPU],
            export_type: "cpu::Export",
            export: "cpu::Export(cpu::step::<rules::Rules>, rules::Rules::BOUNDS.words)",
        }
    }

    fn cached(&self) -> Option<Library> {
        Library::cached(&self.options.cache, &self.recipe())
    }

    fn run_compiler(&self, max_bytes: usize, watch: &Watch) -> Result<Library, Error> {
        let start = Instant::now();
        let source = emit_rust(&self.system, &self.program);
        if source.len() > max_bytes {
            return Err(too_big());
        }
        let library = Library::compile(
            &self.options.cache,
            &self.recipe(),
            &source,
            watch,
            &|note| self.options.tell(note),
        )?;
        self.compile_time.add(start.elapsed());
        Ok(library)
    }

    fn install(&self, library: Library) {
        // SAFETY: the library was compiled from this program, and `code` keeps it loaded.
        unsafe {
            let Export(step, words) = library.export();
            self.code.install(step, words, Box::new(library))
        };
    }
}

pub fn too_big() -> Error {
    Error::Unavailable {
        problem: "they would take minutes to compile (--engine cpu does it)".into(),
        cure: "use --engine cpu".into(),
    }
}
