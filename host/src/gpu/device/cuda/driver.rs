//! The few driver calls that go around `cust`, and what the driver's failures mean to a user.
//!
//! `cust` reads a status as an enum of the codes of CUDA 11, and names only some of those. Calls
//! that can return others (a broken installation, a busy device, a kernel's fault) are declared
//! here with a plain number for a status.

use std::ffi::c_void;

use cust::CudaApiVersion;
use cust::error::CudaError;

use crate::{Error, Limit};

/// A `CUresult`.
#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
#[repr(transparent)]
pub struct Status(u32);

unsafe extern "C" {
    pub safe fn cuInit(flags: u32) -> Status;
    pub fn cuDevicePrimaryCtxRetain(context: *mut *mut c_void, device: i32) -> Status;
    pub fn cuDevicePrimaryCtxRelease_v2(device: i32) -> Status;
    pub fn cuMemAlloc_v2(address: *mut u64, bytes: usize) -> Status;
    pub fn cuMemFree_v2(address: u64) -> Status;
    pub fn cuMemcpyHtoD_v2(to: u64, from: *const u8, bytes: usize) -> Status;
    pub fn cuMemcpyDtoH_v2(to: *mut u8, from: u64, bytes: usize) -> Status;
    pub fn cuMemcpyDtoD_v2(to: u64, from: u64, bytes: usize) -> Status;
    pub fn cuMemsetD8_v2(to: u64, byte: u8, bytes: usize) -> Status;
}

impl Status {
    pub const NO_DEVICE: Self = Self(100);

    /// `action` completes "the GPU failed to".
    pub fn check(self, action: &str) -> Result<(), Error> {
        match self.0 {
            0 => Ok(()),
            _ => Err(self.error(action)),
        }
    }

    pub fn error(self, action: &str) -> Error {
        const DOCTOR: &str = "run `trs doctor`";
        let (problem, cure) = match self.0 {
            2 => return Error::Limit(Limit::DeviceMemory),
            34 => (
                "the CUDA driver that was loaded is the toolkit's stub",
                "take the `stubs` folder out of LD_LIBRARY_PATH and install NVIDIA's driver",
            ),
            46 => (
                "the GPU is busy, or reserved for another process",
                "see who holds it with `nvidia-smi`",
            ),
            100 => (
                "there is no CUDA device",
                "check `nvidia-smi` and CUDA_VISIBLE_DEVICES",
            ),
            214 | 226 => ("the GPU's memory failed", "check `nvidia-smi -q`"),
            702 => (
                "a display's watchdog stopped a kernel",
                "choose a GPU without a display by CUDA_VISIBLE_DEVICES",
            ),
            700 | 710 | 714..=719 => (
                "a kernel faulted",
                "make any `--ptx` file anew, else report this as a bug of trs",
            ),
            803 | 804 => (
                "the CUDA library does not match the kernel's NVIDIA driver",
                "restart the machine or reinstall the driver",
            ),
            code => {
                return unavailable(
                    format!("the GPU failed to {action} (CUDA error {code})"),
                    DOCTOR,
                );
            }
        };
        unavailable(format!("{problem} (CUDA error {})", self.0), cure)
    }
}

/// For the calls through `cust`, whose `Display` of an error asks the driver and can itself fail.
pub fn failed(action: &str) -> impl Fn(CudaError) -> Error {
    move |error| Status(error as u32).error(action)
}

/// `cust` has no name for "unsupported PTX version", so the versions are given with its catch-all.
pub fn cannot_load(error: CudaError, ptx: &str) -> Error {
    match error {
        CudaError::UnknownError | CudaError::NoBinaryForGpu => {
            let directive = |name| {
                let value = ptx.lines().find_map(|line| line.trim().strip_prefix(name));
                value.unwrap_or("?").trim().escape_debug()
            };
            unavailable(
                format!(
                    "the driver (CUDA {}) cannot load PTX {} for {}, which may be too new for it",
                    version().as_deref().unwrap_or("?"),
                    directive(".version"),
                    directive(".target"),
                ),
                "update the driver or make the PTX with an older compiler",
            )
        }
        CudaError::InvalidPtx | CudaError::InvalidImage => unavailable(
            "the driver finds the PTX invalid".into(),
            "see why with `ptxas`, and make any `--ptx` file anew",
        ),
        _ => failed("load the PTX")(error),
    }
}

/// The latest CUDA that the driver supports.
pub fn version() -> Option<String> {
    let version = CudaApiVersion::get().ok()?;
    Some(format!("{}.{}", version.major(), version.minor()))
}

pub fn unavailable(problem: String, cure: &str) -> Error {
    Error::Unavailable {
        problem,
        cure: format!("{cure}, or use `--engine cpu`"),
    }
}
