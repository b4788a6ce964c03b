//! The tuned schedule: lanes rewrite depth first, and touch only terms that are ready.
//!
//! `docs/tuned-schedule.md` explains the design. [`Tuned::REWRITE`] runs ready calls, and
//! [`Tuned::COLLECT`] moves what is alive to another space.

mod collect;
mod frame;
mod heap;
mod lane;
mod rewrite;
mod step;
#[cfg(test)]
mod tests;

pub use collect::Collection;
pub use frame::{Head, Link, NO_FRAME, frame_cells};
pub use heap::{Heap, SECOND_SPACE, node_cells};
pub use rewrite::Rewriting;
pub use step::Room;

use super::{Global, Kernel, Kernels};
use crate::RuleSet;

pub struct Tuned;

impl Tuned {
    pub const REWRITE: Kernel = Kernel(0);
    pub const COLLECT: Kernel = Kernel(1);
}

impl Kernels for Tuned {
    const PATH: &'static str = "gpu::tuned::Tuned";
    const NAMES: &'static [&'static str] = &["tuned_rewrite", "tuned_collect"];
    // Warps are independent. Small blocks spread a few of them over many multiprocessors, and two
    // warps a block are enough to fill one.
    const BLOCK: u32 = 64;
    const GRAIN: u32 = 16;

    type Params = Params;

    #[inline(always)]
    unsafe fn run<R: RuleSet>(kernel: Kernel, rules: &R, params: &Params, thread: u32) {
        let warp = thread / super::intrinsics::warp::SIZE;
        if warp >= params.warps {
            return;
        }
        // SAFETY: the caller's promise.
        unsafe {
            match kernel {
                Self::REWRITE => rewrite::run(rules, params, warp),
                _ => collect::run(params, warp),
            }
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Params {
    /// Where new cells go.
    pub heap: Heap,
    /// The address of each word. A parameter needs no register, but a sum that is hoisted does.
    pub control: [Global<u64>; Control::WORDS],
    /// The warps that take part.
    pub warps: u32,
    pub rewriting: Rewriting,
    pub collection: Collection,
}

impl Params {
    #[inline(always)]
    fn word(&self, which: Control) -> Global<u64> {
        self.control[which as usize]
    }
}

/// The words that all warps share. Only one lane of a warp writes them, always atomically. The host
/// sets [`Top`](Self::Top) before a launch, and clears the others.
#[derive(Clone, Copy)]
pub enum Control {
    /// The first cell that has not been handed out. It passes the limit when the space is full.
    Top,
    /// The lists of ready calls that were left for the next launch.
    Lists,
    Rewrites,
    /// Not zero if [`Rewrites`](Self::Rewrites) wrapped.
    Overflow,
    /// The rounds of the warp that ran longest.
    Rounds,
    /// Not zero once the root is a normal form.
    Done,
    /// That normal form.
    Result,
    /// Not zero if the collector must scan the same words again.
    Retry,
    /// The warps that ran out of work. A warp that calls the launch off adds 2^32.
    Idle,
}

impl Control {
    pub const WORDS: usize = Self::Idle as usize + 1;

    /// [`Params::control`] for words that lie together.
    pub fn addresses(first: Global<u64>) -> [Global<u64>; Self::WORDS] {
        core::array::from_fn(|index| first.at(index as u64))
    }
}
