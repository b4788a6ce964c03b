//! Room on the stack, however small the thread's own is.

use std::cell::Cell;

use corosensei::stack::{DefaultStack, Stack};

use crate::memory::stack_floor;

thread_local! {
    /// The lowest address that the stack in use may reach. Where that is unknown, it has no room.
    static FLOOR: Cell<usize> = Cell::new(stack_floor().unwrap_or(usize::MAX));
}

/// In bytes.
#[inline(never)]
pub fn remaining_stack() -> usize {
    let local = 0u8;
    let here = std::hint::black_box(&raw const local).addr();
    here.saturating_sub(FLOOR.get())
}

/// Runs `work` with at least `needed` bytes of stack: if fewer are left, on a new one of `fresh` bytes.
#[inline]
pub fn with_stack<T>(needed: usize, fresh: usize, work: impl FnOnce() -> T) -> T {
    if remaining_stack() >= needed {
        return work();
    }
    // Through `dyn`, so that the switch is compiled once.
    let (mut work, mut result) = (Some(work), None);
    on_new_stack(fresh, &mut || result = work.take().map(|work| work()));
    result.expect("the work has run")
}

fn on_new_stack(bytes: usize, work: &mut dyn FnMut()) {
    /// Also when the work panics.
    struct Restore(usize);

    impl Drop for Restore {
        fn drop(&mut self) {
            FLOOR.set(self.0);
        }
    }

    let stack = DefaultStack::new(bytes).expect("the system grants memory for a stack");
    let _restore = Restore(FLOOR.replace(stack.base().get() - bytes));
    corosensei::on_stack(stack, work);
}

#[cfg(test)]
mod tests {
    use std::hint::black_box;
    use std::{panic, thread};

    use super::{remaining_stack, with_stack};

    const SMALL: usize = 256 << 10;

    fn descend(levels: usize, at_bottom: fn()) -> usize {
        let frame = black_box([1u8; 1024]);
        let below = || match levels {
            0 => {
                at_bottom();
                0
            }
            _ => descend(levels - 1, at_bottom),
        };
        with_stack(64 << 10, 1 << 20, below) + usize::from(black_box(&frame)[0])
    }

    #[test]
    fn a_small_thread_recurses_far_past_its_stack_and_survives_a_panic_there() {
        let work = || {
            let before = remaining_stack();
            assert!((SMALL / 2..2 * SMALL).contains(&before), "{before}");
            assert_eq!(descend(20_000, || {}), 20_001);
            let unwind = || panic::resume_unwind(Box::new(()));
            assert!(panic::catch_unwind(|| descend(5_000, unwind)).is_err());
            assert_eq!(remaining_stack(), before);
        };
        let thread = thread::Builder::new().stack_size(SMALL).spawn(work);
        thread.unwrap().join().unwrap();
    }
}
