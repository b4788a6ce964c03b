//! What follows marking. The new place of a cell is the number of live cells before it.
//!
//! Each kernel is unsafe as [`Kernels::run`](crate::gpu::Kernels::run) is.

use super::referent;
use crate::Term;
use crate::gpu::intrinsics::warp;
use crate::gpu::tuned::{CELLS_A_MARK_WORD, Link, TunedParams};

/// The host launches this twice: to count the cells of each share, and then with the sums.
#[inline(always)]
pub unsafe fn rank(params: &TunedParams, warp: u32) {
    let plan = &params.collection;
    let (first, count) = plan.share_of(warp);
    // SAFETY: the marks and the entry are this warp's alone.
    unsafe {
        let (mut place, mut done) = (plan.scratch.at(warp).load(), 0);
        while done < count {
            let is_active = done + warp::lane() < count;
            let word = params.marks.at(first + done + warp::lane());
            let marks = if is_active { word.load() as u32 } else { 0 };
            let (before, total) = warp::prefix_sum(marks.count_ones());
            if is_active {
                word.store(u64::from(place + before) << 32 | u64::from(marks));
            }
            (place, done) = (place + total, done + warp::SIZE);
        }
        warp::sync();
        if warp::lane() == 0 {
            plan.scratch.at(warp).store(place);
        }
    }
}

#[inline(always)]
pub unsafe fn redirect(params: &TunedParams, warp: u32) {
    let plan = &params.collection;
    // SAFETY: a root or an old cell goes to one lane, since none is on the worklist twice.
    for_each_own(
        params,
        warp,
        #[inline(always)]
        |index| unsafe {
            if plan.has_roots() {
                let root = plan.roots.at(index);
                root.store(redirected(root.load(), params));
            } else {
                let cell = params.worklist.at(index).load();
                params.heap.store(cell, redirected_cell(cell, params));
            }
        },
    );
}

#[inline(always)]
pub unsafe fn slide(params: &TunedParams, warp: u32) {
    // SAFETY: each cell has a new place of its own, which this launch does not read.
    for_each_own(
        params,
        warp,
        #[inline(always)]
        |index| unsafe {
            let word = params.marks.at(index).load();
            let (mut marks, mut place) = (word as u32, (word >> 32) as u32);
            while marks != 0 {
                let cell = index * CELLS_A_MARK_WORD + marks.trailing_zeros();
                params
                    .collection
                    .to
                    .store(place, redirected_cell(cell, params));
                (marks, place) = (marks & (marks - 1), place + 1);
            }
        },
    );
}

/// Deals the launch's indices to its lanes in turn.
#[inline(always)]
fn for_each_own(params: &TunedParams, warp: u32, mut visit: impl FnMut(u32)) {
    let mut index = warp * warp::SIZE + warp::lane();
    while index < params.collection.count {
        visit(params.collection.first + index);
        index += params.warps * warp::SIZE;
    }
}

#[inline(always)]
unsafe fn redirected_cell(cell: u32, params: &TunedParams) -> [u64; 2] {
    // SAFETY: the caller's promise that the cell is alive.
    unsafe {
        let [first, second] = params.heap.load(cell);
        [redirected(first, params), redirected(second, params)]
    }
}

#[inline(always)]
unsafe fn redirected(word: u64, params: &TunedParams) -> u64 {
    let cell = referent(Term(word));
    if cell < params.young {
        return word;
    }
    // SAFETY: the marks of young cells are ranked, and now only read.
    let ranked = unsafe { params.marks.at(cell / CELLS_A_MARK_WORD).load() };
    let before = ranked as u32 & ((1 << (cell % CELLS_A_MARK_WORD)) - 1);
    let place = (ranked >> 32) as u32 + before.count_ones();
    match Term(word).is_pending() {
        true => Link(word).with_frame(place).0,
        false => Term(word).with_payload(place.into()).0,
    }
}
