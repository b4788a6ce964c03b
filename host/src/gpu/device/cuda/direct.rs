//! Loads and launches kernels by calling the driver itself.

use std::ffi::{CStr, CString, c_void};
use std::ptr::null_mut;

use super::driver::{Driver, Handle, Status, answer, checked};

/// Copies go by this stream too, which keeps them in order with launches.
const DEFAULT_STREAM: Handle = Handle(0);

/// A module in the current context. That must be current for every method, and for the drop.
pub struct Launcher {
    driver: &'static Driver,
    module: Handle,
    functions: Vec<Handle>,
}

impl Launcher {
    pub fn load(driver: &'static Driver, ptx: &CStr, names: &[CString]) -> Result<Self, Status> {
        // SAFETY: the image is a C string, and there are no options.
        let module = answer(|module| unsafe {
            (driver.cuModuleLoadDataEx)(module, ptx.as_ptr(), 0, null_mut(), null_mut())
        })?;
        let mut launcher = Self {
            driver,
            module,
            functions: Vec::new(),
        };
        for name in names {
            // SAFETY: the module is loaded, and the name is a C string.
            let find = |out| unsafe { (driver.cuModuleGetFunction)(out, module, name.as_ptr()) };
            launcher.functions.push(answer(find)?);
        }
        Ok(launcher)
    }

    pub fn function(&self, index: usize) -> Handle {
        self.functions[index]
    }

    /// # Safety
    /// The function takes one parameter, and may be run on the one that `params` points to.
    pub unsafe fn launch(
        &self,
        index: usize,
        blocks: u32,
        block: u32,
        mut params: *mut c_void,
    ) -> Result<(), Status> {
        let (launch, function) = (self.driver.cuLaunchKernel, self.functions[index]);
        let (stream, params, extra) = (DEFAULT_STREAM, &raw mut params, null_mut());
        // SAFETY: the caller's promise.
        checked(unsafe {
            launch(
                function, blocks, 1, 1, block, 1, 1, 0, stream, params, extra,
            )
        })
    }
}

impl Drop for Launcher {
    fn drop(&mut self) {
        // SAFETY: nothing else holds the module. If this fails, it goes with its context.
        unsafe { (self.driver.cuModuleUnload)(self.module) };
    }
}
