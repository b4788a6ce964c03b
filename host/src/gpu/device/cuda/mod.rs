//! A CUDA device, through `cust`.
//!
//! Every call is checked, and the first failure ends the term. That covers sticky errors too: a
//! kernel's fault comes back from the next copy, so nothing that it wrote is ever used.

mod driver;

use std::ffi::c_void;

use cust::context::{Context, CurrentContext};
use cust::device::{Device, DeviceAttribute};
use cust::function::Function;
use cust::module::Module;
use cust::stream::{Stream, StreamFlags};
use trs_kernels::gpu::Kernel;

pub use self::driver::version;
use self::driver::{Status, cannot_load, failed, unavailable};
use super::Memory;
use crate::Error;

/// The compute capability that the PTX is made for.
const OLDEST: (i32, i32) = (7, 5);

pub struct Cuda {
    device: Device,
}

impl Cuda {
    pub fn find() -> Result<Self, Error> {
        driver::cuInit(0).check("start")?;
        if Device::num_devices().map_err(failed("be counted"))? == 0 {
            return Err(Status::NO_DEVICE.error("start"));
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
        let context = self.context()?;
        // `Context::new` does this too, but ignores a failure.
        CurrentContext::set_current(&context).map_err(failed("enter its context"))?;
        let module = Module::from_ptx(ptx, &[]).map_err(|error| cannot_load(error, ptx))?;
        Ok(Loaded {
            module,
            context,
            entry_names,
        })
    }

    /// The primary context. It is created by a call of our own, as `cust` cannot read "busy".
    fn context(&self) -> Result<Context, Error> {
        let (device, mut handle) = (self.device.as_raw(), std::ptr::null_mut());
        // SAFETY: the driver writes one handle.
        unsafe { driver::cuDevicePrimaryCtxRetain(&mut handle, device) }
            .check("create a context")?;
        let context = Context::new(self.device).map_err(failed("create a context"));
        // SAFETY: this gives up the hold that was taken above.
        unsafe { driver::cuDevicePrimaryCtxRelease_v2(device) }.check("create a context")?;
        context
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

impl Memory for Cuda {
    fn allocate(&self, bytes: usize) -> Result<u64, Error> {
        let mut address = 0;
        // SAFETY: the driver writes one address.
        let status = unsafe { driver::cuMemAlloc_v2(&mut address, bytes) };
        status.check("allocate memory").map(|()| address)
    }

    fn available(&self) -> Result<Option<usize>, Error> {
        let (free, _) = cust::memory::mem_get_info().map_err(failed("measure its memory"))?;
        Ok(Some(free))
    }

    unsafe fn free(&self, address: u64, _: usize) {
        // SAFETY: the caller's promise. If this fails, the memory goes with the context.
        let _ = unsafe { driver::cuMemFree_v2(address) };
    }

    unsafe fn write(&self, to: u64, from: *const u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        let status = unsafe { driver::cuMemcpyHtoD_v2(to, from, bytes) };
        status.check("receive data")
    }

    unsafe fn read(&self, to: *mut u8, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        let status = unsafe { driver::cuMemcpyDtoH_v2(to, from, bytes) };
        status.check("return data")
    }

    unsafe fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        let status = unsafe { driver::cuMemcpyDtoD_v2(to, from, bytes) };
        status.check("copy data")
    }

    unsafe fn fill(&self, to: u64, byte: u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        let status = unsafe { driver::cuMemsetD8_v2(to, byte, bytes) };
        status.check("fill memory")
    }
}
