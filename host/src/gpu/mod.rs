//! The engines that sweep: a schedule's host loop, over a CUDA device or over host threads.
//!
//! A schedule has two halves.
//!
//! - In `trs_kernels::gpu`, a type that implements [`Kernels`](trs_kernels::gpu::Kernels): the
//!   names of its kernels, the one `repr(C)` struct that they take, and the work of a thread. The
//!   entry points of PTX and of compiled libraries are generated from that.
//! - Here, a function from a [`Snapshot`](crate::Snapshot) to a `Snapshot`, given a [`Session`], the
//!   `Program` and the [`Watch`](crate::Watch). It puts the term into [`Buffer`]s, launches
//!   kernels, reports to the watch between launches, and reads the term back. It never learns which
//!   device it is on.
//!
//! A [`Device`] is found without creating a context. A [`Module`] is a schedule's kernels with the
//! rules of one program, loaded on a device. Both are kept from term to term, and shared between
//! threads. A `Session` lasts for one term, and stays on its thread.

mod device;
mod engine;
mod hint;
mod paper;
mod ptx;
mod rules;
mod source;
pub mod tuned;

pub use device::{Buffer, Device, Module, Session, Word, driver_version, is_driver_busy};
pub use ptx::{PtxCompiler, PtxRustc, write_rust_cuda_project};
pub(crate) use rules::GpuRules;
pub use source::KernelSource;
