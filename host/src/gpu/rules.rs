//! The rules as a device runs them: kernels from wherever they are found, loaded on first need.

use std::slice;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use trs_compiler::Program;
use trs_kernels::gpu::paper::Paper;
use trs_kernels::gpu::tuned::Tuned;
use trs_kernels::gpu::{Kernels, SimFn};
use trs_lang::System;

use super::device::is_absence;
use super::hint::explain_unused_gpu;
use super::source::GROUPS;
use super::{Device, KernelSource, Module, PtxCompiler, ptx};
use crate::compile::{CompileTime, Library, Recipe, Rustc};
use crate::{Engine, Error, Interpreter, Limit, Options, Prebuilt, Watch};

pub struct GpuRules {
    system: Arc<System>,
    pub program: Arc<Program>,
    pub options: Options,
    device: OnceLock<Device>,
    /// Set when `auto` has found that it must do without the GPU.
    given_up: AtomicBool,
    paper: OnceLock<Module<Paper>>,
    tuned: OnceLock<Module<Tuned>>,
    /// Held by the one thread that may load a module.
    loading: Mutex<()>,
    compile_time: CompileTime,
}

impl GpuRules {
    /// Touches no device and no file.
    pub fn new(system: Arc<System>, program: Arc<Program>, options: Options) -> Self {
        Self {
            system,
            program,
            options,
            device: OnceLock::new(),
            given_up: AtomicBool::new(false),
            paper: OnceLock::new(),
            tuned: OnceLock::new(),
            loading: Mutex::new(()),
            compile_time: CompileTime::default(),
        }
    }

    /// Host threads for the engine `sim`, else a GPU. This creates no context.
    pub fn device(&self, watch: &Watch) -> Result<&Device, Error> {
        if let Some(device) = self.device.get() {
            return Ok(device);
        }
        let device = match self.options.engine {
            Engine::Sim => Device::sim(self.options.threads, self.options.stress),
            _ => Device::cuda(watch)?,
        };
        Ok(self.device.get_or_init(|| device))
    }

    /// Whether `auto` has a GPU to turn to. The first call starts the driver, and none waits for it.
    pub fn is_on_offer(&self) -> bool {
        !self.given_up.load(Relaxed)
            && Device::cuda_if_started()
                .is_some_and(|found| found.inspect_err(|error| self.give_up(error)).is_ok())
    }

    pub fn paper(&self, watch: &Watch) -> Result<&Module<Paper>, Error> {
        self.module(&self.paper, watch)
    }

    pub fn tuned(&self, watch: &Watch) -> Result<&Module<Tuned>, Error> {
        self.module(&self.tuned, watch)
    }

    /// The time that a compiler has taken since this was last asked.
    pub fn take_compile_time(&self) -> Duration {
        self.compile_time.take()
    }

    /// Under `auto`, which can do without a GPU, the user hears why it has to.
    fn give_up(&self, error: &Error) {
        if self.options.engine == Engine::Auto
            && !matches!(error, Error::Interrupted | Error::Limit(Limit::Time))
            && !self.given_up.swap(true, Relaxed)
            && !is_absence(error)
        {
            explain_unused_gpu(error, &self.options);
        }
    }

    fn module<'a, K: Kernels>(
        &self,
        place: &'a OnceLock<Module<K>>,
        watch: &Watch,
    ) -> Result<&'a Module<K>, Error> {
        self.start_loading(place, watch)
            .and_then(|module| module.wait_until_ready(watch).map(|()| module))
            .inspect_err(|error| self.give_up(error))
    }

    fn start_loading<'a, K: Kernels>(
        &self,
        place: &'a OnceLock<Module<K>>,
        watch: &Watch,
    ) -> Result<&'a Module<K>, Error> {
        let _turn = watch.lock(&self.loading)?;
        if let Some(module) = place.get() {
            return Ok(module);
        }
        let device = self.device(watch)?;
        let prebuilt = Prebuilt::find(self.options.prebuilt, &self.program);
        let module = if device.runs_ptx() {
            let source = KernelSource::new::<K>(&self.system, &self.program);
            let ptx = self.ptx(&source, prebuilt, watch)?;
            Module::of_ptx(device, ptx, source.entry_names())
        } else {
            self.host_module(device, prebuilt, watch)?
        };
        Ok(place.get_or_init(|| module))
    }

    fn ptx(
        &self,
        source: &KernelSource,
        prebuilt: Option<&Prebuilt>,
        watch: &Watch,
    ) -> Result<String, Error> {
        if let Some(path) = &self.options.ptx {
            return ptx::read_file(path, source);
        }
        if let Some(prebuilt) = prebuilt.filter(|prebuilt| source.is_in(prebuilt.ptx)) {
            return Ok(prebuilt.ptx.into());
        }
        let (compiler, cache) = (PtxCompiler::from_env()?, &self.options.cache);
        if let Some(ptx) = compiler.cached(slice::from_ref(source), cache) {
            return Ok(ptx);
        }
        self.timed(|| {
            compiler.compile(slice::from_ref(source), cache, watch, &|note| {
                self.options.tell(note)
            })
        })
    }

    /// Under stress, which tests put on thousands of systems, nothing is compiled.
    fn host_module<K: Kernels>(
        &self,
        device: &Device,
        prebuilt: Option<&Prebuilt>,
        watch: &Watch,
    ) -> Result<Module<K>, Error> {
        if let Some(entry) = prebuilt.and_then(Prebuilt::sim::<K>) {
            // SAFETY: it is the entry of `K`, and part of this very program.
            return Ok(unsafe { Module::of_entry(device, entry, Box::new(())) });
        }
        if !self.options.stress {
            match Rustc::find() {
                Ok(_) => return self.compiled_module(device, watch),
                Err(error) => self
                    .options
                    .tell(&format!("the rules are interpreted, because {error}")),
            }
        }
        Ok(Module::of_rules(device, Interpreter::new(&self.program)))
    }

    fn compiled_module<K: Kernels>(
        &self,
        device: &Device,
        watch: &Watch,
    ) -> Result<Module<K>, Error> {
        let source = KernelSource::new::<K>(&self.system, &self.program);
        let recipe = Recipe {
            rules: source.mark(),
            groups: &GROUPS,
            export_type: "gpu::SimFn",
            export: &source.sim_entry(),
        };
        let cache = &self.options.cache;
        let compile = || {
            let rules = KernelSource::rules_file(slice::from_ref(&source));
            Library::compile(cache, &recipe, &rules, watch, &|note| {
                self.options.tell(note)
            })
        };
        let library = Library::cached(cache, &recipe).map_or_else(|| self.timed(compile), Ok)?;
        // SAFETY: the recipe exports the entry of `K`, and the module keeps the library loaded.
        Ok(unsafe { Module::of_entry(device, library.export::<SimFn>(), Box::new(library)) })
    }

    fn timed<T>(&self, compile: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let compiled = compile();
        self.compile_time.add(start.elapsed());
        compiled
    }
}
