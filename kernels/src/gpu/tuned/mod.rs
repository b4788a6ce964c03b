//! The tuned schedule: lanes rewrite depth first, and touch only terms that are ready.
//!
//! `docs/tuned-schedule.md` explains the design. [`Tuned::REWRITE`] runs ready calls. The other
//! kernels collect garbage, and run in the order of their numbers.

mod buffer;
mod collect;
mod frame;
mod heap;
mod lane;
mod machine;
mod rewrite;

pub use buffer::reserved_cells;
pub use collect::Collection;
pub use frame::{ANSWER, CallHead, Link, NO_FRAME, frame_cells};
pub use heap::{CELLS_A_MARK_WORD, CellHeap, node_cells};
pub use rewrite::Rewriting;

use super::{Global, Kernel, Kernels};
use crate::{RuleSet, Symbol};

pub struct Tuned;

impl Tuned {
    pub const REWRITE: Kernel = Kernel(0);
    /// Finds the young cells that are alive.
    pub const MARK: Kernel = Kernel(1);
    /// Gives each of them its new place.
    pub const RANK: Kernel = Kernel(2);
    /// Makes roots and old cells refer to those places.
    pub const REDIRECT: Kernel = Kernel(3);
    /// Moves the cells there.
    pub const SLIDE: Kernel = Kernel(4);
}

impl Kernels for Tuned {
    const PATH: &'static str = "gpu::tuned::Tuned";
    const NAMES: &'static [&'static str] = &[
        "tuned_rewrite",
        "tuned_collect_mark",
        "tuned_collect_rank",
        "tuned_collect_redirect",
        "tuned_collect_slide",
    ];
    // Warps are independent. Small blocks spread a few of them over many multiprocessors, and two
    // warps a block are enough to fill one.
    const BLOCK: u32 = 64;
    const GRAIN: u32 = 16;

    type Params = TunedParams;

    #[inline(always)]
    unsafe fn run<R: RuleSet>(kernel: Kernel, rules: &R, params: &TunedParams, thread: u32) {
        let warp = thread / super::intrinsics::warp::SIZE;
        if warp >= params.warps {
            return;
        }
        // SAFETY: the caller's promise.
        unsafe {
            match kernel {
                Self::REWRITE => rewrite::run(rules, params, warp),
                Self::MARK => collect::mark(params, warp),
                Self::RANK => collect::rank(params, warp),
                Self::REDIRECT => collect::redirect(params, warp),
                _ => collect::slide(params, warp),
            }
        }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct TunedParams {
    pub heap: CellHeap,
    /// The cells before this one are old: they have survived a collection, or came from the host.
    pub young: u32,
    /// The warps that take part.
    pub warps: u32,
    /// A word for each [`CELLS_A_MARK_WORD`] cells, with a bit for each that is on the worklist. A
    /// collection puts the new place of the first such cell in the upper half.
    pub marks: Global<u64>,
    /// The cells that a collection must scan: first the old ones that may refer to young ones, and
    /// then those that it finds. It has room for every cell.
    pub worklist: Global<u32>,
    /// For each symbol, its arity and its [`reserved_cells`].
    pub symbols: Global<[u32; 2]>,
    /// The address of each word. A parameter needs no register, but a sum that is hoisted does.
    pub control: [Global<u64>; ControlWord::WORDS],
    pub rewriting: Rewriting,
    pub collection: Collection,
}

/// Their accesses are unsafe for the reasons given on [`Global`].
impl TunedParams {
    #[inline(always)]
    fn word(&self, which: ControlWord) -> Global<u64> {
        self.control[which as usize]
    }

    #[inline(always)]
    unsafe fn arity(&self, symbol: Symbol) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.symbols.at(symbol.0).cast::<u32>().load() as usize }
    }

    #[inline(always)]
    unsafe fn reserved_cells(&self, symbol: Symbol) -> u32 {
        // SAFETY: the caller's promise.
        unsafe { self.symbols.at(symbol.0).cast::<u32>().at(1_u32).load() }
    }

    /// Sets the mark of a cell. Returns whether this lane was the first to do so.
    #[inline(always)]
    unsafe fn claim(&self, cell: u32) -> bool {
        let bit = 1 << (cell % CELLS_A_MARK_WORD);
        // SAFETY: while cells are claimed, marks are only accessed atomically.
        unsafe { self.marks.at(cell / CELLS_A_MARK_WORD).fetch_or(bit) & bit == 0 }
    }

    /// The write barrier, for a cell that may now refer to a young one.
    #[inline(always)]
    unsafe fn remember(&self, cell: u32) {
        // SAFETY: each cell is listed once, in a place that no other lane gets.
        unsafe {
            if cell < self.young && self.claim(cell) {
                let place = self.word(ControlWord::Listed).fetch_add(1);
                self.worklist.at(place).store(cell);
            }
        }
    }
}

/// The words that all warps share, and only access atomically. The host sets [`Top`](Self::Top)
/// and [`Listed`](Self::Listed) before a launch, and clears the others.
#[derive(Clone, Copy)]
pub enum ControlWord {
    /// The first cell that has not been handed out. It passes the limit when the heap is full.
    Top,
    /// The length of the worklist.
    Listed,
    /// The lists that lanes took from the input after their first.
    Taken,
    /// The lists of ready calls that were left for the next launch.
    Lists,
    /// Not zero if one of those [asks the host](Link::asks_host).
    Asks,
    Rewrites,
    /// Not zero if [`Rewrites`](Self::Rewrites) wrapped.
    Overflow,
    /// The rounds of the warp that ran longest.
    Rounds,
    /// The warps that ran out of work. A warp that calls the launch off adds 2^32.
    Idle,
}

impl ControlWord {
    pub const WORDS: usize = Self::Idle as usize + 1;

    /// [`TunedParams::control`] for words that lie together.
    pub fn addresses(first: Global<u64>) -> [Global<u64>; Self::WORDS] {
        core::array::from_fn(|index| first.at(index as u64))
    }
}
