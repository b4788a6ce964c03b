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

/// glibc reserves 64 MiB of addresses for each thread's arena, which would use up `ulimit -v`.
pub fn spare_addresses() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `getrlimit` writes only to `limit`, and `mallopt` has no preconditions.
    unsafe {
        let mut limit = libc::rlimit {
            rlim_cur: libc::RLIM_INFINITY,
            rlim_max: libc::RLIM_INFINITY,
        };
        libc::getrlimit(libc::RLIMIT_AS, &mut limit);
        if limit.rlim_cur != libc::RLIM_INFINITY {
            libc::mallopt(libc::M_ARENA_MAX, 1);
        }
    }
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
