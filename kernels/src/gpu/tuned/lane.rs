//! What one lane keeps in registers, and what it does without the rest of its warp.
//!
//! # Ordering
//! A lane that finishes a call writes the result into each consumer, and counts down the arguments
//! that the consumer lacks. Whoever brings that count to zero runs the consumer, and reads what the
//! others built.
//!
//! Work moves between warps only between launches. So all that a *young* frame, one made in this
//! launch, waits for is done by the warp that made it, and the barrier between two rounds orders
//! it. The arguments of an older frame may come from any warp. There a fence before the count
//! releases the result, and a fence after the last count acquires all of them.

use super::frame::HELD_ARGS;
use super::step::{Step, normal};
use super::{Control, Head, Heap, Link, NO_FRAME, Params, frame_cells};
use crate::gpu::intrinsics::fence;
use crate::{RuleSet, Term};

pub(super) struct Lane {
    pub heap: Heap,
    /// The call to run next, unless `head` is [`Head::NONE`].
    pub head: Head,
    pub link: Link,
    pub args: [Term; HELD_ARGS],
    /// Where that call is in the heap, if it is. With no head, it has yet to be loaded.
    pub frame: u32,
    /// Further ready frames, the newest first.
    pub list: u32,
    /// The free cells of the lane's own buffer.
    pub top: u32,
    pub end: u32,
    pub rewrites: u64,
}

impl Lane {
    #[inline(always)]
    pub fn new(heap: Heap, list: u32) -> Self {
        Self {
            heap,
            head: Head::NONE,
            link: Link::NONE,
            args: [Term(0); HELD_ARGS],
            frame: NO_FRAME,
            list,
            top: 0,
            end: 0,
            rewrites: 0,
        }
    }

    #[inline(always)]
    pub fn is_busy(&self) -> bool {
        self.head != Head::NONE
    }

    #[inline(always)]
    pub fn allocate(&mut self, cells: u32) -> u32 {
        let first = self.top;
        self.top += cells;
        debug_assert!(self.top <= self.end, "a step went past its buffer");
        // SAFETY: a buffer never holds the first cell of a space. Knowing that, the compiler tells
        // a new frame from the call in registers without a test.
        unsafe { core::hint::assert_unchecked(first != NO_FRAME) };
        first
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
            (self.link, self.head) = (Link(link), Head::of_word(word));
            self.list = Head::next(word).unwrap_or(self.list);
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

    /// Runs the call that it holds.
    ///
    /// # Safety
    /// It is busy, and has the least room of `params`, which were made for `rules`.
    #[inline(always)]
    pub unsafe fn step<R: RuleSet>(&mut self, rules: &R, params: &Params) {
        let (heap, link, args, frame) = (self.heap, self.link, self.args, self.frame);
        let symbol = self.head.symbol();
        (self.head, self.frame) = (Head::NONE, NO_FRAME);
        // The old values would keep their registers for the whole step.
        (self.link, self.args) = (Link(0), [Term(0); HELD_ARGS]);
        // SAFETY: the caller's promise.
        let mut step = unsafe { Step::new(self, link, params.rewriting.room) };
        let result = rules.apply(
            &mut step,
            symbol,
            #[inline(always)]
            // SAFETY: a call is ready only with normal forms, and a wide one always has a frame.
            |index| unsafe {
                normal(match args.get(index) {
                    Some(&held) => held,
                    None => heap.argument(frame + 1, index),
                })
            },
        );
        step.end();
        if !result.is_pending() {
            // SAFETY: the link is that of the call that has just ended.
            unsafe { self.deliver(result, link, params) };
        }
    }

    /// Gives a normal form to each of its consumers, and takes those that lacked nothing else.
    #[inline(always)]
    unsafe fn deliver(&mut self, result: Term, mut link: Link, params: &Params) {
        // SAFETY: only this lane has the link to each argument. The rest is ordered as the module says.
        unsafe {
            if link.frame() == NO_FRAME {
                params.word(Control::Result).atomic_store(result.0);
                params.word(Control::Done).atomic_store(1);
                return;
            }
            loop {
                let argument = self.heap.word(link.frame(), link.word());
                let next = if link.has_more() { argument.load() } else { 0 };
                argument.store(result.0);
                if link.is_sole() || self.arrive(link.frame(), params.rewriting.young) {
                    self.wake(link.frame());
                }
                if !link.has_more() {
                    return;
                }
                link = Link(next);
            }
        }
    }

    /// Counts an argument of `frame` as arrived. Returns whether it was the last.
    #[inline(always)]
    unsafe fn arrive(&self, frame: u32, young: u32) -> bool {
        let shared = frame < young;
        if shared {
            fence();
        }
        // SAFETY: until the count is zero, every access to this word is atomic.
        let before = unsafe { self.heap.word(frame, 1).fetch_add(Head::ARRIVAL) };
        let last = Head::missing(before) == 1;
        if shared && last {
            fence();
        }
        last
    }

    #[inline(always)]
    unsafe fn wake(&mut self, frame: u32) {
        if self.frame == NO_FRAME {
            self.frame = frame;
            return;
        }
        // SAFETY: the frame lacks nothing, so no other lane will touch it.
        unsafe {
            let word = self.heap.word(frame, 1);
            word.atomic_store(Head::of_word(word.atomic_load()).ready(self.list));
        }
        self.list = frame;
    }

    /// Puts the call that it holds on its list.
    ///
    /// # Safety
    /// It has not run since [`load`](Self::load).
    #[inline(always)]
    pub unsafe fn suspend(&mut self) {
        if !self.is_busy() {
            return;
        }
        // SAFETY: the frame is this lane's. A call without one comes from a step, which has left
        // the reserve for it.
        unsafe {
            if self.frame == NO_FRAME {
                self.frame = self.allocate(frame_cells(HELD_ARGS));
                let [first, second, third, fourth] = self.args;
                self.heap.store(self.frame + 1, [first.0, second.0]);
                self.heap.store(self.frame + 2, [third.0, fourth.0]);
            }
            let header = [self.link.0, self.head.ready(self.list)];
            self.heap.store(self.frame, header);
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
            word.store(Head::of_word(before).ready(NO_FRAME));
            self.list = Head::next(before).unwrap_or(NO_FRAME);
        }
    }
}
