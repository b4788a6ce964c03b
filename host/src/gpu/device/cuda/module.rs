//! PTX that the driver has compiled and loaded.

use std::ffi::CString;
use std::mem::ManuallyDrop;

use trs_kernels::gpu::Kernel;

use super::driver::{Handle, answer, checked};
use super::failure::{cannot_load, failed};
use super::{Cuda, Launcher};
use crate::Error;
use crate::gpu::is_driver_busy;

/// A hold on the device's primary context.
struct Context {
    cuda: Cuda,
    handle: Handle,
}

impl Context {
    fn retain(cuda: Cuda) -> Result<Self, Error> {
        // SAFETY: the device has been found.
        let handle = answer(|out| unsafe { (cuda.driver.cuDevicePrimaryCtxRetain)(out, cuda.id) });
        let handle = handle.map_err(failed("create a context"))?;
        Ok(Self { cuda, handle })
    }

    fn enter(&self) -> Result<(), Error> {
        // SAFETY: the context lives as long as this hold.
        checked(unsafe { (self.cuda.driver.cuCtxSetCurrent)(self.handle) })
            .map_err(failed("enter its context"))
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: it was retained once. If this fails, it goes with the process.
        unsafe { (self.cuda.driver.cuDevicePrimaryCtxRelease_v2)(self.cuda.id) };
    }
}

/// The launcher is dropped before its context.
pub struct PtxModule(ManuallyDrop<(Launcher, Context)>);

impl PtxModule {
    /// Creates the device's context if need be. Both that and compiling can take very long.
    pub fn load(cuda: Cuda, ptx: &str, entry_names: &[String]) -> Result<Self, Error> {
        let c_string = |text: &str| {
            CString::new(text).map_err(|_| Error::BadInput("the PTX holds a zero byte".into()))
        };
        let names = entry_names.iter().map(|name| c_string(name));
        let names = names.collect::<Result<Vec<_>, _>>()?;
        let context = Context::retain(cuda)?;
        context.enter()?;
        let launcher = Launcher::load(cuda.driver, &c_string(ptx)?, &names)
            .map_err(|status| cannot_load(status, ptx, cuda.version))?;
        Ok(Self(ManuallyDrop::new((launcher, context))))
    }

    /// Makes the context current on this thread, as the other methods and the device's memory need.
    pub fn enter(&self) -> Result<(), Error> {
        self.0.1.enter()
    }

    /// How many blocks of a kernel one multiprocessor holds at once, given its registers.
    pub fn resident_blocks(&self, kernel: Kernel, block: u32) -> Result<u32, Error> {
        let (launcher, Context { cuda, .. }) = &*self.0;
        let occupancy = cuda.driver.cuOccupancyMaxActiveBlocksPerMultiprocessor;
        let function = launcher.function(kernel.0 as usize);
        // SAFETY: the function is loaded.
        answer(|blocks| unsafe { occupancy(blocks, function, block, 0) })
            .map_err(failed("give a kernel's occupancy"))
    }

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
        let params = std::ptr::from_ref(params).cast_mut().cast();
        // SAFETY: the caller's promise. The driver copies the parameters before it returns.
        unsafe { self.0.0.launch(kernel.0 as usize, blocks, block, params) }
            .map_err(failed("launch a kernel"))
    }
}

impl Drop for PtxModule {
    fn drop(&mut self) {
        // A busy driver would keep us waiting. The module then goes with the process.
        if !is_driver_busy() {
            // A module is unloaded from the current context. Failing that, it goes with its own.
            let _ = self.enter();
            // SAFETY: this is its last use.
            unsafe { ManuallyDrop::drop(&mut self.0) };
        }
    }
}
