//! The system's allocator, which remembers having refused.
//!
//! Engines keep to `--max-memory`, but parsers and printers just allocate, and Rust aborts when
//! that fails. The handler of the abort asks here whether it is a limit or a fault.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

static HAS_REFUSED: AtomicBool = AtomicBool::new(false);

pub fn has_refused() -> bool {
    HAS_REFUSED.load(SeqCst)
}

struct Remembering;

#[global_allocator]
static ALLOCATOR: Remembering = Remembering;

#[inline]
fn noted(block: *mut u8) -> *mut u8 {
    if block.is_null() {
        HAS_REFUSED.store(true, SeqCst);
    }
    block
}

// SAFETY: each method passes its arguments to `System`, and returns what that does.
unsafe impl GlobalAlloc for Remembering {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises.
        noted(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises.
        noted(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises.
        noted(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises.
        unsafe { System.dealloc(block, layout) }
    }
}
