//! The machine that one lane gives to one rule function.
//!
//! The first ready call of a step stays in the lane's registers, to run next. Further ready calls go
//! on the lane's list, and a call with pending arguments waits in the heap until they wake it.

use super::frame::HELD_ARGS;
use super::lane::Lane;
use super::{Head, Link, NO_FRAME, frame_cells, node_cells};
use crate::{Machine, Meter, Place, Symbol, Term};

/// The cells that a step needs in its lane's buffer. A node or frame never takes more cells than
/// the words that [`Machine::may_run`] is asked for.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
pub struct Room {
    /// Never granted: for what is built once leave is refused, and for suspending the lane.
    pub reserve: u32,
    /// The least with which a step starts, so that its first request is granted.
    pub least: u32,
    /// The most that a step is granted. Each round of a loop costs a cell too, so that one lane
    /// cannot hold up its warp for long.
    pub fuel: u32,
}

impl Room {
    /// For rules whose [`Bounds::words`](crate::Bounds::words) are at most `words`.
    pub fn new(words: u32, fuel: u32) -> Self {
        let reserve = 2 * words + frame_cells(HELD_ARGS);
        let first_round = 2 * words + 1;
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
    /// The calls deferred so far. A pending term holds its number, modulo 32, above its frame.
    deferred: u32,
    /// Bit n is clear if no call with the number n has a consumer, which spares reading its link.
    consumed: u32,
    few: u64,
    many: u64,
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
            deferred: 0,
            consumed: 0,
            few: 0,
            many: 0,
        }
    }

    #[inline(always)]
    pub fn rewrites(&self) -> u64 {
        self.many.saturating_add(self.few)
    }

    #[inline(always)]
    fn pending(&mut self, frame: u32) -> Term {
        let number = self.deferred % 32;
        self.deferred += 1;
        Term::pending(u64::from(number) << 32 | u64::from(frame))
    }

    #[inline(always)]
    fn defer_ready(&mut self, symbol: Symbol, args: &[Term]) -> Term {
        let head = Head::new(symbol, args.len());
        let lane = &mut *self.lane;
        if args.len() <= HELD_ARGS && lane.head == Head::NONE {
            (lane.head, lane.link) = (head, self.link);
            for (held, &arg) in lane.args.iter_mut().zip(args) {
                *held = arg;
            }
            return self.pending(NO_FRAME);
        }
        let frame = lane.allocate(frame_cells(args.len()));
        // SAFETY: the cells are fresh, and this lane's.
        unsafe {
            lane.heap.store(frame, [self.link.0, head.ready(lane.list)]);
            lane.heap.store_arguments(frame + 1, args, |arg, _| arg.0);
        }
        lane.list = frame;
        self.pending(frame)
    }

    /// Makes an argument of `frame` a consumer of `call`, and returns its stand-in.
    #[inline(always)]
    fn consume(&mut self, call: Term, frame: u32, argument: u32, sole: bool) -> Link {
        let (producer, bit) = (call.payload() as u32, 1 << (call.payload() >> 32 & 31));
        let link = self.lane.heap.word(producer, 0);
        let earlier = if self.consumed & bit == 0 {
            self.link
        } else if producer == NO_FRAME {
            self.lane.link
        } else {
            // SAFETY: this step wrote the frame, and no other lane has seen it.
            Link(unsafe { link.load() })
        };
        let more = self.consumed & bit != 0 && earlier != self.link;
        self.consumed |= bit;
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

impl Machine for Step<'_> {
    #[inline(always)]
    fn arg(&mut self, term: Term, _: Symbol, index: usize) -> Term {
        // SAFETY: rules read only arguments that exist, of terms that have reached this lane.
        unsafe { self.lane.heap.argument(term.payload() as u32, index) }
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
        if missing == 0 {
            return self.defer_ready(symbol, args);
        }
        let (heap, head) = (self.lane.heap, Head::new(symbol, args.len()));
        let frame = self.lane.allocate(frame_cells(args.len()));
        // SAFETY: the cells are fresh, and this lane's.
        unsafe {
            heap.store(frame, [self.link.0, head.waiting(missing)]);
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
        self.pending(frame)
    }

    #[inline(always)]
    fn call(&mut self, _: Place, symbol: Symbol, args: &[Term]) -> Term {
        self.defer_ready(symbol, args)
    }

    #[inline(always)]
    fn may_run(&mut self, _: &mut Meter, words: u32) -> bool {
        let granted = self.lane.top + words < self.stop;
        if granted {
            self.stop -= 1;
        }
        granted
    }

    #[inline(always)]
    fn count(&mut self, _: &mut Meter, rewrites: u32) {
        self.few += u64::from(rewrites);
    }

    #[inline(always)]
    fn count_many(&mut self, rewrites: u64) {
        self.many = self.many.saturating_add(rewrites);
    }

    #[inline(always)]
    fn counted(&self, _: Meter) -> u64 {
        self.many.wrapping_add(self.few)
    }

    #[inline(always)]
    fn fill(&mut self, node: Term, index: usize, value: Term) {
        let hole = self.lane.heap.word(node.payload() as u32, index as u32);
        // SAFETY: only the call that fills a hole can reach its node.
        unsafe { hole.store(value.0) }
    }
}
