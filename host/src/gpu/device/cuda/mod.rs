//! A CUDA device.
//!
//! Every call is checked, and the first failure ends the term. That covers sticky errors too: a
//! kernel's fault comes back from the next copy, so nothing that it wrote is ever used.

#[cfg(not(feature = "cuda"))]
mod direct;
mod driver;
mod failure;
mod module;
#[cfg(feature = "cuda")]
mod through_cust;

use std::ffi::CStr;
use std::fmt;

#[cfg(not(feature = "cuda"))]
use self::direct::Launcher;
use self::driver::{Driver, answer, checked};
use self::failure::{NO_DEVICE, explain, failed, unavailable};
pub use self::module::PtxModule;
#[cfg(feature = "cuda")]
use self::through_cust::Launcher;
use super::{Backend, Device, Memory};
use crate::Error;

/// The compute capability that the PTX is made for.
const OLDEST: (u32, u32) = (7, 5);

/// The numbers are those of `CUdevice_attribute`.
#[derive(Clone, Copy)]
enum Attribute {
    Multiprocessors = 16,
    L2Bytes = 38,
    ThreadsPerMultiprocessor = 39,
    MajorCapability = 75,
    MinorCapability = 76,
}

/// The latest CUDA that a driver supports.
#[derive(Clone, Copy)]
pub struct CudaVersion(i32);

impl fmt::Display for CudaVersion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "CUDA {}.{}", self.0 / 1000, self.0 % 1000 / 10)
    }
}

#[derive(Clone, Copy)]
pub struct Cuda {
    driver: &'static Driver,
    version: CudaVersion,
    id: i32,
}

/// Loads the driver, but does not start it.
pub fn version() -> Result<CudaVersion, Error> {
    load_driver().map(|(_, version)| version)
}

fn load_driver() -> Result<(&'static Driver, CudaVersion), Error> {
    let driver = Driver::get().map_err(|why| {
        let problem = format!("there is no working NVIDIA driver ({why})");
        unavailable(problem, "install the driver of your GPU")
    })?;
    // SAFETY: it may be called at any time.
    let version = answer(|version| unsafe { (driver.cuDriverGetVersion)(version) });
    let version = version.map_err(failed("give its version"))?;
    Ok((driver, CudaVersion(version)))
}

/// Whether an error of [`find`] means only that there is no GPU, as on most machines.
pub fn is_absence(error: &Error) -> bool {
    !Driver::is_loaded() || *error == explain(NO_DEVICE, "start")
}

/// Starts the driver, which can take seconds, and describes its first device.
pub fn find() -> Result<Device, Error> {
    let (driver, version) = load_driver()?;
    // SAFETY: it may be called at any time, and has no flags.
    checked(unsafe { (driver.cuInit)(0) }).map_err(failed("start"))?;
    // SAFETY: the driver has started.
    let id = answer(|id| unsafe { (driver.cuDeviceGet)(id, 0) }).map_err(failed("open"))?;
    let cuda = Cuda {
        driver,
        version,
        id,
    };
    let major = cuda.attribute(Attribute::MajorCapability)?;
    let minor = cuda.attribute(Attribute::MinorCapability)?;
    if (major, minor) < OLDEST {
        return Err(unavailable(
            format!("the GPU has compute capability {major}.{minor}"),
            "choose one with 7.5 or later by CUDA_VISIBLE_DEVICES",
        ));
    }
    let name = cuda.name()?;
    let multiprocessors = cuda.attribute(Attribute::Multiprocessors)?.max(1);
    let threads = cuda.attribute(Attribute::ThreadsPerMultiprocessor)?.max(1);
    Ok(Device {
        real: !name.to_lowercase().contains("emulator"),
        name,
        multiprocessors,
        lanes: multiprocessors.saturating_mul(threads),
        l2_bytes: Some(cuda.attribute(Attribute::L2Bytes)? as usize).filter(|&bytes| bytes > 0),
        backend: Backend::Cuda(cuda),
    })
}

impl Cuda {
    fn name(&self) -> Result<String, Error> {
        let mut name = [0u8; 256];
        let (start, room) = (name.as_mut_ptr().cast(), name.len() as i32 - 1);
        // SAFETY: the buffer has that room.
        checked(unsafe { (self.driver.cuDeviceGetName)(start, room, self.id) })
            .map_err(failed("give its name"))?;
        let name = CStr::from_bytes_until_nul(&name).unwrap_or_default();
        Ok(name.to_string_lossy().into_owned())
    }

    fn attribute(&self, attribute: Attribute) -> Result<u32, Error> {
        let get = self.driver.cuDeviceGetAttribute;
        // SAFETY: the device has been found.
        answer(|value| unsafe { get(value, attribute as u32, self.id) })
            .map_err(failed("describe itself"))
    }
}

impl Memory for Cuda {
    fn allocate(&self, bytes: usize) -> Result<u64, Error> {
        // SAFETY: it writes only the address.
        answer(|address| unsafe { (self.driver.cuMemAlloc_v2)(address, bytes) })
            .map_err(failed("allocate memory"))
    }

    fn available(&self) -> Result<Option<usize>, Error> {
        // SAFETY: it writes only the two sizes.
        let free = answer(|free| unsafe { (self.driver.cuMemGetInfo_v2)(free, &mut 0) });
        free.map(Some).map_err(failed("measure its memory"))
    }

    unsafe fn free(&self, address: u64, _: usize) {
        // SAFETY: the caller's promise. If this fails, the memory goes with the context.
        unsafe { (self.driver.cuMemFree_v2)(address) };
    }

    unsafe fn write(&self, to: u64, from: *const u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        checked(unsafe { (self.driver.cuMemcpyHtoD_v2)(to, from, bytes) })
            .map_err(failed("receive data"))
    }

    unsafe fn read(&self, to: *mut u8, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        checked(unsafe { (self.driver.cuMemcpyDtoH_v2)(to, from, bytes) })
            .map_err(failed("return data"))
    }

    unsafe fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        checked(unsafe { (self.driver.cuMemcpyDtoD_v2)(to, from, bytes) })
            .map_err(failed("copy data"))
    }

    unsafe fn fill(&self, to: u64, byte: u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        checked(unsafe { (self.driver.cuMemsetD8_v2)(to, byte, bytes) })
            .map_err(failed("fill memory"))
    }
}
