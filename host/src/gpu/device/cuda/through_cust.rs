//! Loads and launches kernels through `cust`, under the feature `cuda`.
//!
//! We define the driver's functions that `cust` calls, for two reasons.
//!
//! - `cust` would have the system load the driver with the program, which then could not start
//!   without one.
//! - `cust` reads a status as an enum of the codes of CUDA 11.3, where a newer code is undefined
//!   behaviour. So it hears only of success or `UNKNOWN`, and the true code is kept aside.

use std::cell::Cell;
use std::ffi::{CStr, CString, c_void};

use cust::error::CudaError;
use cust::function::Function;
use cust::module::Module;
use cust::stream::{Stream, StreamFlags};

use super::driver::{Driver, Handle, Status};

const UNKNOWN: Status = 999;

thread_local! {
    static LAST_FAILURE: Cell<Status> = const { Cell::new(UNKNOWN) };
}

/// Makes a call on behalf of `cust`.
pub fn pass_on(call: impl FnOnce(&Driver) -> Status) -> Status {
    match Driver::get().map_or(UNKNOWN, call) {
        0 => 0,
        status => {
            LAST_FAILURE.set(status);
            UNKNOWN
        }
    }
}

fn true_status(_: CudaError) -> Status {
    LAST_FAILURE.replace(UNKNOWN)
}

macro_rules! stand_in_for {
    ($(fn $name:ident($($parameter:ident: $type:ty),*);)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name($($parameter: $type),*) -> Status {
            // SAFETY: the caller takes this function for the driver's, and keeps its rules.
            super::through_cust::pass_on(|driver| unsafe { (driver.$name)($($parameter),*) })
        }

        // Another library in the process must not take it for the driver's.
        #[cfg(target_os = "linux")]
        std::arch::global_asm!(concat!(".hidden ", stringify!($name)));
    )*};
}
pub(super) use stand_in_for;

/// A module in the current context. That must be current for every method, and for the drop.
pub struct Launcher {
    /// They live as long as the module.
    functions: Vec<Function<'static>>,
    stream: Stream,
    _module: Module,
}

impl Launcher {
    pub fn load(_: &'static Driver, ptx: &CStr, names: &[CString]) -> Result<Self, Status> {
        let module = Module::from_ptx_cstr(ptx, &[]).map_err(true_status)?;
        let find = |name: &CString| {
            let function = module.get_function(name.to_string_lossy());
            // SAFETY: a function is a handle that holds no address of the module, beside which it
            // is kept.
            function.map(|it| unsafe { std::mem::transmute::<Function<'_>, Function<'static>>(it) })
        };
        let functions = names.iter().map(find).collect::<Result<_, _>>();
        Ok(Self {
            functions: functions.map_err(true_status)?,
            // Not `NON_BLOCKING`, so that copies, which use the default stream, keep their order.
            stream: Stream::new(StreamFlags::DEFAULT, None).map_err(true_status)?,
            _module: module,
        })
    }

    pub fn function(&self, index: usize) -> Handle {
        Handle(self.functions[index].to_raw().expose_provenance())
    }

    /// # Safety
    /// The function takes one parameter, and may be run on the one that `params` points to.
    pub unsafe fn launch(
        &self,
        index: usize,
        blocks: u32,
        block: u32,
        params: *mut c_void,
    ) -> Result<(), Status> {
        let function = &self.functions[index];
        // SAFETY: the caller's promise.
        unsafe { self.stream.launch(function, blocks, block, 0, &[params]) }.map_err(true_status)
    }
}
