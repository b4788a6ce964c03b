//! Typed arrays in a device's memory, and the allowance that they draw on.

use std::cell::Cell;
use std::marker::PhantomData;
use std::ops::Range;

use trs_kernels::Term;
use trs_kernels::gpu::Global;

use super::Memory;
use crate::{Error, Limit};

/// What a buffer can hold.
///
/// # Safety
/// The type has no padding, and every bit pattern is a value.
pub unsafe trait Word: Copy {}

// SAFETY: an integer.
unsafe impl Word for u8 {}
// SAFETY: an integer.
unsafe impl Word for u32 {}
// SAFETY: an integer.
unsafe impl Word for u64 {}
// SAFETY: a transparent integer.
unsafe impl Word for Term {}

pub(super) struct Account<'a> {
    memory: &'a dyn Memory,
    allowance: Cell<usize>,
    /// What the device calls free, but has been seen not to grant.
    overstated: Cell<usize>,
    /// The most bytes that one copy may take on the host.
    max_download: usize,
}

impl<'a> Account<'a> {
    pub fn new(memory: &'a dyn Memory, allowance: usize, max_download: usize) -> Self {
        Self {
            memory,
            allowance: Cell::new(allowance),
            overstated: Cell::new(0),
            max_download,
        }
    }

    pub fn available(&self) -> Result<usize, Error> {
        Ok(self.on_device()?.min(self.allowance.get()))
    }

    pub fn ceiling(&self) -> Result<Limit, Error> {
        Ok(match self.on_device()? < self.allowance.get() {
            true => Limit::DeviceMemory,
            false => Limit::Memory,
        })
    }

    fn on_device(&self) -> Result<usize, Error> {
        let said = self.memory.available()?;
        Ok(said.map_or(usize::MAX, |it| it.saturating_sub(self.overstated.get())))
    }

    fn allocate(&self, bytes: usize) -> Result<u64, Error> {
        let address = self.memory.allocate(bytes);
        if address == Err(Error::Limit(Limit::DeviceMemory))
            && let Some(said) = self.memory.available()?
            && said >= bytes
        {
            let gap = said - (bytes - bytes.div_ceil(16));
            self.overstated.update(|known| known.max(gap));
        }
        address
    }
}

/// Its methods panic on a range that lies outside it.
pub struct Buffer<'a, T> {
    account: &'a Account<'a>,
    address: u64,
    len: usize,
    element: PhantomData<T>,
}

impl<'a, T: Word> Buffer<'a, T> {
    pub(super) fn new(account: &'a Account<'a>, len: usize) -> Result<Self, Error> {
        let bytes = len
            .checked_mul(size_of::<T>())
            .filter(|&bytes| bytes <= account.allowance.get())
            .ok_or(Error::Limit(Limit::Memory))?;
        let address = match bytes {
            0 => 0,
            _ => account.allocate(bytes)?,
        };
        account.allowance.update(|left| left - bytes);
        Ok(Self {
            account,
            address,
            len,
            element: PhantomData,
        })
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Its address for kernels, until it is dropped or grown.
    pub fn global(&self) -> Global<T> {
        Global::from_address(self.address)
    }

    /// Moves to a place for `len` elements, taking the first `keep` along. If that fails, it stays.
    pub fn grow(&mut self, len: usize, keep: usize) -> Result<(), Error> {
        let mut grown = Self::new(self.account, len)?;
        grown.copy_from(0, self, 0..keep)?;
        *self = grown;
        Ok(())
    }

    pub fn write(&mut self, start: usize, values: &[T]) -> Result<(), Error> {
        self.with_bytes(start..start + values.len(), |memory, to, bytes| {
            // SAFETY: the range is this buffer's, and as long as `values`.
            unsafe { memory.write(to, values.as_ptr().cast(), bytes) }
        })
    }

    pub fn read_into(&self, start: usize, values: &mut [T]) -> Result<(), Error> {
        self.with_bytes(start..start + values.len(), |memory, from, bytes| {
            // SAFETY: the range is this buffer's and as long as `values`, and any bytes are a `T`.
            unsafe { memory.read(values.as_mut_ptr().cast(), from, bytes) }
        })
    }

    /// Fails with `Limit::Memory` if the host has no room for the copy.
    pub fn read(&self, range: Range<usize>) -> Result<Vec<T>, Error> {
        let (mut values, len) = (Vec::<T>::new(), range.len());
        if len > self.account.max_download / size_of::<T>()
            || values.try_reserve_exact(len).is_err()
        {
            return Err(Error::Limit(Limit::Memory));
        }
        self.with_bytes(range, |memory, from, bytes| {
            // SAFETY: the range is this buffer's, and `values` has room for it.
            unsafe { memory.read(values.as_mut_ptr().cast(), from, bytes) }
        })?;
        // SAFETY: so many have been written, and any bytes are a `T`.
        unsafe { values.set_len(len) };
        Ok(values)
    }

    /// Copies a range of `source`, on the device, to the elements from `start` on.
    pub fn copy_from(
        &mut self,
        start: usize,
        source: &Self,
        range: Range<usize>,
    ) -> Result<(), Error> {
        self.with_bytes(start..start + range.len(), |memory, to, bytes| {
            // SAFETY: the ranges are equally long, and in two buffers, as one is borrowed mutably.
            source.with_bytes(range, |_, from, _| unsafe { memory.copy(to, from, bytes) })
        })
    }

    /// Sets every byte of a range of elements.
    pub fn fill(&mut self, range: Range<usize>, byte: u8) -> Result<(), Error> {
        // SAFETY: the range is this buffer's.
        self.with_bytes(range, |memory, to, bytes| unsafe {
            memory.fill(to, byte, bytes)
        })
    }

    /// Gives `operation` the address and size of a range, unless it is empty.
    fn with_bytes(
        &self,
        range: Range<usize>,
        operation: impl FnOnce(&dyn Memory, u64, usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        assert!(range.start <= range.end && range.end <= self.len);
        if range.is_empty() {
            return Ok(());
        }
        let address = self.address + (range.start * size_of::<T>()) as u64;
        operation(self.account.memory, address, range.len() * size_of::<T>())
    }
}

impl<T> Drop for Buffer<'_, T> {
    fn drop(&mut self) {
        let bytes = self.len * size_of::<T>();
        if bytes > 0 {
            // SAFETY: this buffer owns the allocation.
            unsafe { self.account.memory.free(self.address, bytes) };
            self.account.allowance.update(|left| left + bytes);
        }
    }
}
