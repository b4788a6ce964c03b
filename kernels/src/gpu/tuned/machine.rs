//! One step of a lane, and the machine that it gives to the rule function.
//!
//! The first call of a step stays in the lane's registers, to run next. Further ready calls go
//! on the lane's list, and a call with pending arguments waits in the heap until they wake it.

use super::frame::HELD_ARGS;
use super::lane::Lane;
use super::{ANSWER, CallHead, Link, NO_FRAME, TunedParams, frame_cells, node_cells};
use crate::{Machine, Meter, Place, RuleSet, Symbol, Term};

/// The words that a round asks for also bound its time. So many of them cost a unit of fuel.
const WORDS_A_UNIT_OF_FUEL: u32 = 8;

/// A pending term holds its frame, and above that how many the step had made by then, up to this.
const LAST_SERIAL: u32 = (1 << (Term::PAYLOAD_BITS - u32::BITS)) - 1;

/// Runs the call that a lane holds.
///
/// # Safety
/// It is busy, and has the `reserved` cells of that call. `params` were made for `rules`.
#[inline(always)]
pub(super) unsafe fn step<R: RuleSet>(
    lane: &mut Lane,
    reserved: u32,
    rules: &R,
    params: &TunedParams,
) {
    let (heap, head, args, frame) = (lane.heap, lane.head, lane.args, lane.frame);
    let link = lane.free.start_call(lane.link);
    (lane.head, lane.frame) = (CallHead::NONE, NO_FRAME);
    // The old values would keep their registers for the whole step.
    (lane.link, lane.args) = (Link(0), [Term(0); HELD_ARGS]);
    if frame >= params.young {
        lane.free.release(frame, head);
    } else if frame != NO_FRAME {
        // SAFETY: the lane has loaded the frame. It may be remembered, so it must no longer refer
        // to the next on its list, which will be used again.
        unsafe { heap.word(frame, 1).store(0) };
    }
    let result = if head.symbol() == ANSWER {
        args[0]
    } else {
        let top = lane.free.top;
        let mut machine = LaneMachine {
            lane,
            params,
            link,
            reserved,
            fuel: params.rewriting.fuel as i32,
            made: 0,
            consumed: 0,
            rewrites: 0,
        };
        let result = rules.apply(
            &mut machine,
            head.symbol(),
            #[inline(always)]
            // SAFETY: a call is ready only with normal forms, and a wide one always has a frame.
            |index| unsafe {
                normal(match args.get(index) {
                    Some(&held) => held,
                    None => heap.argument(frame + 1, index),
                })
            },
        );
        machine.count_many(machine.rewrites);
        if lane.free.top != top {
            // SAFETY: a buffer is whole sectors.
            unsafe { heap.complete_sector(lane.free.top) };
        }
        result
    };
    if !result.is_pending() {
        lane.free.end_call(link, result);
        // SAFETY: the link is that of the call that has just ended.
        unsafe { lane.deliver(result, link, params) };
    }
}

struct LaneMachine<'a> {
    lane: &'a mut Lane,
    params: &'a TunedParams,
    /// Where the result of this step goes. A new call is made with this link, and keeps it unless
    /// another call consumes it.
    link: Link,
    /// Leave is refused with fewer free cells.
    reserved: u32,
    /// Each round of a loop costs some, so that one lane cannot hold up its warp for long.
    fuel: i32,
    /// The frames of this step so far.
    made: u32,
    /// No later frame than this has a consumer yet, which spares reading its link.
    consumed: u32,
    /// The rewrites that are yet to be added to the lane's. They are too few to wrap.
    rewrites: u64,
}

impl LaneMachine<'_> {
    /// Makes an argument of `frame` a consumer of `call`, and returns its stand-in.
    #[inline(always)]
    fn consume(&mut self, call: Term, frame: u32, argument: u32, sole: bool) -> Link {
        let (producer, serial) = (call.payload() as u32, (call.payload() >> 32) as u32);
        let link = self.lane.heap.word(producer, 0);
        let earlier = if producer == NO_FRAME {
            self.lane.link
        } else if serial > self.consumed {
            self.consumed = serial;
            self.link
        } else {
            // SAFETY: this step wrote the frame, and no other lane has seen it.
            Link(unsafe { link.load() })
        };
        let more = earlier != self.link;
        let consumer = Link::new(frame, argument, sole, more).made_in(self.params.rewriting.epoch);
        if producer == NO_FRAME {
            self.lane.link = consumer;
        } else {
            // SAFETY: as above.
            unsafe { link.store(consumer.0) };
        }
        if more { earlier } else { Link::NONE }
    }
}

/// Tells the compiler that `term` is a normal form. Else each call that is deferred with it would
/// carry the code to wait for it, which takes a third of the kernel and a dozen registers.
///
/// # Safety
/// It is not pending.
#[inline(always)]
unsafe fn normal(term: Term) -> Term {
    // SAFETY: the caller's promise.
    unsafe { core::hint::assert_unchecked(!term.is_pending()) };
    term
}

impl Machine for LaneMachine<'_> {
    #[inline(always)]
    fn arg(&mut self, term: Term, _: Symbol, index: usize) -> Term {
        self.lane.reads += 1;
        // SAFETY: rules read only arguments that exist, of normal forms that have reached this lane.
        unsafe { normal(self.lane.heap.argument(term.payload() as u32, index)) }
    }

    #[inline(always)]
    fn build(&mut self, _: Place, symbol: Symbol, args: &[Term]) -> Term {
        if args.is_empty() {
            return Term::immediate(symbol, 0);
        }
        let node = self.lane.free.node(node_cells(args.len()));
        // SAFETY: the cells are fresh, and this lane's.
        unsafe { self.lane.heap.store_arguments(node, args, |arg, _| arg.0) };
        Term::boxed(symbol, node.into())
    }

    #[inline(always)]
    fn defer(&mut self, _: Place, symbol: Symbol, args: &[Term]) -> Term {
        let mut missing = 0;
        for arg in args {
            missing += u32::from(arg.is_pending());
        }
        let (heap, head) = (self.lane.heap, CallHead::new(symbol, args.len()));
        // SAFETY: the cells are free, and this lane's.
        unsafe {
            let frame = self.lane.free.frame(args.len());
            let state = match missing {
                0 => head.ready(core::mem::replace(&mut self.lane.list, frame)),
                _ => head.waiting(missing),
            };
            heap.store(frame, [self.link.0, state]);
            heap.store_arguments(
                frame + 1,
                args,
                #[inline(always)]
                |arg, index| match arg.is_pending() {
                    true => self.consume(arg, frame, index, missing == 1).0,
                    false => arg.0,
                },
            );
            if !frame_cells(args.len()).is_multiple_of(2) {
                heap.store(frame + frame_cells(args.len()), [0, 0]);
            }
            self.made += 1;
            Term::pending(u64::from(self.made.min(LAST_SERIAL)) << 32 | u64::from(frame))
        }
    }

    /// Only this holds a call in registers. If a loop that runs out of fuel could, they would be
    /// taken in every loop.
    #[inline(always)]
    fn call(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term {
        if args.len() > HELD_ARGS || self.lane.is_busy() {
            for &arg in args {
                // SAFETY: rule functions call on normal forms.
                unsafe { normal(arg) };
            }
            return self.defer(place, symbol, args);
        }
        (self.lane.head, self.lane.link) = (CallHead::new(symbol, args.len()), self.link);
        for (held, &arg) in self.lane.args.iter_mut().zip(args) {
            *held = arg;
        }
        Term::pending(NO_FRAME.into())
    }

    #[inline(always)]
    fn ask_host(&mut self) {
        self.lane.asks_host = true;
    }

    #[inline(always)]
    fn may_run(&mut self, _: &mut Meter, words: u32) -> bool {
        let granted = self.fuel >= 0 && self.lane.free.room() >= self.reserved;
        if granted {
            self.fuel -= (1 + words / WORDS_A_UNIT_OF_FUEL) as i32;
        }
        granted
    }

    #[inline(always)]
    fn count(&mut self, _: &mut Meter, rewrites: u32) {
        self.rewrites += u64::from(rewrites);
    }

    #[inline(always)]
    fn count_many(&mut self, rewrites: u64) {
        self.lane.rewrites = self.lane.rewrites.saturating_add(rewrites);
    }

    #[inline(always)]
    fn counted(&self, _: Meter) -> u64 {
        self.lane.rewrites.wrapping_add(self.rewrites)
    }

    #[inline(always)]
    fn fill(&mut self, node: Term, index: usize, value: Term) {
        let hole = self.lane.heap.word(node.payload() as u32, index as u32);
        // SAFETY: only the call that fills a hole can reach its node.
        unsafe { hole.store(value.0) }
    }

    #[inline(always)]
    fn fill_later(&mut self, node: Term, index: usize, value: Term) {
        self.fill(node, index, value);
        // SAFETY: the cell is of this heap.
        unsafe {
            self.params
                .remember(node.payload() as u32 + index as u32 / 2)
        }
    }
}
