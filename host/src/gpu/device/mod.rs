//! One interface to a CUDA device and to host threads that stand in for one.

mod buffer;
#[cfg(feature = "cuda")]
mod cuda;
mod session;
mod sim;

use std::any::Any;
use std::sync::Arc;

use trs_kernels::RuleSet;
use trs_kernels::gpu::{Kernel, Kernels, SimFn, run_threads};

pub use buffer::{Buffer, Word};
pub use session::Session;

use crate::Error;

/// What NVIDIA's driver is, if there is one.
#[cfg(feature = "cuda")]
pub fn driver() -> Result<String, Error> {
    cuda::version().map(|version| format!("for CUDA {version}"))
}

#[cfg(not(feature = "cuda"))]
pub fn driver() -> Result<String, Error> {
    match super::hint::load_driver() {
        Ok(_) => Ok("installed, but not used".into()),
        Err(why) => Err(Error::Unavailable {
            problem: format!("there is no working NVIDIA driver ({why})"),
            cure: "install the driver of your GPU, if you have one".into(),
        }),
    }
}

#[derive(Clone)]
pub struct Device {
    name: String,
    real: bool,
    lanes: u32,
    backend: Backend,
}

#[derive(Clone)]
enum Backend {
    Sim(Arc<sim::Sim>),
    #[cfg(feature = "cuda")]
    Cuda(Arc<cuda::Cuda>),
}

impl Device {
    /// `threads` host threads. Under `stress` they share even the smallest launch, and new memory
    /// holds rubbish.
    pub fn sim(threads: usize, stress: bool) -> Self {
        Self {
            name: "host threads".into(),
            real: false,
            lanes: if stress { 64 } else { 2048 },
            backend: Backend::Sim(Arc::new(sim::Sim::new(threads, stress))),
        }
    }

    /// The first CUDA device. No context is created until a module is loaded.
    #[cfg(feature = "cuda")]
    pub fn cuda() -> Result<Self, Error> {
        let cuda = cuda::Cuda::find()?;
        let name = cuda.name()?;
        Ok(Self {
            real: !name.to_lowercase().contains("emulator"),
            name,
            lanes: cuda.lanes()?,
            backend: Backend::Cuda(Arc::new(cuda)),
        })
    }

    #[cfg(not(feature = "cuda"))]
    pub fn cuda() -> Result<Self, Error> {
        Err(Error::Unavailable {
            problem: "this build of trs has no GPU support".into(),
            cure: "build it with `--features cuda`, or use `--engine sim` to run the GPU's \
                   kernels on the CPU"
                .into(),
        })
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
}

/// The kernels of the schedule `K` with the rules of one program, on a device.
pub struct Module<K: Kernels> {
    device: Device,
    code: Code<K>,
}

/// Runs some threads of a launch. It is called only under the promise of [`Session::launch`].
type HostCode<P> = Box<dyn Fn(Kernel, &P, std::ops::Range<u32>) + Send + Sync>;

enum Code<K: Kernels> {
    Host(HostCode<K::Params>),
    #[cfg(feature = "cuda")]
    Ptx(cuda::Loaded),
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
            code: Code::Host(code),
        }
    }

    /// Loads PTX whose kernels have these names, which creates the device's context.
    ///
    /// # Panics
    /// If the device does not run PTX.
    #[cfg_attr(not(feature = "cuda"), expect(unused_variables))]
    pub fn of_ptx(device: &Device, ptx: &str, entry_names: Vec<String>) -> Result<Self, Error> {
        match &device.backend {
            Backend::Sim(_) => panic!("host threads cannot run PTX"),
            #[cfg(feature = "cuda")]
            Backend::Cuda(cuda) => Ok(Self {
                device: device.clone(),
                code: Code::Ptx(cuda.load(ptx, entry_names)?),
            }),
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
