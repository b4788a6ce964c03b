//! The kernels of the GPU schedules. They run as PTX on a device, and unchanged on host threads.

pub mod intrinsics;
mod kernel;
pub mod paper;
pub mod tuned;

pub use intrinsics::Global;
pub use kernel::{Kernel, Kernels, SimFn, run_threads, simulate};
