//! The kernel that rewrites. A warp goes in rounds: idle lanes take work from their neighbours,
//! then each busy lane runs one call. No warp ever waits for another.

use super::lane::Lane;
use super::{Control, Link, NO_FRAME, Params, Room};
use crate::RuleSet;
use crate::gpu::Global;
use crate::gpu::intrinsics::warp;

/// Added to [`Control::Idle`] to make every warp stop.
const CALLED_OFF: u64 = 1 << 32;

#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct Rewriting {
    /// The lists of ready frames, as [`Link::to_list`]. There is at most one for each lane.
    pub input: Global<u64>,
    /// Room for `pieces` lists from each lane.
    pub output: Global<u64>,
    pub lists: u32,
    /// Into how many lists a lane may cut what it has left.
    pub pieces: u32,
    /// [`Control::Top`] at the start.
    pub young: u32,
    /// The end of the cells that may be handed out.
    pub limit: u32,
    /// The cells of a lane's buffer.
    pub buffer: u32,
    pub room: Room,
    /// The most rounds of a warp.
    pub rounds: u32,
    /// A warp looks at [`Control::Idle`] once in this many rounds, a power of two.
    pub poll: u32,
    /// Once this many warps have run out of work, a warp with work to spare calls the launch off.
    pub idle_warps: u32,
    /// Once this many have, any warp does.
    pub most_idle_warps: u32,
}

/// # Safety
/// As for [`Kernels::run`](crate::gpu::Kernels::run), for all lanes of the warp together.
#[inline(always)]
pub(super) unsafe fn run<R: RuleSet>(rules: &R, params: &Params, warp: u32) {
    let plan = &params.rewriting;
    // Neighbours in the input come from one warp, so they are dealt to different ones.
    let entry = warp::lane() * params.warps + warp;
    // SAFETY: the caller's promise. Every branch around a warp operation is taken by all lanes.
    unsafe {
        let list = match entry < plan.lists {
            true => Link(plan.input.at(entry).load()).frame(),
            false => NO_FRAME,
        };
        let mut lane = Lane::new(params.heap, list);
        let mut round = 0;
        let idleness = loop {
            warp::sync();
            let (busy, to_spare) = share(&mut lane);
            if !busy {
                break 1;
            }
            if round & (plan.poll - 1) == 0 && round > 0 {
                if round >= plan.rounds {
                    break 0;
                }
                let idle = warp::broadcast(params.word(Control::Idle).atomic_load());
                if idle >= plan.most_idle_warps.into()
                    || (to_spare && idle >= plan.idle_warps.into())
                {
                    break CALLED_OFF;
                }
            }
            if !refill(&mut lane, params) {
                break CALLED_OFF;
            }
            if lane.is_busy() {
                lane.step(rules, params);
            }
            round += 1;
        };
        leave_work(&mut lane, params);
        report(&lane, round, idleness, params);
    }
}

/// Gives each lane a call, as far as the warp has any. An idle lane takes the whole list of a busy
/// one, which costs no memory traffic. Returns whether any lane is busy, and whether calls are left.
#[inline(always)]
unsafe fn share(lane: &mut Lane) -> (bool, bool) {
    loop {
        // SAFETY: the caller has passed a barrier.
        unsafe { lane.load() };
        let idle = warp::ballot(!lane.is_busy());
        let givers = warp::ballot(lane.list != NO_FRAME);
        if idle == 0 || givers == 0 {
            return (idle != warp::ALL, givers != 0);
        }
        // The nth idle lane takes from the nth giver.
        let (peers, partners) = match lane.is_busy() {
            true => (givers, idle),
            false => (idle, givers),
        };
        let rank = warp::rank(peers);
        let offered = warp::shuffle(lane.list, warp::nth(givers, rank));
        if rank < partners.count_ones() {
            lane.list = if lane.is_busy() { NO_FRAME } else { offered };
        }
    }
}

/// Gives a new buffer to each busy lane that needs one. Returns whether the space had them.
#[inline(always)]
unsafe fn refill(lane: &mut Lane, params: &Params) -> bool {
    let plan = &params.rewriting;
    let in_need = lane.is_busy() && lane.end - lane.top < plan.room.least;
    let needy = warp::ballot(in_need);
    if needy == 0 {
        return true;
    }
    let cells = u64::from(needy.count_ones()) * u64::from(plan.buffer);
    // SAFETY: the word is only accessed atomically.
    let first = unsafe { warp::fetch_add(params.word(Control::Top), cells) };
    if first + cells > u64::from(plan.limit) {
        return false;
    }
    if in_need {
        lane.top = first as u32 + warp::rank(needy) * plan.buffer;
        lane.end = lane.top + plan.buffer;
    }
    true
}

/// Writes the warp's ready calls to the output, for the next launch to deal out.
#[inline(always)]
unsafe fn leave_work(lane: &mut Lane, params: &Params) {
    let plan = &params.rewriting;
    // SAFETY: no step has run since `share`, and the output has room for each piece.
    unsafe {
        lane.suspend();
        let mut pieces = plan.pieces;
        loop {
            let leavers = warp::ballot(lane.list != NO_FRAME);
            if leavers == 0 {
                return;
            }
            let first = warp::fetch_add(params.word(Control::Lists), leavers.count_ones().into());
            pieces -= 1;
            if lane.list != NO_FRAME {
                let entry = plan.output.at(first + u64::from(warp::rank(leavers)));
                entry.store(Link::to_list(lane.list).0);
                match pieces {
                    0 => lane.list = NO_FRAME,
                    _ => lane.split_list(),
                }
            }
        }
    }
}

#[inline(always)]
unsafe fn report(lane: &Lane, rounds: u32, idleness: u64, params: &Params) {
    let rewrites = warp::saturating_sum(lane.rewrites);
    if warp::lane() != 0 {
        return;
    }
    // SAFETY: these words are only accessed atomically.
    unsafe {
        params.word(Control::Idle).fetch_add(idleness);
        params.word(Control::Rounds).fetch_max(rounds.into());
        let before = params.word(Control::Rewrites).fetch_add(rewrites);
        if before.checked_add(rewrites).is_none() {
            params.word(Control::Overflow).atomic_store(1);
        }
    }
}
