//! The kernel that collects garbage, by copying breadth first as Cheney's algorithm does.
//!
//! A launch scans some words, one to a lane, and moves what they refer to. The host goes on with
//! the words that were copied, until there are none. A narrow structure would take a launch for each
//! level, so a warp may also scan its own copies at once. The next launch finds those words done.
//!
//! A lane claims a node or frame by swapping its first word for a marker, and later writes the new
//! place there. A lane that finds the claim but not yet the place does not wait: it leaves its word
//! for another launch. Nothing but the place is read from another warp, so no fence is needed.

use super::{Control, Head, Heap, Link, NO_FRAME, Params, SECOND_SPACE, frame_cells, node_cells};
use crate::Term;
use crate::gpu::Global;
use crate::gpu::intrinsics::warp;

const CLAIMED: Term = Term::marker(NO_FRAME as u64);

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Collection {
    pub from: Heap,
    /// The arity of each symbol.
    pub arities: Global<u32>,
    /// What to scan: roots, or words that an earlier launch copied.
    pub words: Global<u64>,
    pub count: u32,
    /// How many of them each warp scans.
    pub share: u32,
    /// For how many rounds a warp goes on with its own copies.
    pub chase: u32,
    /// The [`SECOND_SPACE`] bit of the space that is being emptied.
    pub from_origin: u32,
}

/// # Safety
/// As for [`Kernels::run`](crate::gpu::Kernels::run), for all lanes of the warp together.
#[inline(always)]
pub(super) unsafe fn run(params: &Params, warp: u32) {
    let plan = &params.collection;
    let start = (warp * plan.share).min(plan.count);
    let (mut words, mut left) = (plan.words.at(start), plan.share.min(plan.count - start));
    // The latest run of adjacent cells that this warp has copied and not scanned.
    let mut copies = 0..0;
    let mut rounds = left.div_ceil(warp::SIZE) + plan.chase;
    let (mut given, mut retry) = (true, false);
    while rounds > 0 && left > 0 {
        // SAFETY: the words are this warp's alone, and the barrier orders its own copies.
        let (first, cells, done) = unsafe {
            warp::sync();
            scan(words.at(warp::lane()), warp::lane() < left, params)
        };
        retry |= given && !done;
        if first == copies.end {
            copies.end += cells;
        } else if cells > 0 {
            copies = first..first + cells;
        }
        (words, left) = (words.at(warp::SIZE), left.saturating_sub(warp::SIZE));
        if left == 0 {
            (words, left) = (
                params.heap.word(copies.start, 0),
                2 * (copies.end - copies.start),
            );
            (copies, given) = (0..0, false);
        }
        rounds -= 1;
    }
    if warp::ballot(retry) != 0 && warp::lane() == 0 {
        // SAFETY: the word is only accessed atomically.
        unsafe { params.word(Control::Retry).atomic_store(1) };
    }
}

/// Moves what the word at `place` refers to, in each lane that is `active`. Returns the first cell
/// and the number of cells that the warp copied, and whether this lane's word is done.
#[inline(always)]
unsafe fn scan(place: Global<u64>, active: bool, params: &Params) -> (u32, u32, bool) {
    let plan = &params.collection;
    // SAFETY: a word refers only to whole nodes and frames. Their first words are accessed
    // atomically, the others are only read, and the new space has room for all of the old.
    unsafe {
        let word = Term(if active { place.load() } else { 0 });
        let old = referent(word);
        let moves = old != NO_FRAME && old & SECOND_SPACE == plan.from_origin;
        if warp::ballot(moves) == 0 {
            return (NO_FRAME, 0, true);
        }
        let forwarding = plan.from.word(old, 0);
        let (mut first_word, mut cells) = (CLAIMED, 0);
        if moves {
            first_word = Term(forwarding.atomic_load());
            if !first_word.is_marker() {
                first_word = Term(forwarding.compare_and_swap(first_word.0, CLAIMED.0));
            }
            if !first_word.is_marker() {
                cells = size(word, old, plan);
            }
        }

        let (before, total) = warp::prefix_sum(cells);
        let first = match total {
            0 => NO_FRAME,
            _ => warp::fetch_add(params.word(Control::Top), total.into()) as u32,
        };
        if cells > 0 {
            let new = first + before;
            forwarding.atomic_store(Term::marker(new.into()).0);
            let second_word = plan.from.word(old, 1).load();
            params.heap.store(new, [first_word.0, second_word]);
            for cell in 1..cells {
                params.heap.store(new + cell, plan.from.load(old + cell));
            }
            first_word = Term::marker(new.into());
        }
        warp::sync();

        if moves && first_word == CLAIMED {
            first_word = Term(forwarding.atomic_load());
        }
        if first_word != CLAIMED {
            let new = first_word.marker_content();
            place.store(match word.is_pending() {
                true => Link(word.0).with_frame(new as u32).0,
                false => word.with_payload(new).0,
            });
        }
        (first, total, !moves || first_word != CLAIMED)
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

/// The cells of the node or frame at `cell`, to which `word` refers.
#[inline(always)]
unsafe fn size(word: Term, cell: u32, plan: &Collection) -> u32 {
    // SAFETY: a frame has a head, and the table has every symbol of a node or frame.
    unsafe {
        if word.is_pending() {
            let symbol = Head::of_word(plan.from.word(cell, 1).load()).symbol();
            frame_cells(plan.arities.at(symbol.0).load() as usize)
        } else {
            node_cells(plan.arities.at(word.head().0).load() as usize)
        }
    }
}
