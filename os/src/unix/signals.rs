//! What reaches a process from outside.

use std::ffi::c_int;
use std::time::Duration;
use std::{mem, ptr};

/// Whether a handler's turn also makes a blocked read or write return.
pub const BREAK_OFF_CALLS: bool = true;

/// It is given the number of the signal.
pub type Handler = extern "C" fn(c_int);

/// For Ctrl-C, which is signal 2, and for `kill`, which is 15.
///
/// # Safety
/// The handler uses only atomics and [`exit_now`].
pub unsafe fn on_interrupt(handler: Handler) {
    // SAFETY: the caller's promise.
    unsafe {
        handle(libc::SIGINT, handler);
        handle(libc::SIGTERM, handler);
    }
}

/// If the handler returns, the abort goes on.
///
/// # Safety
/// As for [`on_interrupt`].
pub unsafe fn on_abort(handler: Handler) {
    // SAFETY: the caller's promise.
    unsafe { handle(libc::SIGABRT, handler) }
}

/// Calls the handler `after` a while, and then again and `again`.
///
/// # Safety
/// As for [`on_interrupt`].
pub unsafe fn set_alarm(after: Duration, again: Duration, handler: Handler) {
    let timeval = |time: Duration| libc::timeval {
        // macOS refuses more.
        tv_sec: time.as_secs().min(100_000_000) as _,
        tv_usec: time.subsec_micros() as _,
    };
    let timer = libc::itimerval {
        it_value: timeval(after),
        it_interval: timeval(again),
    };
    // SAFETY: the caller's promise. `timer` is valid, and the old value may be declined.
    unsafe {
        handle(libc::SIGALRM, handler);
        libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut());
    }
}

/// Makes a write past `ulimit -f` fail as on a full disk, where it would kill the process.
pub fn survive_file_limit() {
    // SAFETY: ignoring a signal runs no code.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Writes to standard error, and ends the process with no destructor and no exit handler.
pub fn exit_now(status: u8, message: &str) -> ! {
    // SAFETY: the pointer and the length are those of `message`.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(status.into())
    }
}

/// Leaves out `SA_RESTART`, so that a write to a full pipe returns.
unsafe fn handle(signal: c_int, handler: Handler) {
    // SAFETY: zeroes are a `sigaction` with no flags and an empty mask, and the handler is fit.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}
