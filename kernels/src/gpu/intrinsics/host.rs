//! The intrinsics on host threads.

use core::sync::atomic::Ordering;

/// Orders this thread's accesses before it against those after it, as acquire and release.
#[inline(always)]
pub fn fence() {
    core::sync::atomic::fence(Ordering::AcqRel);
}

macro_rules! word {
    ($word:ident $(, $atomic:ident)?) => {
        pub mod $word {
            pub use core::ptr::{read as load, write as store};

            $(
                use core::sync::atomic::{Ordering::Relaxed, $atomic};

                #[inline(always)]
                pub unsafe fn atomic_load(address: *mut $word) -> $word {
                    // SAFETY: the caller keeps the rules of `Global`.
                    unsafe { $atomic::from_ptr(address) }.load(Relaxed)
                }

                #[inline(always)]
                pub unsafe fn atomic_store(address: *mut $word, value: $word) {
                    // SAFETY: the caller keeps the rules of `Global`.
                    unsafe { $atomic::from_ptr(address) }.store(value, Relaxed)
                }

                #[inline(always)]
                pub unsafe fn fetch_add(address: *mut $word, value: $word) -> $word {
                    // SAFETY: the caller keeps the rules of `Global`.
                    unsafe { $atomic::from_ptr(address) }.fetch_add(value, Relaxed)
                }
            )?
        }
    };
}

word!(u8);
word!(u32, AtomicU32);
word!(u64, AtomicU64);
