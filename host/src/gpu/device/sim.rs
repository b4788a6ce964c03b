//! Host memory and host threads in the place of a device.

use std::alloc::Layout;
use std::ops::Range;
use std::ptr::with_exposed_provenance_mut;
use std::sync::OnceLock;

use rayon::iter::{IntoParallelIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Memory;
use crate::{Error, Limit};

const ALIGNMENT: usize = 256;

pub struct Sim {
    threads: usize,
    stress: bool,
    /// Started by the first launch that is worth sharing. `None` if the system refused.
    pool: OnceLock<Option<ThreadPool>>,
}

impl Sim {
    pub fn new(threads: usize, stress: bool) -> Self {
        Self {
            threads,
            stress,
            pool: OnceLock::new(),
        }
    }

    /// Covers `0..threads` with calls of `run`. Most launches are tiny, and stay on this thread.
    pub fn launch(&self, threads: u32, grain: u32, run: &(dyn Fn(Range<u32>) + Sync)) {
        let grain = if self.stress { grain.min(16) } else { grain };
        let shared = self.threads != 1 && threads / 2 >= grain;
        let start = || ThreadPoolBuilder::new().num_threads(self.threads).build();
        match shared.then(|| self.pool.get_or_init(|| start().ok())) {
            Some(Some(pool)) => pool.install(|| {
                (0..threads.div_ceil(grain))
                    .into_par_iter()
                    .map(|part| part * grain)
                    .for_each(|first| run(first..first.saturating_add(grain).min(threads)));
            }),
            _ => run(0..threads),
        }
    }
}

fn pointer(address: u64) -> *mut u8 {
    with_exposed_provenance_mut(address as usize)
}

impl Memory for Sim {
    fn allocate(&self, bytes: usize) -> Result<u64, Error> {
        let full = Error::Limit(Limit::Memory);
        let layout = Layout::from_size_align(bytes, ALIGNMENT).map_err(|_| full.clone())?;
        // SAFETY: the size is not zero.
        let start = unsafe { std::alloc::alloc(layout) };
        if start.is_null() {
            return Err(full);
        }
        if self.stress {
            // SAFETY: just allocated.
            unsafe { start.write_bytes(0xA5, bytes) };
        }
        Ok(start.expose_provenance() as u64)
    }

    fn available(&self) -> Result<Option<usize>, Error> {
        Ok(None)
    }

    unsafe fn free(&self, address: u64, bytes: usize) {
        // SAFETY: `allocate` accepted this layout, and returned this address for it.
        unsafe {
            let layout = Layout::from_size_align_unchecked(bytes, ALIGNMENT);
            std::alloc::dealloc(pointer(address), layout);
        }
    }

    unsafe fn write(&self, to: u64, from: *const u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { pointer(to).copy_from_nonoverlapping(from, bytes) };
        Ok(())
    }

    unsafe fn read(&self, to: *mut u8, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { to.copy_from_nonoverlapping(pointer(from), bytes) };
        Ok(())
    }

    unsafe fn copy(&self, to: u64, from: u64, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { self.write(to, pointer(from), bytes) }
    }

    unsafe fn fill(&self, to: u64, byte: u8, bytes: usize) -> Result<(), Error> {
        // SAFETY: the caller's promise.
        unsafe { pointer(to).write_bytes(byte, bytes) };
        Ok(())
    }
}
