//! What the driver's failures mean to a user. The numbers are those of `CUresult` in `cuda.h`.

use super::CudaVersion;
use super::driver::Status;
use crate::{Error, Limit};

pub const NO_DEVICE: Status = 100;

/// `action` completes "the GPU failed to".
pub fn failed(action: &str) -> impl Fn(Status) -> Error {
    move |status| explain(status, action)
}

pub fn cannot_load(status: Status, ptx: &str, version: CudaVersion) -> Error {
    let directive = |name| {
        let value = ptx.lines().find_map(|line| line.trim().strip_prefix(name));
        value.unwrap_or("?").trim().escape_debug()
    };
    match status {
        222 => unavailable(
            format!(
                "PTX {} is too new for the driver ({version})",
                directive(".version"),
            ),
            "update the driver or make the PTX with an older compiler",
        ),
        209 => unavailable(
            format!("the GPU cannot run PTX for {}", directive(".target")),
            "make the PTX for sm_75, as `trs emit FILE --as ptx` does",
        ),
        status => explain(status, "load the PTX"),
    }
}

pub fn explain(status: Status, action: &str) -> Error {
    let failed_to = format!("the GPU failed to {action}");
    let (problem, cure) = match status {
        2 => return Error::Limit(Limit::DeviceMemory),
        34 => (
            "the CUDA driver that was loaded is the toolkit's stub",
            "take the `stubs` folder out of LD_LIBRARY_PATH and install NVIDIA's driver",
        ),
        46 => (
            "the GPU is busy, or reserved for another process",
            "see who holds it with `nvidia-smi`",
        ),
        NO_DEVICE => (
            "there is no CUDA device",
            "check `nvidia-smi` and CUDA_VISIBLE_DEVICES",
        ),
        200 | 218 => (
            "the driver finds the PTX invalid",
            "see why with `ptxas`, and make any `--ptx` file anew",
        ),
        214 | 220 | 226 => ("the GPU's memory failed", "check `nvidia-smi -q`"),
        221 | 223 => (
            "the driver's PTX compiler is missing or turned off",
            "install libnvidia-ptxjitcompiler and unset CUDA_DISABLE_PTX_JIT",
        ),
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
        _ => (&*failed_to, "run `trs doctor`"),
    };
    unavailable(format!("{problem} (CUDA error {status})"), cure)
}

pub fn unavailable(problem: String, cure: &str) -> Error {
    Error::Unavailable {
        problem,
        cure: format!("{cure}, or use `--engine cpu`"),
    }
}
