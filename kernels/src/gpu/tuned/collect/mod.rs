//! The kernels that collect garbage. They mark the young cells that are alive, and slide them down
//! to the old ones, in their order.
//!
//! Every word tells by itself what it refers to, so the unit of work is a cell. Only marking
//! follows references, and it changes no cell, so the host can give it up. The rest is spread evenly
//! over all lanes, whatever the shape of the term.

mod compact;
mod mark;

pub(super) use compact::{rank, redirect, slide};
pub(super) use mark::mark;

use super::{CellHeap, Link, NO_FRAME};
use crate::Term;
use crate::gpu::Global;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Collection {
    /// Words outside the heap, to mark from or to redirect. With none, the worklist is meant.
    pub roots: Global<u64>,
    /// The roots, entries of the worklist or words of marks that this launch is about.
    pub first: u32,
    pub count: u32,
    /// How many of them a warp marks from, or ranks.
    pub share: u32,
    /// For so many rounds a marking warp goes on with what it finds.
    pub chase: u32,
    /// And for so many, as long as that is no more than it has lanes for.
    pub narrow_chase: u32,
    /// While marking, an entry for each lane. While ranking, one for each warp: the new place of
    /// its first cell, to which it adds the number of its cells.
    pub scratch: Global<u32>,
    /// Where cells slide to. Within one launch that must not be where they are read.
    pub to: CellHeap,
}

impl Collection {
    #[inline(always)]
    fn has_roots(&self) -> bool {
        self.roots != Global::default()
    }

    /// The first of a warp's share, and how many it has.
    #[inline(always)]
    fn share_of(&self, warp: u32) -> (u32, u32) {
        let before = (warp * self.share).min(self.count);
        (self.first + before, self.share.min(self.count - before))
    }
}

/// The first cell of the node or frame that a word refers to, if any.
#[inline(always)]
fn referent(word: Term) -> u32 {
    if word.is_pending() {
        Link(word.0).frame()
    } else if word.has_node() {
        word.payload() as u32
    } else {
        NO_FRAME
    }
}
