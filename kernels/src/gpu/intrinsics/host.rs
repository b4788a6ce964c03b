//! The intrinsics on host threads.

use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::{self, Relaxed};

/// Orders this thread's accesses before it against those after it, as acquire and release.
#[inline(always)]
pub fn fence() {
    core::sync::atomic::fence(Ordering::AcqRel);
}

/// The lanes of a warp.
pub const SIZE: u32 = 1;

/// This lane's place in its warp.
#[inline(always)]
pub fn lane() -> u32 {
    0
}

/// A barrier, which orders the accesses of the warp's lanes.
#[inline(always)]
pub fn sync() {}

/// A bit for each lane that says yes.
#[inline(always)]
pub fn ballot(yes: bool) -> u32 {
    yes.into()
}

/// The value of the lane `from`.
#[inline(always)]
pub fn shuffle(value: u32, _from: u32) -> u32 {
    value
}

#[inline(always)]
pub unsafe fn load_pair(address: *mut u64) -> [u64; 2] {
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe { address.cast::<[u64; 2]>().read() }
}

#[inline(always)]
pub unsafe fn store_pair(address: *mut u64, pair: [u64; 2]) {
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe { address.cast::<[u64; 2]>().write(pair) }
}

#[inline(always)]
pub unsafe fn fetch_or(address: *mut u64, bits: u64) -> u64 {
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe { AtomicU64::from_ptr(address) }.fetch_or(bits, Relaxed)
}

#[inline(always)]
pub unsafe fn fetch_max(address: *mut u64, value: u64) -> u64 {
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe { AtomicU64::from_ptr(address) }.fetch_max(value, Relaxed)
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
