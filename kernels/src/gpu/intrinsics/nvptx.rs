//! The intrinsics for rustc's NVPTX back end.
//!
//! They are assembly because LLVM makes generic accesses of pointers that arrive in a struct, gives
//! atomics the scope of the whole system, and drops the ordering of a read-modify-write.

use core::arch::{asm, nvptx};

/// The index of this thread in its launch.
#[inline(always)]
pub fn thread_index() -> u32 {
    // SAFETY: these only read special registers.
    unsafe { nvptx::_block_idx_x() * nvptx::_block_dim_x() + nvptx::_thread_idx_x() }
}

/// Orders this thread's accesses before it against those after it, as acquire and release.
#[inline(always)]
pub fn fence() {
    // SAFETY: a fence touches no memory of its own.
    unsafe { asm!("fence.acq_rel.gpu;", options(nostack)) }
}

macro_rules! word {
    ($word:ident in $register:ident as $held:ident $(, $atomic:ident)?) => {
        pub mod $word {
            use core::arch::asm;

            /// Being pure, a load whose value is not used disappears.
            #[inline(always)]
            pub unsafe fn load(address: *mut $word) -> $word {
                let value: $held;
                // SAFETY: the caller keeps the rules of `Global`.
                unsafe {
                    asm!(
                        concat!("ld.global.", stringify!($word), " {}, [{}];"),
                        out($register) value,
                        in(reg64) address,
                        options(nostack, readonly, pure),
                    );
                }
                value as $word
            }

            #[inline(always)]
            pub unsafe fn store(address: *mut $word, value: $word) {
                // SAFETY: the caller keeps the rules of `Global`.
                unsafe {
                    asm!(
                        concat!("st.global.", stringify!($word), " [{}], {};"),
                        in(reg64) address,
                        in($register) value as $held,
                        options(nostack),
                    );
                }
            }

            $($atomic!($word in $register);)?
        }
    };
}

macro_rules! atomics {
    ($word:ident in $register:ident) => {
        #[inline(always)]
        pub unsafe fn atomic_load(address: *mut $word) -> $word {
            let value;
            // SAFETY: the caller keeps the rules of `Global`.
            unsafe {
                asm!(
                    concat!("ld.relaxed.gpu.global.", stringify!($word), " {}, [{}];"),
                    out($register) value,
                    in(reg64) address,
                    options(nostack),
                );
            }
            value
        }

        #[inline(always)]
        pub unsafe fn atomic_store(address: *mut $word, value: $word) {
            // SAFETY: the caller keeps the rules of `Global`.
            unsafe {
                asm!(
                    concat!("st.relaxed.gpu.global.", stringify!($word), " [{}], {};"),
                    in(reg64) address,
                    in($register) value,
                    options(nostack),
                );
            }
        }

        #[inline(always)]
        pub unsafe fn fetch_add(address: *mut $word, value: $word) -> $word {
            let before;
            // SAFETY: the caller keeps the rules of `Global`.
            unsafe {
                asm!(
                    concat!("atom.relaxed.gpu.global.add.", stringify!($word), " {}, [{}], {};"),
                    out($register) before,
                    in(reg64) address,
                    in($register) value,
                    options(nostack),
                );
            }
            before
        }
    };
}

word!(u8 in reg32 as u32);
word!(u32 in reg32 as u32, atomics);
word!(u64 in reg64 as u64, atomics);
