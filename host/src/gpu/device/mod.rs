//! One interface to a CUDA device and to host threads that stand in for one.

mod buffer;
mod cuda;
mod session;
mod sim;

use std::any::Any;
use std::sync::{Arc, LazyLock};

use trs_kernels::RuleSet;
use trs_kernels::gpu::{Kernel, Kernels, SimFn, run_threads};

pub use buffer::{Buffer, Word};
pub(super) use cuda::is_absence;
pub use cuda::version as driver_version;
pub use session::Session;

use crate::errand::Errand;
pub use crate::errand::is_driver_busy;
use crate::{Error, Watch};

/// The driver starts once in a process.
static FIRST_GPU: LazyLock<Errand<Device>> = LazyLock::new(|| Errand::start(cuda::find));

#[derive(Clone)]
pub struct Device {
    name: String,
    real: bool,
    multiprocessors: u32,
    lanes: u32,
    l2_bytes: Option<usize>,
    backend: Backend,
}

#[derive(Clone)]
enum Backend {
    Sim(Arc<sim::Sim>),
    Cuda(cuda::Cuda),
}

impl Device {
    /// `threads` host threads. Under `stress` they share even the smallest launch, and new memory
    /// holds rubbish.
    pub fn sim(threads: usize, stress: bool) -> Self {
        Self {
            name: "host threads".into(),
            real: false,
            multiprocessors: 2,
            lanes: if stress { 64 } else { 2048 },
            l2_bytes: None,
            backend: Backend::Sim(Arc::new(sim::Sim::new(threads, stress))),
        }
    }

    /// The first CUDA device. No context is created until a module is loaded.
    pub fn cuda(watch: &Watch) -> Result<Self, Error> {
        FIRST_GPU.wait(watch)
    }

    /// [`cuda`](Self::cuda) without the wait: nothing while the driver is starting.
    pub fn cuda_if_started() -> Option<Result<Self, Error>> {
        FIRST_GPU.poll()
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether its times are those of a GPU.
    pub fn is_real(&self) -> bool {
        self.real
    }

    /// Whether it runs PTX, rather than host code.
    pub fn runs_ptx(&self) -> bool {
        !matches!(self.backend, Backend::Sim(_))
    }

    /// How many threads it holds at once.
    pub fn lanes(&self) -> u32 {
        self.lanes
    }

    pub fn multiprocessors(&self) -> u32 {
        self.multiprocessors
    }

    /// The size of the cache that all multiprocessors share, if there is one.
    pub fn l2_bytes(&self) -> Option<usize> {
        self.l2_bytes
    }
}

/// The kernels of the schedule `K` with the rules of one program, on a device.
pub struct Module<K: Kernels> {
    device: Device,
    code: KernelCode<K>,
}

/// Runs some threads of a launch. It is called only under the promise of [`Session::launch`].
type HostCode<P> = Box<dyn Fn(Kernel, &P, std::ops::Range<u32>) + Send + Sync>;

enum KernelCode<K: Kernels> {
    Host(HostCode<K::Params>),
    Ptx(Errand<Arc<cuda::PtxModule>>),
}

impl<K: Kernels> Module<K> {
    /// The kernels on host threads, over any rules: the interpreter's, say.
    ///
    /// # Panics
    /// If the device runs PTX.
    pub fn of_rules(device: &Device, rules: impl RuleSet + Send + 'static) -> Self {
        Self::on_host(
            device,
            // SAFETY: the promise of `Session::launch`.
            Box::new(move |kernel, params, threads| unsafe {
                run_threads::<K, _>(kernel, &rules, params, threads);
            }),
        )
    }

    /// Compiled kernels on host threads.
    ///
    /// # Safety
    /// `entry` is `simulate::<K, _>`, and stays loaded as long as `library` lives.
    ///
    /// # Panics
    /// If the device runs PTX.
    pub unsafe fn of_entry(
        device: &Device,
        entry: SimFn,
        library: Box<dyn Any + Send + Sync>,
    ) -> Self {
        Self::on_host(
            device,
            Box::new(move |kernel, params, threads| {
                let _loaded = &library;
                let params = std::ptr::from_ref(params).cast();
                // SAFETY: the promises of this function's caller and of `Session::launch`.
                unsafe { entry(kernel, params, threads.start, threads.end) }
            }),
        )
    }

    fn on_host(device: &Device, code: HostCode<K::Params>) -> Self {
        assert!(!device.runs_ptx(), "host code cannot run on a GPU");
        Self {
            device: device.clone(),
            code: KernelCode::Host(code),
        }
    }

    /// Starts to load PTX whose kernels have these names, which creates the device's context. The
    /// module can be used once it [is ready](Self::wait_until_ready).
    ///
    /// # Panics
    /// If the device does not run PTX.
    pub fn of_ptx(device: &Device, ptx: String, entry_names: Vec<String>) -> Self {
        let Backend::Cuda(cuda) = device.backend else {
            panic!("host threads cannot run PTX")
        };
        let load = move || cuda::PtxModule::load(cuda, &ptx, &entry_names).map(Arc::new);
        Self {
            device: device.clone(),
            code: KernelCode::Ptx(Errand::start(load)),
        }
    }

    /// If `watch` ends the wait, the driver goes on loading.
    pub fn wait_until_ready(&self, watch: &Watch) -> Result<(), Error> {
        match &self.code {
            KernelCode::Host(_) => Ok(()),
            KernelCode::Ptx(loading) => loading.wait(watch).map(drop),
        }
    }

    pub fn device(&self) -> &Device {
        &self.device
    }
}

/// A device's memory, by address. Operations take effect in order, with launches.
///
/// The unsafe methods need ranges that lie in live allocations.
trait Memory {
    /// `bytes` is not zero. The address is aligned to 256 bytes.
    fn allocate(&self, bytes: usize) -> Result<u64, Error>;
    /// The bytes that are free, if the device knows.
    fn available(&self) -> Result<Option<usize>, Error>;
    unsafe fn free(&self, address: u64, bytes: usize);
    unsafe fn write(&self, to: u64, from: *const u8, bytes: usize) -> Result<(), Error>;
    unsafe fn read(&self, to: *mut u8, from: u64, bytes: usize) -> Result<(), Error>;
    /// The ranges do not overlap.
    unsafe fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<(), Error>;
    unsafe fn fill(&self, to: u64, byte: u8, bytes: usize) -> Result<(), Error>;
}
