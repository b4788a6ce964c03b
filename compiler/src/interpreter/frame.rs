//! The interpreter's own stack. Calls do not nest on the thread's.

use std::cell::Cell;
use std::marker::PhantomData;

use trs_kernels::Term;

use super::bytecode::{Arguments, Slot};

/// A recursion that needs more is deferred, and goes on from the heap.
const LEAST_SLOTS: usize = 1 << 15;

/// The slots of the running function. To check each index would make it a third slower, so the
/// unsafe methods must be given only slots for which it [has room](Self::has_room).
pub struct Frame<'a> {
    base: *mut Term,
    end: *const Term,
    stack: PhantomData<&'a mut [Term]>,
}

/// Lends the thread's stack as a frame with room for `slots`.
#[inline(always)]
pub fn with_frame<T>(slots: u32, work: impl FnOnce(Frame<'_>) -> T) -> T {
    thread_local! {
        static STACK: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
    }
    let mut stack = STACK.try_with(Cell::take).unwrap_or_default();
    if stack.len() <= slots as usize {
        // Zeroed memory costs nothing until it is touched.
        stack = vec![0; slots as usize + LEAST_SLOTS];
    }
    let room = stack.as_mut_ptr_range();
    let result = work(Frame {
        base: room.start.cast(),
        end: room.end.cast(),
        stack: PhantomData,
    });
    STACK.try_with(|spare| spare.set(stack)).ok();
    result
}

impl Frame<'_> {
    #[inline(always)]
    pub fn has_room(&self, slots: u32) -> bool {
        self.base.wrapping_add(slots as usize).cast_const() <= self.end
    }

    /// Makes `slot` the first. A negative one undoes that.
    #[inline(always)]
    pub unsafe fn move_to(&mut self, slot: isize) {
        self.base = self.base.wrapping_offset(slot);
    }

    #[inline(always)]
    pub unsafe fn get(&self, slot: Slot) -> Term {
        debug_assert!(self.has_room(slot + 1));
        // SAFETY: the caller's promise.
        unsafe { self.base.add(slot as usize).read() }
    }

    #[inline(always)]
    pub unsafe fn set(&mut self, slot: Slot, term: Term) {
        debug_assert!(self.has_room(slot + 1));
        // SAFETY: the caller's promise.
        unsafe { self.base.add(slot as usize).write(term) }
    }

    #[inline(always)]
    pub unsafe fn slots(&self, first: Slot, count: usize) -> &[Term] {
        debug_assert!(self.has_room(first + count as u32));
        // SAFETY: the caller's promise.
        unsafe { std::slice::from_raw_parts(self.base.add(first as usize), count) }
    }

    /// Copies arguments side by side, and says whether any is pending.
    #[inline(always)]
    pub unsafe fn gather(&mut self, args: &Arguments) -> (&[Term], bool) {
        let mut all = 0;
        // SAFETY: the caller's promise.
        unsafe {
            let (base, to) = (self.base, self.base.add(args.at as usize));
            let mut put = |index, arg: Term| {
                all |= arg.0;
                // Vectors would cost more to set up than a few arguments take.
                to.add(index).write_volatile(arg);
            };
            for (index, arg) in args.few.map(|from| self.get(from)).into_iter().enumerate() {
                put(index, arg);
            }
            for index in Arguments::FEW..args.slots.len() {
                put(index, base.add(args.slots[index] as usize).read());
            }
            let is_pending = Term(all).is_pending() && !args.slots.is_empty();
            (self.slots(args.at, args.slots.len()), is_pending)
        }
    }
}
