//! An array of 16-byte cells, each of which is read or written by one instruction.
//!
//! A node is its arguments, padded to whole cells, and a boxed term holds the index of the first.

use crate::Term;
use crate::gpu::Global;

pub const CELLS_A_MARK_WORD: u32 = u32::BITS;

#[inline(always)]
pub const fn node_cells(arity: usize) -> u32 {
    arity.div_ceil(2) as u32
}

/// Its accesses are unsafe for the reasons given on [`Global`].
#[derive(Clone, Copy, Default)]
#[repr(transparent)]
pub struct CellHeap(Global<u64>);

impl CellHeap {
    /// The cells at `start`, the first of which has the index `origin`.
    pub fn new(start: Global<Term>, origin: u32) -> Self {
        Self(start.cast().at((2 * u64::from(origin)).wrapping_neg()))
    }

    /// Word `index`, counted from the start of `cell`.
    #[inline(always)]
    pub fn word(self, cell: u32, index: u32) -> Global<u64> {
        self.0.cast::<[u64; 2]>().at(cell).cast().at(index)
    }

    #[inline(always)]
    pub(super) unsafe fn load(self, cell: u32) -> [u64; 2] {
        // SAFETY: the caller's promise.
        unsafe { self.word(cell, 0).load_pair() }
    }

    #[inline(always)]
    pub(super) unsafe fn store(self, cell: u32, words: [u64; 2]) {
        // SAFETY: the caller's promise.
        unsafe { self.word(cell, 0).store_pair(words) }
    }

    /// Clears `cell` if it is the second of a sector. Reading a sector of which only a part has been
    /// written would fetch the rest from DRAM.
    #[inline(always)]
    pub(super) unsafe fn complete_sector(self, cell: u32) {
        if !cell.is_multiple_of(2) {
            // SAFETY: the caller's promise.
            unsafe { self.store(cell, [0, 0]) }
        }
    }

    /// Argument `index` of those from `first` on. It reads their whole cell, so that the compiler
    /// merges the loads of two neighbours.
    #[inline(always)]
    pub(super) unsafe fn argument(self, first: u32, index: usize) -> Term {
        // SAFETY: the caller's promise.
        let [even, odd] = unsafe { self.load(first + (index / 2) as u32) };
        Term(if index.is_multiple_of(2) { even } else { odd })
    }

    /// Writes `word(argument, index)` for each of `args`, from the cell `first` on.
    #[inline(always)]
    pub(super) unsafe fn store_arguments(
        self,
        first: u32,
        args: &[Term],
        mut word: impl FnMut(Term, u32) -> u64,
    ) {
        let mut index = 0;
        while let Some(&even) = args.get(index) {
            let even = word(even, index as u32);
            let odd = match args.get(index + 1) {
                Some(&odd) => word(odd, index as u32 + 1),
                None => 0,
            };
            // SAFETY: the caller's promise.
            unsafe { self.store(first + (index / 2) as u32, [even, odd]) };
            index += 2;
        }
    }
}
