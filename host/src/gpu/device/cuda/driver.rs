//! Stands between `cust` and NVIDIA's driver, by defining the driver's functions that `cust` calls.
//!
//! - `cust` would have the system load the driver with the program, which then could not start
//!   without one. Here the first call loads it.
//! - `cust` reads a status as an enum of the codes of CUDA 11.3, where a newer code is undefined
//!   behaviour, and it names only some of those. Here the true code is kept for the message.

use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::sync::LazyLock;

use libloading::Library;

/// A `CUresult`.
pub type Status = u32;
/// A context, module, function or stream.
type Handle = *mut c_void;

const UNKNOWN: Status = 999;

static DRIVER: LazyLock<Result<Driver, String>> =
    LazyLock::new(|| Driver::load().map_err(|error| error.to_string()));

thread_local! {
    static LAST_FAILURE: Cell<Option<Status>> = const { Cell::new(None) };
}

/// Loads the driver, or says why that cannot be done.
pub fn load() -> Result<(), &'static str> {
    DRIVER.as_ref().map(drop).map_err(String::as_str)
}

/// The status of this thread's last call that failed.
pub fn take_failure() -> Option<Status> {
    LAST_FAILURE.take()
}

/// Records a failure, and gives a status that `cust` can read.
fn pass_on(status: Status) -> Status {
    if status != 0 {
        LAST_FAILURE.set(Some(status));
    }
    match status {
        0..=8 | 34 | 100..=102 | 200..=202 | 205..=224 | 300..=304 | 400 | 401 | 500 | 600 => {
            status
        }
        700..=705 | 708..=720 | 800..=809 | 900..=911 => status,
        _ => UNKNOWN,
    }
}

macro_rules! forward {
    ($(fn $name:ident($($parameter:ident: $type:ty),*);)*) => {
        #[allow(non_snake_case)]
        struct Driver {
            $($name: unsafe extern "C" fn($($type),*) -> Status,)*
        }

        impl Driver {
            fn load() -> Result<Self, libloading::Error> {
                let library: &Library = crate::gpu::hint::load_driver()?;
                // SAFETY: these are the signatures in `cuda.h`, and the library is never unloaded.
                Ok(unsafe { Self { $($name: *library.get(stringify!($name).as_bytes())?),* } })
            }
        }

        $(
            #[unsafe(no_mangle)]
            unsafe extern "C" fn $name($($parameter: $type),*) -> Status {
                // SAFETY: the caller takes this function for the driver's, and keeps its rules.
                let call = |driver: &Driver| unsafe { (driver.$name)($($parameter),*) };
                pass_on(DRIVER.as_ref().map_or(UNKNOWN, call))
            }
        )*
    };
}

// One that `cust` calls and this list lacks would tie the program to the driver again.
forward! {
    fn cuInit(flags: u32);
    fn cuDriverGetVersion(version: *mut i32);
    fn cuDeviceGetCount(count: *mut i32);
    fn cuDeviceGet(device: *mut i32, ordinal: i32);
    fn cuDeviceGetAttribute(value: *mut i32, attribute: u32, device: i32);
    fn cuDeviceGetName(name: *mut c_char, len: i32, device: i32);
    fn cuDevicePrimaryCtxRetain(context: *mut Handle, device: i32);
    fn cuDevicePrimaryCtxRelease_v2(device: i32);
    fn cuCtxSetCurrent(context: Handle);
    fn cuModuleLoadDataEx(module: *mut Handle, image: *const c_void, count: u32, options: *mut u32, values: *mut *mut c_void);
    fn cuModuleGetFunction(function: *mut Handle, module: Handle, name: *const c_char);
    fn cuModuleUnload(module: Handle);
    fn cuStreamCreateWithPriority(stream: *mut Handle, flags: u32, priority: i32);
    fn cuStreamDestroy_v2(stream: Handle);
    fn cuLaunchKernel(
        function: Handle, grid_x: u32, grid_y: u32, grid_z: u32, block_x: u32, block_y: u32, block_z: u32,
        shared_bytes: u32, stream: Handle, parameters: *mut *mut c_void, extra: *mut *mut c_void
    );
    fn cuMemGetInfo_v2(free: *mut usize, total: *mut usize);
    fn cuMemAlloc_v2(address: *mut u64, bytes: usize);
    fn cuMemFree_v2(address: u64);
    fn cuMemcpyHtoD_v2(to: u64, from: *const c_void, bytes: usize);
    fn cuMemcpyDtoH_v2(to: *mut c_void, from: u64, bytes: usize);
    fn cuMemcpyDtoD_v2(to: u64, from: u64, bytes: usize);
    fn cuMemsetD8_v2(to: u64, byte: u8, bytes: usize);
}
