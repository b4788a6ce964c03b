//! The machine that one lane gives to one rule function.
//!
//! The first call of a step stays in the lane's registers, to run next. Further ready calls go
//! on the lane's list, and a call with pending arguments waits in the heap until they wake it.

use super::frame::HELD_ARGS;
use super::lane::Lane;
use super::{Head, Link, NO_FRAME, frame_cells, node_cells};
use crate::{Machine, Meter, Place, Symbol, Term};

/// The words that a round asks for also bound its time. So many of them cost a cell.
const WORDS_A_CELL_OF_FUEL: u32 = 8;

/// The cells that a step needs in its lane's buffer. A node or frame never takes more cells than
/// the words that [`Machine::may_run`] is asked for.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Room {
    /// Never granted: for what is built once leave is refused, and for suspending the lane.
    pub reserve: u32,
    /// The least with which a step starts, so that it gets leave if it asks at once.
    pub least: u32,
    /// The most that a step is granted. Each round of a loop costs some of it even if it builds
    /// nothing, so that one lane cannot hold up its warp for long.
    pub fuel: u32,
}

impl Room {
    /// For rules whose [`Bounds::words`](crate::Bounds::words) are at most `words`.
    pub fn new(words: u32, fuel: u32) -> Self {
        let reserve = 2 * words + frame_cells(HELD_ARGS);
        let first_round = words + 1;
        Self {
            reserve,
            least: reserve + first_round,
            fuel: first_round + fuel,
        }
    }
}

pub(super) struct Step<'a> {
    lane: &'a mut Lane,
    /// Where the result of this step goes. A new call is made with this link, and keeps it unless
    /// another call consumes it.
    link: Link,
    /// Leave is refused past this cell.
    stop: u32,
    /// No frame after this one has a consumer yet, which spares reading its link.
    consumed: u32,
    /// The rewrites that are yet to be added to the lane's. They are too few to wrap.
    rewrites: u64,
}

impl<'a> Step<'a> {
    /// # Safety
    /// The lane holds no call and has `room.least` free cells, and the step is given only to the
    /// rules that `room` was made for, with arguments that this lane may read.
    #[inline(always)]
    pub unsafe fn new(lane: &'a mut Lane, link: Link, room: Room) -> Self {
        Self {
            stop: (lane.top + room.fuel).min(lane.end - room.reserve),
            lane,
            link,
            consumed: NO_FRAME,
            rewrites: 0,
        }
    }

    #[inline(always)]
    pub fn end(mut self) {
        self.count_many(self.rewrites);
    }

    /// Makes an argument of `frame` a consumer of `call`, and returns its stand-in.
    #[inline(always)]
    fn consume(&mut self, call: Term, frame: u32, argument: u32, sole: bool) -> Link {
        let producer = call.payload() as u32;
        let link = self.lane.heap.word(producer, 0);
        let earlier = if producer == NO_FRAME {
            self.lane.link
        } else if producer > self.consumed {
            self.consumed = producer;
            self.link
        } else {
            // SAFETY: this step wrote the frame, and no other lane has seen it.
            Link(unsafe { link.load() })
        };
        let more = earlier != self.link;
        let consumer = Link::new(frame, argument, sole, more);
        if producer == NO_FRAME {
            self.lane.link = consumer;
        } else {
            // SAFETY: as above.
            unsafe { link.store(consumer.0) };
        }
        if more { earlier } else { Link::NONE }
    }
}

/// The term for the call in `frame`. With [`NO_FRAME`] it is the call that the lane holds.
#[inline(always)]
fn pending(frame: u32) -> Term {
    Term::pending(frame.into())
}

/// Tells the compiler that `term` is a normal form. Else each call that is deferred with it would
/// carry the code to wait for it, which takes a third of the kernel and a dozen registers.
///
/// # Safety
/// It is not pending.
#[inline(always)]
pub(super) unsafe fn normal(term: Term) -> Term {
    // SAFETY: the caller's promise.
    unsafe { core::hint::assert_unchecked(!term.is_pending()) };
    term
}

impl Machine for Step<'_> {
    #[inline(always)]
    fn arg(&mut self, term: Term, _: Symbol, index: usize) -> Term {
        // SAFETY: rules read only arguments that exist, of normal forms that have reached this lane.
        unsafe { normal(self.lane.heap.argument(term.payload() as u32, index)) }
    }

    #[inline(always)]
    fn build(&mut self, _: Place, symbol: Symbol, args: &[Term]) -> Term {
        if args.is_empty() {
            return Term::immediate(symbol, 0);
        }
        let node = self.lane.allocate(node_cells(args.len()));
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
        let (heap, head) = (self.lane.heap, Head::new(symbol, args.len()));
        let frame = self.lane.allocate(frame_cells(args.len()));
        let state = match missing {
            0 => head.ready(core::mem::replace(&mut self.lane.list, frame)),
            _ => head.waiting(missing),
        };
        // SAFETY: the cells are fresh, and this lane's.
        unsafe {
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
        }
        pending(frame)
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
        (self.lane.head, self.lane.link) = (Head::new(symbol, args.len()), self.link);
        for (held, &arg) in self.lane.args.iter_mut().zip(args) {
            *held = arg;
        }
        pending(NO_FRAME)
    }

    #[inline(always)]
    fn may_run(&mut self, _: &mut Meter, words: u32) -> bool {
        let granted = self.lane.top + words < self.stop;
        if granted {
            self.stop -= 1 + words / WORDS_A_CELL_OF_FUEL;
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
}
