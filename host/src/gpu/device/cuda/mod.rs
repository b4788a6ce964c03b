//! A CUDA device, through `cust`.
//!
//! Every call is checked, and the first failure ends the term. That covers sticky errors too: a
//! kernel's fault comes back from the next copy, so nothing that it wrote is ever used.

mod driver;
mod failure;

use std::ffi::c_void;
use std::slice;

use cust::context::{Context, CurrentContext};
use cust::device::{Device, DeviceAttribute};
use cust::function::Function;
use cust::memory::{CopyDestination, DevicePointer, DeviceSlice, cuda_free, cuda_malloc};
use cust::module::Module;
use cust::stream::{Stream, StreamFlags};
use cust::{CudaApiVersion, CudaFlags};
use trs_kernels::gpu::Kernel;

use self::failure::{NO_DEVICE, cannot_load, explain, failed, unavailable};
use super::Memory;
use crate::Error;

/// The compute capability that the PTX is made for.
const OLDEST: (i32, i32) = (7, 5);

/// The latest CUDA that the driver supports.
pub fn version() -> Result<String, Error> {
    load_driver()?;
    let version = CudaApiVersion::get().map_err(failed("give its version"))?;
    Ok(format!("{}.{}", version.major(), version.minor()))
}

fn load_driver() -> Result<(), Error> {
    driver::load().map_err(|why| {
        let problem = format!("there is no working NVIDIA driver ({why})");
        unavailable(problem, "install the driver of your GPU")
    })
}

pub struct Cuda {
    device: Device,
}

impl Cuda {
    pub fn find() -> Result<Self, Error> {
        load_driver()?;
        cust::init(CudaFlags::empty()).map_err(failed("start"))?;
        if Device::num_devices().map_err(failed("be counted"))? == 0 {
            return Err(explain(NO_DEVICE, "start"));
        }
        let device = Device::get_device(0).map_err(failed("open"))?;
        let cuda = Self { device };
        let major = cuda.attribute(DeviceAttribute::ComputeCapabilityMajor)?;
        let minor = cuda.attribute(DeviceAttribute::ComputeCapabilityMinor)?;
        if (major, minor) < OLDEST {
            return Err(unavailable(
                format!("the GPU has compute capability {major}.{minor}"),
                "choose one with 7.5 or later by CUDA_VISIBLE_DEVICES",
            ));
        }
        Ok(cuda)
    }

    pub fn name(&self) -> Result<String, Error> {
        self.device.name().map_err(failed("give its name"))
    }

    pub fn lanes(&self) -> Result<u32, Error> {
        let processors = self.attribute(DeviceAttribute::MultiprocessorCount)?;
        let threads = self.attribute(DeviceAttribute::MaxThreadsPerMultiprocessor)?;
        Ok(processors.saturating_mul(threads).max(1).unsigned_abs())
    }

    fn attribute(&self, attribute: DeviceAttribute) -> Result<i32, Error> {
        let value = self.device.get_attribute(attribute);
        value.map_err(failed("describe itself"))
    }

    pub fn load(&self, ptx: &str, entry_names: Vec<String>) -> Result<Loaded, Error> {
        let context = Context::new(self.device).map_err(failed("create a context"))?;
        // `Context::new` does this too, but ignores a failure.
        CurrentContext::set_current(&context).map_err(failed("enter its context"))?;
        let module = Module::from_ptx(ptx, &[]).map_err(|error| cannot_load(error, ptx))?;
        Ok(Loaded {
            module,
            context,
            entry_names,
        })
    }
}

/// A module, and a hold on the device's primary context, which must be dropped after it.
pub struct Loaded {
    module: Module,
    context: Context,
    entry_names: Vec<String>,
}

impl Loaded {
    /// Makes the context current on this thread, and looks up the kernels.
    pub fn queue(&self) -> Result<Queue<'_>, Error> {
        CurrentContext::set_current(&self.context).map_err(failed("enter its context"))?;
        let kernels = self
            .entry_names
            .iter()
            .map(|name| self.module.get_function(name));
        Ok(Queue {
            kernels: kernels
                .collect::<Result<_, _>>()
                .map_err(failed("find a kernel"))?,
            // Not `NON_BLOCKING`, so that copies, which use the default stream, keep their order.
            stream: Stream::new(StreamFlags::DEFAULT, None).map_err(failed("create a stream"))?,
        })
    }
}

impl Drop for Loaded {
    fn drop(&mut self) {
        // A module is unloaded from the current context. Failing that, it goes with its own.
        let _ = CurrentContext::set_current(&self.context);
    }
}

pub struct Queue<'a> {
    kernels: Vec<Function<'a>>,
    stream: Stream,
}

impl Queue<'_> {
    /// A grid may be 2^31 - 1 blocks wide, which 2^32 threads in blocks of a warp or more never are.
    ///
    /// # Safety
    /// The kernel takes one `P`, and may be run on this one.
    pub unsafe fn launch<P>(
        &self,
        kernel: Kernel,
        blocks: u32,
        block: u32,
        params: &P,
    ) -> Result<(), Error> {
        let function = &self.kernels[kernel.0 as usize];
        let args = [std::ptr::from_ref(params).cast_mut().cast::<c_void>()];
        // SAFETY: the caller's promise. The driver copies the parameters before it returns.
        unsafe { self.stream.launch(function, blocks, block, 0, &args) }
            .map_err(failed("launch a kernel"))
    }
}

/// # Safety
/// The bytes lie in a live allocation.
unsafe fn on_device(address: u64, bytes: usize) -> DeviceSlice<u8> {
    // SAFETY: the caller's promise.
    unsafe { DeviceSlice::from_raw_parts_mut(DevicePointer::from_raw(address), bytes) }
}

impl Memory for Cuda {
    fn allocate(&self, bytes: usize) -> Result<u64, Error> {
        // SAFETY: any bytes are a `u8`.
        let start = unsafe { cuda_malloc::<u8>(bytes) };
        Ok(start.map_err(failed("allocate memory"))?.as_raw())
    }

    fn available(&self) -> Result<Option<usize>, Error> {
        let (free, _) = cust::memory::mem_get_info().map_err(failed("measure its memory"))?;
        Ok(Some(free))
    }

    unsafe fn free(&self, address: u64, _: usize) {
        // SAFETY: the caller's promise. If this fails, the memory goes with the context.
        let _ = unsafe { cuda_free(DevicePointer::<u8>::from_raw(address)) };
    }

    unsafe fn write(&self, to: u64, from: *const u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { on_device(to, bytes).copy_from(slice::from_raw_parts(from, bytes)) }
            .map_err(failed("receive data"))
    }

    unsafe fn read(&self, to: *mut u8, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { on_device(from, bytes).copy_to(slice::from_raw_parts_mut(to, bytes)) }
            .map_err(failed("return data"))
    }

    unsafe fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { on_device(to, bytes).copy_from(&on_device(from, bytes)) }
            .map_err(failed("copy data"))
    }

    unsafe fn fill(&self, to: u64, byte: u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { on_device(to, bytes) }
            .set_8(byte)
            .map_err(failed("fill memory"))
    }
}
