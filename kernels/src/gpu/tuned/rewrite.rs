//! The kernel that rewrites. A warp goes in rounds: idle lanes find work, then each busy lane runs
//! one call. No warp ever waits for another.

use super::buffer::FreeCells;
use super::lane::Lane;
use super::machine::step;
use super::{ControlWord, Link, NO_FRAME, TunedParams};
use crate::RuleSet;
use crate::gpu::Global;
use crate::gpu::intrinsics::warp;

/// Added to [`ControlWord::Idle`] to make every warp stop.
const CALLED_OFF: u64 = 1 << 32;

/// A lane that has read so much ends its warp's launch, so that limits are looked at in time.
const MOST_READS: u32 = 1 << 16;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Rewriting {
    /// The lists of ready frames, as [`Link::to_list`]. Each lane starts with one, and the rest go
    /// to lanes that run out of work.
    pub input: Global<u64>,
    /// Room for `pieces` lists from each lane.
    pub output: Global<u64>,
    /// The free cells of each lane, which it keeps from launch to launch.
    pub free_cells: Global<[u64; 2]>,
    /// The normal form of each input term.
    pub results: Global<u64>,
    /// The rewrites of each, if there are several.
    pub counts: Global<u64>,
    pub terms: u32,
    pub lists: u32,
    /// The lanes of each warp that take work.
    pub width: u32,
    /// Into how many lists a lane may cut what it has left.
    pub pieces: u32,
    /// Tells this launch from every other that has made a young frame. See [`Link::EPOCHS`].
    pub epoch: u32,
    /// The end of the cells that may be handed out.
    pub limit: u32,
    /// The cells of a new buffer, beyond those that its first step needs. It is even.
    pub buffer: u32,
    /// What a step may spend on loops.
    pub fuel: u32,
    /// The most rounds of a warp.
    pub rounds: u32,
    /// A warp looks at [`ControlWord::Idle`] once in this many rounds, a power of two.
    pub poll: u32,
    /// Once this many warps have run out of work, a warp with work to spare calls the launch off.
    pub idle_warps: u32,
    /// Once this many have, any warp does.
    pub most_idle_warps: u32,
}

/// # Safety
/// As for [`Kernels::run`](crate::gpu::Kernels::run), for all lanes of the warp together.
#[inline(always)]
pub(super) unsafe fn run<R: RuleSet>(rules: &R, params: &TunedParams, warp: u32) {
    let plan = &params.rewriting;
    let kept = plan
        .free_cells
        .at(warp * warp::SIZE + warp::lane())
        .cast::<u64>();
    // SAFETY: the caller's promise. Every branch around a warp operation is taken by all lanes.
    unsafe {
        let mut lane = Lane::new(params.heap, FreeCells::of_words(kept.load_pair()));
        // Neighbours in the input come from one warp, so they are dealt to different ones.
        if warp::lane() < plan.width {
            take_input(&mut lane, warp::lane() * params.warps + warp, params);
        }
        let mut has_input = plan.lists > params.warps * plan.width;
        let (mut round, mut is_full) = (0, false);
        let idleness = loop {
            warp::sync();
            let to_spare = share(&mut lane, &mut has_input, params);
            if warp::ballot(lane.can_run()) == 0 {
                break 1;
            }
            if is_full {
                break CALLED_OFF;
            }
            if round & (plan.poll - 1) == 0 && round > 0 {
                if round >= plan.rounds || warp::ballot(lane.reads > MOST_READS) != 0 {
                    break 0;
                }
                let idle = warp::broadcast(params.word(ControlWord::Idle).atomic_load());
                if idle >= plan.most_idle_warps.into()
                    || (to_spare && idle >= plan.idle_warps.into())
                {
                    break CALLED_OFF;
                }
            }
            let reserved = match lane.can_run() {
                true => params.reserved_cells(lane.head.symbol()),
                false => 0,
            };
            is_full = !refill(&mut lane.free, reserved, params);
            if lane.can_run() && lane.free.room() >= reserved {
                step(&mut lane, reserved, rules, params);
            }
            round += 1;
        };
        let asks_host = warp::ballot(lane.asks_host) != 0;
        leave_work(&mut lane, params);
        kept.store_pair(lane.free.to_words());
        if plan.terms > 1 {
            lane.credit(params);
        }
        report(&lane, round, idleness, asks_host, params);
    }
}

#[inline(always)]
unsafe fn take_input(lane: &mut Lane, entry: u32, params: &TunedParams) {
    if entry < params.rewriting.lists {
        // SAFETY: each entry goes to one lane, which is idle.
        unsafe {
            let list = Link(params.rewriting.input.at(entry).load());
            lane.adopt(list.frame(), list.input(), params);
        }
    }
}

/// Gives each lane a call, as far as the input or the warp has any. An idle lane takes the whole
/// list of a busy one, which costs no memory traffic. Returns whether calls are left.
#[inline(always)]
unsafe fn share(lane: &mut Lane, has_input: &mut bool, params: &TunedParams) -> bool {
    // SAFETY: the caller has passed a barrier, and each list goes to one idle lane.
    unsafe {
        loop {
            lane.load();
            let is_idle = !lane.is_busy() && warp::lane() < params.rewriting.width;
            let idle = warp::ballot(is_idle);
            let givers = warp::ballot(lane.list != NO_FRAME);
            if idle == 0 || (givers == 0 && !*has_input) {
                return givers != 0;
            }
            if *has_input {
                let taken =
                    warp::fetch_add(params.word(ControlWord::Taken), idle.count_ones().into());
                let first = params.warps * params.rewriting.width + taken as u32;
                *has_input = first + idle.count_ones() < params.rewriting.lists;
                if is_idle {
                    take_input(lane, first + warp::rank(idle), params);
                }
                continue;
            }
            // The nth idle lane takes from the nth giver.
            let (peers, partners) = match lane.is_busy() {
                true => (givers, idle),
                false => (idle, givers),
            };
            let rank = warp::rank(peers);
            let giver = warp::nth(givers, rank);
            let (list, input) = (
                warp::shuffle(lane.list, giver),
                warp::shuffle(lane.input, giver),
            );
            if rank < partners.count_ones() && peers >> warp::lane() & 1 != 0 {
                lane.free.disown_calls();
                match is_idle {
                    true => lane.adopt(list, input, params),
                    false => lane.list = NO_FRAME,
                }
            }
        }
    }
}

/// Gives a new buffer to each lane that lacks its `reserved` cells. Returns whether all got one.
#[inline(always)]
unsafe fn refill(free: &mut FreeCells, reserved: u32, params: &TunedParams) -> bool {
    // A loop that is cut short costs rounds, and puts its lane out of step with the others.
    let plan = &params.rewriting;
    let in_need = reserved > 0 && free.room() < reserved + plan.buffer / 8;
    if warp::ballot(in_need) == 0 {
        return true;
    }
    let cells = if in_need { reserved + plan.buffer } else { 0 };
    let (before, total) = warp::prefix_sum(cells);
    // SAFETY: the word is only accessed atomically.
    let first = unsafe { warp::fetch_add(params.word(ControlWord::Top), total.into()) };
    if in_need && first + u64::from(before + cells) <= plan.limit.into() {
        free.disown_calls();
        free.top = first as u32 + before;
        free.end = free.top + cells;
    }
    first + u64::from(total) <= plan.limit.into()
}

/// Writes the warp's ready calls to the output, for the next launch to deal out.
#[inline(always)]
unsafe fn leave_work(lane: &mut Lane, params: &TunedParams) {
    let plan = &params.rewriting;
    // SAFETY: no step has run since `share`, and the output has room for each piece.
    unsafe {
        lane.suspend(params);
        let mut pieces = plan.pieces;
        loop {
            let leavers = warp::ballot(lane.list != NO_FRAME);
            if leavers == 0 {
                return;
            }
            let first =
                warp::fetch_add(params.word(ControlWord::Lists), leavers.count_ones().into());
            pieces -= 1;
            if lane.list != NO_FRAME {
                let entry = plan.output.at(first + u64::from(warp::rank(leavers)));
                let asks_host = core::mem::take(&mut lane.asks_host);
                entry.store(Link::to_list(lane.list, lane.input, asks_host).0);
                match pieces {
                    0 => lane.list = NO_FRAME,
                    _ => lane.split_list(),
                }
            }
        }
    }
}

#[inline(always)]
unsafe fn report(lane: &Lane, rounds: u32, idleness: u64, asks_host: bool, params: &TunedParams) {
    let rewrites = warp::saturating_sum(lane.rewrites);
    if warp::lane() != 0 {
        return;
    }
    // SAFETY: these words are only accessed atomically.
    unsafe {
        if asks_host {
            params.word(ControlWord::Asks).atomic_store(1);
        }
        params
            .word(ControlWord::Idle)
            .fetch_add(if asks_host { CALLED_OFF } else { idleness });
        params.word(ControlWord::Rounds).fetch_max(rounds.into());
        let before = params.word(ControlWord::Rewrites).fetch_add(rewrites);
        if before.checked_add(rewrites).is_none() {
            params.word(ControlWord::Overflow).atomic_store(1);
        }
    }
}
