//! The memory of a device's heap, with what the collector needs beside it.

use std::ops::Range;

use trs_kernels::Term;
use trs_kernels::gpu::tuned::{CELLS_A_MARK_WORD, Tuned};

use crate::Error;
use crate::gpu::{Buffer, Session};

/// Sizes are multiples of this, so that generations share no word of marks.
pub const GRAIN: u32 = CELLS_A_MARK_WORD;

/// Leaves room for sums that are compared with a limit.
const MAX_CELLS: u32 = 7 << 29;

/// The cells, their entries on the worklist, and their marks.
const BYTES_A_GRAIN: usize = GRAIN as usize * (16 + 4) + 8;

pub struct HeapMemory<'a> {
    /// Two words to a cell.
    pub cells: Buffer<'a, Term>,
    /// Two entries to a word. Cells also pass through here when they slide.
    pub worklist: Buffer<'a, Term>,
    pub marks: Buffer<'a, u64>,
}

impl<'a> HeapMemory<'a> {
    /// The most cells that a new space could have.
    pub fn affordable(session: &Session<'_, Tuned>) -> Result<u32, Error> {
        let bytes = session.free_memory()?;
        // Drivers round allocations up.
        let cells = (bytes - bytes / 32) / BYTES_A_GRAIN * GRAIN as usize;
        Ok(cells.min(MAX_CELLS as usize) as u32)
    }

    /// One of `wanted` cells, or as near as the device grants, but no fewer than `least`. A space
    /// grows by moving, so one that would leave no memory for that takes all that there is.
    pub fn new(session: &'a Session<'a, Tuned>, least: u32, wanted: u32) -> Result<Self, Error> {
        let mut most = Self::affordable(session)?;
        if wanted <= most / 5 {
            most = wanted;
        }
        // A quarter of the cells must be a whole grain.
        let least = least.max(4 * GRAIN);
        if least > MAX_CELLS {
            return Err(Error::Limit(session.ceiling()?));
        }
        loop {
            let cells = most.max(least).next_multiple_of(GRAIN);
            match Self::of_size(session, cells as usize) {
                Err(Error::Limit(_)) if most > least => {
                    most = Self::affordable(session)?.min(most - most.div_ceil(16));
                }
                space => return space,
            }
        }
    }

    fn of_size(session: &'a Session<'a, Tuned>, cells: usize) -> Result<Self, Error> {
        Ok(Self {
            cells: session.allocate(2 * cells)?,
            worklist: session.allocate(cells / 2)?,
            marks: session.allocate(cells / GRAIN as usize)?,
        })
    }

    pub fn capacity(&self) -> u32 {
        (self.cells.len() / 2) as u32
    }

    pub fn clear_marks(&mut self, cells: Range<u32>) -> Result<(), Error> {
        let words = (cells.start / GRAIN) as usize..cells.end.div_ceil(GRAIN) as usize;
        self.marks.fill(words, 0)
    }
}

/// The index of a cell's first word.
pub fn word_of(cell: u32) -> usize {
    2 * cell as usize
}
