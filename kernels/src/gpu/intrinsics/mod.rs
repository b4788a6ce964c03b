//! All that differs between the host, rustc's NVPTX back end and rust-cuda: thread ids, global
//! memory, atomics, fences and warps. Nothing else knows which of them it is compiled for.
//!
//! Atomics are relaxed and have the scope of the device. To order other memory by them, put a
//! [`fence`] before the atomic that publishes, and another after the atomic that sees it.

#[cfg(target_arch = "nvptx64")]
mod assembly;
#[cfg(not(target_arch = "nvptx64"))]
mod host;
#[cfg(all(target_arch = "nvptx64", not(feature = "rust-cuda")))]
mod nvptx;
// On the host this variant is only type-checked.
#[cfg(feature = "rust-cuda")]
#[cfg_attr(not(target_arch = "nvptx64"), allow(dead_code))]
mod rust_cuda;
pub mod warp;

#[cfg(target_arch = "nvptx64")]
use assembly as common;
#[cfg(not(target_arch = "nvptx64"))]
use host as common;
#[cfg(not(target_arch = "nvptx64"))]
use host as target;
#[cfg(all(target_arch = "nvptx64", not(feature = "rust-cuda")))]
use nvptx as target;
#[cfg(all(target_arch = "nvptx64", feature = "rust-cuda"))]
use rust_cuda as target;

pub use target::fence;
#[cfg(target_arch = "nvptx64")]
pub use target::thread_index;
// So that a rust-cuda project can be type-checked for the host.
#[cfg(all(not(target_arch = "nvptx64"), feature = "rust-cuda"))]
pub use rust_cuda::thread_index;

/// The address of a `T` in the device's global memory.
///
/// Every access is `unsafe` for the same reasons. The address must lie in a live buffer, what is
/// read must have been written, and within one launch two threads may touch the same word only if
/// both read, both use atomics, or fences order them.
#[derive(Debug, PartialEq, Eq)]
#[repr(transparent)]
pub struct Global<T>(*mut T);

impl<T> Clone for Global<T> {
    #[inline(always)]
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Global<T> {}

impl<T> Default for Global<T> {
    /// The address of nothing.
    fn default() -> Self {
        Self(core::ptr::null_mut())
    }
}

// SAFETY: it is only an address, and every access through it is unsafe.
unsafe impl<T> Send for Global<T> {}
// SAFETY: as for `Send`.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    #[inline(always)]
    pub fn from_address(address: u64) -> Self {
        Self(core::ptr::with_exposed_provenance_mut(address as usize))
    }

    /// The element `index` places on. The offset is computed in 64 bits.
    #[inline(always)]
    pub fn at(self, index: impl Into<u64>) -> Self {
        Self(self.0.wrapping_add(index.into() as usize))
    }

    #[inline(always)]
    pub fn cast<U>(self) -> Global<U> {
        Global(self.0.cast())
    }
}

macro_rules! plain_access {
    ($($word:ident),*) => {$(
        #[allow(clippy::missing_safety_doc, reason = "stated once, on the type")]
        impl Global<$word> {
            #[inline(always)]
            pub unsafe fn load(self) -> $word {
                // SAFETY: the caller's promise.
                unsafe { target::$word::load(self.0) }
            }

            #[inline(always)]
            pub unsafe fn store(self, value: $word) {
                // SAFETY: the caller's promise.
                unsafe { target::$word::store(self.0, value) }
            }
        }
    )*};
}

macro_rules! atomic_access {
    ($($word:ident),*) => {$(
        #[allow(clippy::missing_safety_doc, reason = "stated once, on the type")]
        impl Global<$word> {
            #[inline(always)]
            pub unsafe fn atomic_load(self) -> $word {
                // SAFETY: the caller's promise.
                unsafe { target::$word::atomic_load(self.0) }
            }

            #[inline(always)]
            pub unsafe fn atomic_store(self, value: $word) {
                // SAFETY: the caller's promise.
                unsafe { target::$word::atomic_store(self.0, value) }
            }

            /// Adds, wrapping, and returns the value before.
            #[inline(always)]
            pub unsafe fn fetch_add(self, value: $word) -> $word {
                // SAFETY: the caller's promise.
                unsafe { target::$word::fetch_add(self.0, value) }
            }

            #[inline(always)]
            pub unsafe fn fetch_sub(self, value: $word) -> $word {
                // SAFETY: the caller's promise.
                unsafe { self.fetch_add(value.wrapping_neg()) }
            }
        }
    )*};
}

plain_access!(u8, u32, u64);
atomic_access!(u32, u64);

#[allow(clippy::missing_safety_doc, reason = "stated once, on the type")]
impl Global<u64> {
    /// This word and the next, in one access. The address is a multiple of 16.
    #[inline(always)]
    pub unsafe fn load_pair(self) -> [u64; 2] {
        // SAFETY: the caller's promise.
        unsafe { common::load_pair(self.0) }
    }

    #[inline(always)]
    pub unsafe fn store_pair(self, pair: [u64; 2]) {
        // SAFETY: the caller's promise.
        unsafe { common::store_pair(self.0, pair) }
    }

    #[inline(always)]
    pub unsafe fn fetch_or(self, bits: u64) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { common::fetch_or(self.0, bits) }
    }

    #[inline(always)]
    pub unsafe fn fetch_max(self, value: u64) -> u64 {
        // SAFETY: the caller's promise.
        unsafe { common::fetch_max(self.0, value) }
    }
}
