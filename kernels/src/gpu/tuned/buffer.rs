//! The free cells of one lane. Nodes come from the start of its buffer, and frames from the end.
//!
//! A frame takes whole sectors. The lane knows which of its latest sectors hold a frame that has
//! run, and uses those first. So its frames lie like a stack, in a few lines of the cache.
//!
//! Nodes lie like a stack too, while a lane works alone. A call's nodes can be reached only through
//! its result, so if that has no node they are all dead.

use super::frame::HELD_ARGS;
use super::{CallHead, Link, NO_FRAME, frame_cells};
use crate::Term;

const CELLS_A_SECTOR: u32 = 2;

/// The free cells that a step needs, if it makes at most `words` words without further leave.
/// No node or frame takes more cells than words, and the lane must be left room to be suspended.
pub const fn reserved_cells(words: u32) -> u32 {
    words.saturating_add(sectors(HELD_ARGS) * CELLS_A_SECTOR + 1) & !1
}

#[inline(always)]
const fn sectors(arity: usize) -> u32 {
    frame_cells(arity).div_ceil(CELLS_A_SECTOR)
}

pub(super) struct FreeCells {
    pub top: u32,
    pub end: u32,
    /// The last frame that came from the end of a buffer.
    latest: u32,
    /// A bit for each sector from there on that is free again.
    vacant: u32,
    /// The calls that have started and not ended since the lane last shared work or got a buffer.
    /// They nest, and all that it has built since each started is part of that call.
    own_calls: u32,
}

impl FreeCells {
    /// As it was left by [`to_words`](Self::to_words). Zeros stand for no cells.
    #[inline(always)]
    pub fn of_words([buffer, frames]: [u64; 2]) -> Self {
        Self {
            top: buffer as u32,
            end: (buffer >> 32) as u32,
            latest: frames as u32,
            vacant: (frames >> 32) as u32,
            own_calls: 0,
        }
    }

    #[inline(always)]
    pub fn to_words(&self) -> [u64; 2] {
        let join = |low: u32, high: u32| u64::from(high) << 32 | u64::from(low);
        [join(self.top, self.end), join(self.latest, self.vacant)]
    }

    #[inline(always)]
    pub fn room(&self) -> u32 {
        self.end - self.top
    }

    /// For each step: gives the link that stands for its call, which the call's later steps inherit.
    #[inline(always)]
    pub fn start_call(&mut self, link: Link) -> Link {
        self.own_calls += u32::from(link.can_start());
        if link.can_start() {
            link.start(self.top)
        } else {
            link
        }
    }

    /// Takes back the nodes of a call that has ended, unless its result may refer to them.
    #[inline(always)]
    pub fn end_call(&mut self, link: Link, result: Term) {
        if link.has_started() && self.own_calls > 0 {
            self.own_calls -= 1;
            if !result.has_node() {
                self.top -= link.cells_since_start(self.top);
            }
        }
    }

    /// Called when work or cells change hands. No call that has started will give its nodes back.
    #[inline(always)]
    pub fn disown_calls(&mut self) {
        self.own_calls = 0;
    }

    #[inline(always)]
    pub fn node(&mut self, cells: u32) -> u32 {
        debug_assert!(cells <= self.room(), "a step went past its buffer");
        self.top += cells;
        self.top - cells
    }

    #[inline(always)]
    pub fn frame(&mut self, arity: usize) -> u32 {
        let sectors = sectors(arity);
        let fitting = match sectors {
            1 => self.vacant,
            2 => self.vacant & self.vacant >> 1,
            _ => 0,
        };
        let frame = if fitting != 0 {
            let sector = u32::BITS - 1 - fitting.leading_zeros();
            self.vacant ^= (2 * sectors - 1) << sector;
            self.latest + sector * CELLS_A_SECTOR
        } else {
            debug_assert!(
                sectors * CELLS_A_SECTOR <= self.room(),
                "a step went past its buffer"
            );
            let is_adjacent = self.latest == self.end && sectors < u32::BITS;
            self.vacant = if is_adjacent {
                self.vacant << sectors
            } else {
                0
            };
            self.end -= sectors * CELLS_A_SECTOR;
            self.latest = self.end;
            self.end
        };
        // SAFETY: a buffer never holds the first cell of the heap. Knowing that, the compiler tells
        // a new frame from the call in registers without a test.
        unsafe { core::hint::assert_unchecked(frame != NO_FRAME) };
        frame
    }

    /// Takes back a young frame whose call this lane is making, unless it is far from the latest.
    /// Its arguments last until the next frame is made.
    #[inline(always)]
    pub fn release(&mut self, frame: u32, head: CallHead) {
        let sector = frame.wrapping_sub(self.latest) / CELLS_A_SECTOR;
        if sector < u32::BITS && self.latest != NO_FRAME {
            self.vacant |= if head.has_second_cell() { 3 } else { 1 } << sector;
        }
    }
}
