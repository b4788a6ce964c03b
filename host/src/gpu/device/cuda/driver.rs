//! The functions of NVIDIA's driver, which is loaded when it is first needed.

use std::ffi::{c_char, c_void};
use std::sync::OnceLock;

use libloading::Library;
use trs_os::libraries::CUDA_DRIVER;

/// A `CUresult`. It is no enum, because each release of CUDA adds codes.
pub type Status = u32;

/// A context, module, function or stream. The driver lets any thread use it.
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct Handle(pub usize);

static DRIVER: OnceLock<Result<Driver, String>> = OnceLock::new();

impl Driver {
    /// Loads the driver for good, as it is not made to be unloaded, or says why that cannot be done.
    pub fn get() -> Result<&'static Self, &'static str> {
        let load = || open().and_then(Self::of).map_err(|error| error.to_string());
        DRIVER.get_or_init(load).as_ref().map_err(String::as_str)
    }

    pub fn is_loaded() -> bool {
        matches!(DRIVER.get(), Some(Ok(_)))
    }
}

fn open() -> Result<&'static Library, libloading::Error> {
    // SAFETY: the driver's initialisers are made to run in any process.
    let open = |file: &&str| unsafe { Library::new(file) };
    let elsewhere = |error| {
        CUDA_DRIVER[1..]
            .iter()
            .find_map(|it| open(it).ok())
            .ok_or(error)
    };
    Ok(Box::leak(Box::new(
        open(&CUDA_DRIVER[0]).or_else(elsewhere)?,
    )))
}

pub fn checked(status: Status) -> Result<(), Status> {
    if status == 0 { Ok(()) } else { Err(status) }
}

/// What a call writes through its pointer.
pub fn answer<T: Default>(call: impl FnOnce(*mut T) -> Status) -> Result<T, Status> {
    let mut value = T::default();
    checked(call(&raw mut value)).map(|()| value)
}

macro_rules! functions {
    (
        $(fn $name:ident($($parameter:ident: $type:ty),*);)*
        for cust { $($for_cust:tt)* }
    ) => {
        functions!(@table $(fn $name($($parameter: $type),*);)* $($for_cust)*);
        #[cfg(feature = "cuda")]
        super::through_cust::stand_in_for!($($for_cust)*);
    };
    (@table $(fn $name:ident($($parameter:ident: $type:ty),*);)*) => {
        #[allow(non_snake_case)]
        #[cfg_attr(not(feature = "cuda"), expect(dead_code, reason = "only cust makes streams"))]
        pub struct Driver {
            $(pub $name: unsafe extern "system" fn($($type),*) -> Status,)*
        }

        impl Driver {
            fn of(library: &'static Library) -> Result<Self, libloading::Error> {
                // SAFETY: these are the signatures in `cuda.h`, and the library is never unloaded.
                Ok(unsafe { Self { $($name: *library.get(stringify!($name).as_bytes())?),* } })
            }
        }
    };
}

functions! {
    fn cuInit(flags: u32);
    fn cuDriverGetVersion(version: *mut i32);
    fn cuDeviceGet(device: *mut i32, ordinal: i32);
    fn cuDeviceGetAttribute(value: *mut u32, attribute: u32, device: i32);
    fn cuDeviceGetName(name: *mut c_char, len: i32, device: i32);
    fn cuDevicePrimaryCtxRetain(context: *mut Handle, device: i32);
    fn cuDevicePrimaryCtxRelease_v2(device: i32);
    fn cuCtxSetCurrent(context: Handle);
    fn cuOccupancyMaxActiveBlocksPerMultiprocessor(blocks: *mut u32, function: Handle, threads: u32, shared_bytes: usize);
    fn cuMemGetInfo_v2(free: *mut usize, total: *mut usize);
    fn cuMemAlloc_v2(address: *mut u64, bytes: usize);
    fn cuMemFree_v2(address: u64);
    fn cuMemcpyHtoD_v2(to: u64, from: *const u8, bytes: usize);
    fn cuMemcpyDtoH_v2(to: *mut u8, from: u64, bytes: usize);
    fn cuMemcpyDtoD_v2(to: u64, from: u64, bytes: usize);
    fn cuMemsetD8_v2(to: u64, byte: u8, bytes: usize);

    // One that `cust` calls and this list lacks would be missed by the linker.
    for cust {
        fn cuModuleLoadDataEx(module: *mut Handle, image: *const c_char, count: u32, options: *mut u32, values: *mut *mut c_void);
        fn cuModuleGetFunction(function: *mut Handle, module: Handle, name: *const c_char);
        fn cuModuleUnload(module: Handle);
        fn cuStreamCreateWithPriority(stream: *mut Handle, flags: u32, priority: i32);
        fn cuStreamDestroy_v2(stream: Handle);
        fn cuLaunchKernel(
            function: Handle, grid_x: u32, grid_y: u32, grid_z: u32, block_x: u32, block_y: u32, block_z: u32,
            shared_bytes: u32, stream: Handle, parameters: *mut *mut c_void, extra: *mut *mut c_void
        );
    }
}
