//! What a schedule tells the devices about its kernels.

use core::ops::Range;

use crate::RuleSet;

/// An index into [`Kernels::NAMES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Kernel(pub u32);

/// The kernels of one schedule.
pub trait Kernels: 'static {
    /// The path of this type below `trs_kernels`, for the source of its entry points.
    const PATH: &'static str;
    /// A type that does the same in less code, for rules that would take minutes to compile.
    const COMPACT_PATH: &'static str = Self::PATH;
    /// The name of each kernel's entry point in PTX.
    const NAMES: &'static [&'static str];
    /// The threads of a block. A GPU rounds a launch up to whole blocks, and the host does not.
    const BLOCK: u32;
    /// How many threads are work enough to hand to another host thread.
    const GRAIN: u32;

    /// What every kernel is given by value. It must be `repr(C)`.
    type Params: Copy + Sync;

    /// The work of one thread. It may not wait for another: the host runs them one after another.
    ///
    /// # Safety
    /// `params` describes live memory in the state that the kernel expects, made for `rules`, and
    /// each index is run once in a launch.
    unsafe fn run<R: RuleSet>(kernel: Kernel, rules: &R, params: &Self::Params, thread: u32);
}

/// Runs some threads of a launch in turn.
///
/// # Safety
/// As for [`Kernels::run`].
#[inline(always)]
pub unsafe fn run_threads<K: Kernels, R: RuleSet>(
    kernel: Kernel,
    rules: &R,
    params: &K::Params,
    threads: Range<u32>,
) {
    // A copy cannot be aliased by the kernel's stores, so its fields stay in registers.
    let params = *params;
    for thread in threads {
        // SAFETY: the caller's promise.
        unsafe { K::run(kernel, rules, &params, thread) }
    }
}

/// The type of [`simulate`]: what a library of compiled rules exports for a schedule.
pub type SimFn = unsafe extern "C" fn(kernel: Kernel, params: *const (), first: u32, end: u32);

/// [`run_threads`] behind a C interface.
///
/// # Safety
/// As for [`Kernels::run`], with `params` pointing to a `K::Params`.
pub unsafe extern "C" fn simulate<K: Kernels, R: RuleSet + Default>(
    kernel: Kernel,
    params: *const (),
    first: u32,
    end: u32,
) {
    // SAFETY: the caller's promise.
    unsafe { run_threads::<K, R>(kernel, &R::default(), &*params.cast(), first..end) }
}
