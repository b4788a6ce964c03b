//! Allocating, copying and setting memory.

use std::slice;

use super::{Out, export, give, require};
use crate::driver::{Driver, Handle, Outcome};
use crate::error::Code;
use crate::memory::{Global, Traffic};
use crate::report;

const DEFAULT_STREAM: Handle = 0;

fn global(driver: &mut Driver, stream: Handle) -> Outcome<&mut Global> {
    let (context, machine) = driver.context_and_machine()?;
    context.check_stream(stream).map(|()| &mut machine.global)
}

/// # Safety
/// `from` is null or points to `size` bytes.
unsafe fn upload(global: &mut Global, to: u64, from: *const u8, size: usize) -> Outcome<()> {
    if from.is_null() {
        return require(size == 0, Code::InvalidValue);
    }
    // SAFETY: it is not null.
    global
        .upload(to, unsafe { slice::from_raw_parts(from, size) })
        .ok_or(Code::InvalidValue)
}

/// # Safety
/// `to` is null or has room for `size` bytes.
unsafe fn download(global: &mut Global, to: *mut u8, from: u64, size: usize) -> Outcome<()> {
    if to.is_null() {
        return require(size == 0, Code::InvalidValue);
    }
    // SAFETY: it is not null, and its bytes are only written.
    let into = unsafe { slice::from_raw_parts_mut(to, size) };
    global.download(from, into).ok_or(Code::InvalidValue)?;
    report::count(|report| report.bytes_to_host += size as u64);
    Ok(())
}

fn count(traffic: Option<Traffic>) -> Outcome<()> {
    let traffic = traffic.ok_or(Code::InvalidValue)?;
    report::count(|report| report.total.traffic += traffic);
    Ok(())
}

macro_rules! export_memsets {
    ($($blocking:ident, $in_stream:ident: $element:ty;)*) => {$(export! {
        fn $blocking(driver, to: u64, value: $element, length: u64) {
            count(global(driver, DEFAULT_STREAM)?.set(to, &value.to_le_bytes(), length))
        }

        fn $in_stream(driver, to: u64, value: $element, length: u64, stream: Handle) {
            count(global(driver, stream)?.set(to, &value.to_le_bytes(), length))
        }
    })*};
}

export_memsets! {
    cuMemsetD8_v2, cuMemsetD8Async: u8;
    cuMemsetD16_v2, cuMemsetD16Async: u16;
    cuMemsetD32_v2, cuMemsetD32Async: u32;
}

export! {
    fn cuMemGetInfo_v2(driver, free: Out<u64>, total: Out<u64>) {
        let phantom = driver.settings.phantom_memory();
        give(free, global(driver, DEFAULT_STREAM)?.available.saturating_add(phantom))?;
        give(total, driver.settings.memory.saturating_add(phantom))
    }

    fn cuMemAlloc_v2(driver, address: Out<u64>, size: u64) {
        require(address.is_some(), Code::InvalidValue)?;
        give(address, driver.allocate(size)?)
    }

    fn cuMemFree_v2(driver, address: u64) {
        driver.free(address)
    }

    fn cuMemAllocHost_v2(driver, pointer: Out<*mut u128>, size: usize) {
        let context = driver.context()?;
        let mut room = Vec::new();
        room.try_reserve_exact(size.div_ceil(16).max(1)).map_err(|_| Code::OutOfMemory)?;
        give(pointer, room.as_mut_ptr())?;
        context.host_allocations.insert(room.as_ptr().addr(), room);
        Ok(())
    }

    fn cuMemFreeHost(driver, pointer: *mut u128) {
        driver.context()?.host_allocations.remove(&pointer.addr()).map(drop).ok_or(Code::InvalidValue)
    }

    fn cuMemcpyHtoD_v2(driver, to: u64, from: *const u8, size: usize) {
        // SAFETY: the caller gives a buffer of this size.
        unsafe { upload(global(driver, DEFAULT_STREAM)?, to, from, size) }
    }

    fn cuMemcpyHtoDAsync_v2(driver, to: u64, from: *const u8, size: usize, stream: Handle) {
        // SAFETY: the caller gives a buffer of this size.
        unsafe { upload(global(driver, stream)?, to, from, size) }
    }

    fn cuMemcpyDtoH_v2(driver, to: *mut u8, from: u64, size: usize) {
        // SAFETY: the caller gives a buffer of this size.
        unsafe { download(global(driver, DEFAULT_STREAM)?, to, from, size) }
    }

    fn cuMemcpyDtoHAsync_v2(driver, to: *mut u8, from: u64, size: usize, stream: Handle) {
        // SAFETY: the caller gives a buffer of this size.
        unsafe { download(global(driver, stream)?, to, from, size) }
    }

    fn cuMemcpyDtoD_v2(driver, to: u64, from: u64, size: u64) {
        count(global(driver, DEFAULT_STREAM)?.copy(to, from, size))
    }

    fn cuMemcpyDtoDAsync_v2(driver, to: u64, from: u64, size: u64, stream: Handle) {
        count(global(driver, stream)?.copy(to, from, size))
    }
}
