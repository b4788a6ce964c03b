//! Marking, breadth first, with a cell to a lane.
//!
//! What a launch adds to the worklist is dealt out to all warps by the next. A deep structure would
//! take a launch for each level, so a warp keeps as many of its finds as it has lanes.

use super::referent;
use crate::Term;
use crate::gpu::intrinsics::warp;
use crate::gpu::tuned::{CallHead, ControlWord, TunedParams, frame_cells, node_cells};

/// # Safety
/// As for [`Kernels::run`](crate::gpu::Kernels::run), for all lanes of the warp together.
#[inline(always)]
pub unsafe fn mark(params: &TunedParams, warp: u32) {
    let (plan, lane) = (&params.collection, warp::lane());
    let (mut next, mut left) = plan.share_of(warp);
    let own = plan.scratch.at(warp * warp::SIZE);
    let (mut kept, mut round, mut chase) = (0, 0, plan.narrow_chase);
    // SAFETY: no cell is written. Each place on the worklist goes to one lane, and is read only by
    // a later launch. The barriers order the accesses to the warp's own entries.
    unsafe {
        while kept + left > 0 {
            let taken = left.min(warp::SIZE - kept);
            let words = if lane < kept {
                params.heap.load(own.at(lane).load())
            } else if lane - kept >= taken {
                [0, 0]
            } else if plan.has_roots() {
                [plan.roots.at(next + lane - kept).load(), 0]
            } else {
                params
                    .heap
                    .load(params.worklist.at(next + lane - kept).load())
            };
            (next, left, round) = (next + taken, left - taken, round + 1);

            let (one, other) = (claim(Term(words[0]), params), claim(Term(words[1]), params));
            let (before, total) = warp::prefix_sum(one.cells + other.cells);
            kept = if round < chase {
                total.min(warp::SIZE)
            } else {
                0
            };
            let mut listed = 0;
            if total > kept {
                listed =
                    warp::fetch_add(params.word(ControlWord::Listed), (total - kept).into()) as u32;
                chase = plan.chase;
            }
            warp::sync();
            for index in 0..one.cells + other.cells {
                let (found, offset) = match index.checked_sub(one.cells) {
                    None => (one.first, index),
                    Some(offset) => (other.first, offset),
                };
                if offset > 0 {
                    params.claim(found + offset);
                }
                let place = match (before + index).checked_sub(kept) {
                    None => own.at(before + index),
                    Some(past) => params.worklist.at(listed + past),
                };
                place.store(found + offset);
            }
            warp::sync();
        }
        if lane == 0 {
            params.word(ControlWord::Rounds).fetch_max(round.into());
        }
    }
}

/// A node or frame that this lane was the first to reach, unless it has no cells.
struct Claimed {
    first: u32,
    cells: u32,
}

/// # Safety
/// The word is alive, so it refers only to a whole node or frame.
#[inline(always)]
unsafe fn claim(word: Term, params: &TunedParams) -> Claimed {
    let first = referent(word);
    // SAFETY: a frame has a head, and the table has every symbol of a node or frame.
    let cells = unsafe {
        if first < params.young || !params.claim(first) {
            0
        } else if word.is_pending() {
            frame_cells(params.arity(CallHead::of_word(params.heap.word(first, 1).load()).symbol()))
        } else {
            node_cells(params.arity(word.head()))
        }
    };
    Claimed { first, cells }
}
