//! What one lane keeps in registers, and what it does without the rest of its warp.
//!
//! # Ordering
//! A lane that finishes a call writes the result into each consumer, and counts down the arguments
//! that the consumer lacks. Whoever brings that count to zero runs the consumer, and reads what the
//! others built.
//!
//! Work moves between warps only between launches. So all that a frame made in this launch waits
//! for is done by the warp that made it, and the barrier between two rounds orders it. The arguments
//! of an earlier frame may come from any warp. There a fence before the count releases the result,
//! and a fence after the last count acquires all of them.

use super::buffer::FreeCells;
use super::frame::HELD_ARGS;
use super::{CallHead, CellHeap, Link, NO_FRAME, TunedParams};
use crate::Term;
use crate::gpu::intrinsics::fence;

pub(super) struct Lane {
    pub heap: CellHeap,
    /// The call to run next, unless `head` is [`CallHead::NONE`].
    pub head: CallHead,
    pub link: Link,
    pub args: [Term; HELD_ARGS],
    /// Where that call is in the heap, if it is. With no head, it has yet to be loaded.
    pub frame: u32,
    /// Further ready frames, the newest first.
    pub list: u32,
    /// The input term that all these calls belong to.
    pub input: u32,
    /// Whether only the host can make the next call. The lane then rests until the launch ends.
    pub asks_host: bool,
    pub free: FreeCells,
    /// The arguments of nodes that it has read. One comparison can read thousands.
    pub reads: u32,
    pub rewrites: u64,
    /// The part of them that has been added to the count of an input term.
    credited: u64,
}

impl Lane {
    #[inline(always)]
    pub fn new(heap: CellHeap, free: FreeCells) -> Self {
        Self {
            heap,
            head: CallHead::NONE,
            link: Link::NONE,
            args: [Term(0); HELD_ARGS],
            frame: NO_FRAME,
            list: NO_FRAME,
            input: 0,
            asks_host: false,
            free,
            reads: 0,
            rewrites: 0,
            credited: 0,
        }
    }

    #[inline(always)]
    pub fn is_busy(&self) -> bool {
        self.head != CallHead::NONE
    }

    #[inline(always)]
    pub fn can_run(&self) -> bool {
        self.is_busy() && !self.asks_host
    }

    /// Takes over a list of ready frames.
    ///
    /// # Safety
    /// It has no work, and `input` is the term of the list.
    #[inline(always)]
    pub unsafe fn adopt(&mut self, list: u32, input: u32, params: &TunedParams) {
        if input != self.input {
            // SAFETY: its own term is one of the launch.
            unsafe { self.credit(params) };
        }
        (self.list, self.input) = (list, input);
    }

    /// Brings the count of its input term up to date.
    ///
    /// # Safety
    /// The launch has several input terms.
    #[inline(always)]
    pub unsafe fn credit(&mut self, params: &TunedParams) {
        let rewrites = self.rewrites - core::mem::replace(&mut self.credited, self.rewrites);
        if rewrites > 0 {
            // SAFETY: counts are only accessed atomically.
            unsafe { params.rewriting.counts.at(self.input).fetch_add(rewrites) };
        }
    }

    /// Unless it holds a call, loads the frame that it woke, or else the first of its list.
    ///
    /// # Safety
    /// The warp has passed a barrier since its last step.
    #[inline(always)]
    pub unsafe fn load(&mut self) {
        if self.is_busy() {
            return;
        }
        if self.frame == NO_FRAME {
            self.frame = self.list;
        }
        if self.frame == NO_FRAME {
            return;
        }
        // SAFETY: the frame is complete, and no other lane has it.
        unsafe {
            let [link, word] = self.heap.load(self.frame);
            (self.link, self.head) = (Link(link), CallHead::of_word(word));
            self.list = CallHead::next(word).unwrap_or(self.list);
            if self.head.has_first_cell() {
                let [first, second] = self.heap.load(self.frame + 1);
                (self.args[0], self.args[1]) = (Term(first), Term(second));
            }
            if self.head.has_second_cell() {
                let [third, fourth] = self.heap.load(self.frame + 2);
                (self.args[2], self.args[3]) = (Term(third), Term(fourth));
            }
        }
    }

    /// Gives a normal form to each of its consumers, and takes those that lacked nothing else.
    ///
    /// # Safety
    /// The link is that of the call that has just ended.
    #[inline(always)]
    pub unsafe fn deliver(&mut self, result: Term, mut link: Link, params: &TunedParams) {
        // SAFETY: only this lane has the link to each argument. The rest is ordered as the module says.
        unsafe {
            if link.frame() == NO_FRAME {
                return params.rewriting.results.at(self.input).store(result.0);
            }
            loop {
                let argument = self.heap.word(link.frame(), link.word());
                let next = if link.has_more() { argument.load() } else { 0 };
                argument.store(result.0);
                if link.frame() < params.young && result.has_node() {
                    params.remember(link.frame() + link.word() / 2);
                }
                if link.is_sole() || self.arrive(link, params) {
                    self.wake(link.frame(), params);
                }
                if !link.has_more() {
                    return;
                }
                link = Link(next);
            }
        }
    }

    /// Counts an argument as arrived. Returns whether it was the last.
    #[inline(always)]
    unsafe fn arrive(&self, link: Link, params: &TunedParams) -> bool {
        let shared = link.frame() < params.young || link.epoch() != params.rewriting.epoch;
        if shared {
            fence();
        }
        // SAFETY: until the count is zero, every access to this word is atomic.
        let before = unsafe { self.heap.word(link.frame(), 1).fetch_add(CallHead::ARRIVAL) };
        let last = CallHead::missing(before) == 1;
        if shared && last {
            fence();
        }
        last
    }

    #[inline(always)]
    unsafe fn wake(&mut self, frame: u32, params: &TunedParams) {
        if self.frame == NO_FRAME {
            self.frame = frame;
            return;
        }
        // SAFETY: the frame lacks nothing, so no other lane will touch it.
        unsafe {
            let word = self.heap.word(frame, 1);
            word.atomic_store(CallHead::of_word(word.atomic_load()).ready(self.list));
            params.remember(frame);
        }
        self.list = frame;
    }

    /// Puts the call that it holds on its list.
    ///
    /// # Safety
    /// It has not run since [`load`](Self::load).
    #[inline(always)]
    pub unsafe fn suspend(&mut self, params: &TunedParams) {
        if !self.is_busy() {
            return;
        }
        // SAFETY: the frame is this lane's. A call without one comes from a step, which has left
        // room for it.
        unsafe {
            if self.frame == NO_FRAME {
                let [first, second, third, fourth] = self.args;
                if self.head.has_second_cell() {
                    self.frame = self.free.frame(HELD_ARGS);
                    self.heap.store(self.frame + 2, [third.0, fourth.0]);
                } else {
                    self.frame = self.free.frame(2);
                }
                self.heap.store(self.frame + 1, [first.0, second.0]);
            }
            let header = [self.link.0, self.head.ready(self.list)];
            self.heap.store(self.frame, header);
            params.remember(self.frame);
        }
        self.list = self.frame;
    }

    /// Cuts the first frame off its list, to be a list of its own.
    ///
    /// # Safety
    /// The list is not empty, and the warp has passed a barrier since its last step.
    #[inline(always)]
    pub unsafe fn split_list(&mut self) {
        let word = self.heap.word(self.list, 1);
        // SAFETY: the frame is on this lane's list.
        unsafe {
            let before = word.load();
            word.store(CallHead::of_word(before).ready(NO_FRAME));
            self.list = CallHead::next(before).unwrap_or(NO_FRAME);
        }
    }
}
