//! The native operations that a rule function cannot do inline.

use trs_kernels::cpu::{State, payload};
use trs_kernels::{Builtin, Meter, Metered, Term};

use super::arithmetic::{self, Numbers, Quick};
use super::heap::Heap;
use super::worker::Job;
use crate::native::perform;

/// What [`State::context`] points at during a step.
pub struct Surroundings<'a> {
    pub job: &'a Job<'a>,
    pub heap: &'a mut Heap,
}

/// # Safety
/// The context is [`Surroundings`], the terms are alive, and there is room for the meter's words.
pub unsafe extern "C" fn call(
    state: &mut State,
    mut meter: Meter,
    op: Builtin,
    left: Term,
    right: Term,
) -> Metered {
    // SAFETY: the caller's promises. The nursery's free words are initialised, and no term's.
    let (numbers, room) = unsafe {
        let room = std::slice::from_raw_parts_mut(state.top, meter.words().max(0) as usize);
        (Numbers::in_place(), room)
    };
    match arithmetic::calculate(&numbers, op, [left, right], room) {
        Quick::Done(result, words) => {
            state.top = state.top.wrapping_add(words);
            meter.charge(words as u32);
            Metered(result, meter)
        }
        // The call is deferred, and so starts a step, with a new budget.
        Quick::NoRoom if meter.words() != state.budget => {
            meter.exhaust();
            Metered(Term::HOLE, meter)
        }
        // SAFETY: the caller's promises.
        _ => unsafe { in_full(state, meter, op, [left, right]) },
    }
}

/// A result goes in the nursery if the budget has the words for it, and else among the old terms,
/// which it may, since a number points at nothing else.
///
/// # Safety
/// As for [`call`].
#[inline(never)]
unsafe fn in_full(state: &mut State, mut meter: Meter, op: Builtin, pair: [Term; 2]) -> Metered {
    // SAFETY: the caller's promises.
    let (Surroundings { job, heap }, view) = unsafe {
        let surroundings = &mut *state.context.cast::<Surroundings<'_>>();
        let view = surroundings.job.view();
        (surroundings, view)
    };
    let args = &pair[..op.arity()];
    let mut words = 0;
    let (result, steps) = job.within_step(|allowance| {
        let answer = perform(&view, job.code.program().core(), op, args, allowance)?;
        words = answer.words();
        // The function has asked for the words of a call that it might defer.
        let is_young = words <= args.len() + 2 || words as i64 <= meter.words();
        let mut failure = Ok(());
        let result = answer.build(op, args, |head, args| {
            let node = if is_young {
                let start = state.top;
                state.top = start.wrapping_add(args.len());
                start
            } else {
                match heap.allocate(&job.memory, args.len()) {
                    Ok(start) => start,
                    Err(error) => {
                        failure = Err(error);
                        return Term::HOLE;
                    }
                }
            };
            // SAFETY: the words were just taken.
            unsafe { node.copy_from_nonoverlapping(args.as_ptr(), args.len()) };
            Term::boxed(head.symbol(), payload(node))
        });
        failure.map(|()| result)
    });
    meter.charge(
        steps
            .saturating_add(words as u64)
            .min(u64::from(Meter::MOST_WORDS) + 1) as u32,
    );
    if meter.is_spent() {
        meter.exhaust();
    }
    Metered(result.unwrap_or(Term::HOLE), meter)
}
