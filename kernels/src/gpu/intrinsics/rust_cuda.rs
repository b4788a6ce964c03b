//! The intrinsics for rust-cuda, from `cuda_std`.
//!
//! Its scoped loads, stores and fences spell their scope in ways that PTX does not have (`.device`,
//! `.gl`). Volatile accesses and `membar.gl` are at least as strong, so those stand in.

use cuda_std::atomic::intrinsics::membar_device;
use cuda_std::thread::{block_dim_x, block_idx_x, thread_idx_x};

/// The index of this thread in its launch.
#[inline(always)]
pub fn thread_index() -> u32 {
    block_idx_x() * block_dim_x() + thread_idx_x()
}

/// Orders this thread's accesses before it against those after it, as acquire and release.
#[inline(always)]
pub fn fence() {
    // SAFETY: a fence touches no memory of its own.
    unsafe { membar_device() }
}

macro_rules! word {
    ($word:ident $(, $load:ident, $store:ident, $add:ident)?) => {
        pub mod $word {
            #[inline(always)]
            pub unsafe fn load(address: *mut $word) -> $word {
                // SAFETY: the caller keeps the rules of `Global`.
                unsafe { address.read() }
            }

            #[inline(always)]
            pub unsafe fn store(address: *mut $word, value: $word) {
                // SAFETY: the caller keeps the rules of `Global`.
                unsafe { address.write(value) }
            }

            $(
                use cuda_std::atomic::intrinsics::{$add, $load, $store};

                #[inline(always)]
                pub unsafe fn atomic_load(address: *mut $word) -> $word {
                    // SAFETY: the caller keeps the rules of `Global`.
                    unsafe { $load(address) }
                }

                #[inline(always)]
                pub unsafe fn atomic_store(address: *mut $word, value: $word) {
                    // SAFETY: the caller keeps the rules of `Global`.
                    unsafe { $store(address, value) }
                }

                #[inline(always)]
                pub unsafe fn fetch_add(address: *mut $word, value: $word) -> $word {
                    // SAFETY: the caller keeps the rules of `Global`.
                    unsafe { $add(address, value) }
                }
            )?
        }
    };
}

word!(u8);
word!(
    u32,
    atomic_load_volatile_32_device,
    atomic_store_volatile_32_device,
    atomic_fetch_add_relaxed_u32_device
);
word!(
    u64,
    atomic_load_volatile_64_device,
    atomic_store_volatile_64_device,
    atomic_fetch_add_relaxed_u64_device
);
