//! The memory of the machine, and of a thread's stack.

use std::{fs, mem};

use super::free_memory::free_memory;

/// The soft value of a limit, if there is one.
macro_rules! ulimit {
    ($resource:ident) => {
        // SAFETY: zeroes are an `rlimit`, and the call writes only to it.
        unsafe {
            let mut limit: libc::rlimit = mem::zeroed();
            let is_known = libc::getrlimit(libc::$resource, &mut limit) == 0;
            (is_known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur as u64)
        }
    };
}

/// What a run may take unless the user says otherwise: three quarters of what the machine and the
/// process's control groups have free, and at most half of what `ulimit -v` and `ulimit -d` allow.
/// Those also count the stacks of threads, the allocator's arenas and space that is only reserved.
pub fn default_limit() -> usize {
    let free = free_memory(&|path| fs::read_to_string(path).ok());
    let ulimits = [ulimit!(RLIMIT_AS), ulimit!(RLIMIT_DATA)];
    let halves = ulimits.into_iter().flatten().map(|bytes| bytes / 2);
    usize::try_from(halves.fold(free / 4 * 3, u64::min)).unwrap_or(usize::MAX)
}

/// glibc reserves 64 MiB of addresses for each thread's arena, which would use up `ulimit -v`.
pub fn spare_addresses() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if ulimit!(RLIMIT_AS).is_some() {
        // SAFETY: it has no preconditions.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

/// A hint, for mapped memory that is yet to be touched.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn prefer_huge_pages(memory: &mut [u8]) {
    #[cfg(target_os = "linux")]
    // SAFETY: the advice changes no byte, so it may start with the page that the memory starts in.
    unsafe {
        let into_page = memory.as_ptr().addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let start = memory.as_mut_ptr().wrapping_sub(into_page);
        libc::madvise(start.cast(), into_page + memory.len(), libc::MADV_HUGEPAGE);
    }
}

/// The lowest address that this thread's own stack may reach.
#[cfg(target_os = "linux")]
pub(crate) fn stack_floor() -> Option<usize> {
    let (mut floor, mut bytes) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they have been filled in.
    unsafe {
        let mut attributes = mem::zeroed();
        (libc::pthread_getattr_np(libc::pthread_self(), &mut attributes) == 0).then_some(())?;
        let status = libc::pthread_attr_getstack(&attributes, &mut floor, &mut bytes);
        libc::pthread_attr_destroy(&mut attributes);
        (status == 0).then_some(floor.addr())
    }
}

#[cfg(target_os = "macos")]
pub(crate) fn stack_floor() -> Option<usize> {
    // SAFETY: the thread is this one.
    unsafe {
        let thread = libc::pthread_self();
        let top = libc::pthread_get_stackaddr_np(thread).addr();
        top.checked_sub(libc::pthread_get_stacksize_np(thread))
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
pub(crate) fn stack_floor() -> Option<usize> {
    None
}
