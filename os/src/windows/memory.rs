//! The memory of the machine, and of a thread's stack.

use windows_sys::Win32::System::SystemInformation::{GlobalMemoryStatusEx, MEMORYSTATUSEX};
use windows_sys::Win32::System::Threading::GetCurrentThreadStackLimits;

const ASSUMED_MEMORY: u64 = 4 << 30;
/// The guard pages, and what is kept for reporting an overflow.
const STACK_RESERVE: usize = 64 << 10;

/// Three quarters of what is free, and can be committed.
pub fn default_limit() -> usize {
    let mut status = MEMORYSTATUSEX {
        dwLength: size_of::<MEMORYSTATUSEX>() as u32,
        ..MEMORYSTATUSEX::default()
    };
    // SAFETY: it writes only to `status`, which knows its length.
    let free = match unsafe { GlobalMemoryStatusEx(&mut status) } {
        0 => ASSUMED_MEMORY,
        _ => status.ullAvailPhys.min(status.ullAvailPageFile),
    };
    usize::try_from(free / 4 * 3).unwrap_or(usize::MAX)
}

pub fn spare_addresses() {}

/// They need a privilege here.
pub fn prefer_huge_pages(_: &mut [u8]) {}

pub(crate) fn stack_floor() -> Option<usize> {
    let (mut low, mut high) = (0, 0);
    // SAFETY: it writes only to the two.
    unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
    Some(low + STACK_RESERVE)
}
