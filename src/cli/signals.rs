//! Ctrl-C, `kill`, the alarm of `--timeout`, and the abort after a failed allocation.
//!
//! They end the process at once, even inside a parser, unless an [`OrderlyStop`] is alive. Then
//! they only raise a flag and break off a blocked system call, so that destructors run: those that
//! end a compiler, or remove a file that is half written.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::time::Duration;
use std::{mem, ptr};

use super::{Failure, allocator};

const AFTER_CTRL_C: u8 = 128 + libc::SIGINT as u8;
/// After so many signals the user has waited long enough. `timeout(1)` alone sends two.
const PATIENCE: usize = 3;
/// An alarm that comes just before a call blocks does not wake it, so it rings again.
const ALARM_REPEAT: Duration = Duration::from_millis(200);

static INTERRUPT: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static ORDERLY_STOPS: AtomicUsize = AtomicUsize::new(0);
static SIGNALS_SEEN: AtomicUsize = AtomicUsize::new(0);
static EXIT_STATUS: AtomicU8 = AtomicU8::new(AFTER_CTRL_C);
static OUTLIVES_CTRL_C: AtomicBool = AtomicBool::new(false);

/// While one is alive, its owner must poll [`interrupt`] and the deadline.
pub struct OrderlyStop(());

impl OrderlyStop {
    pub fn begin() -> Self {
        ORDERLY_STOPS.fetch_add(1, SeqCst);
        Self(())
    }
}

impl Drop for OrderlyStop {
    fn drop(&mut self) {
        ORDERLY_STOPS.fetch_sub(1, SeqCst);
    }
}

/// The flag that a signal raises.
pub fn interrupt() -> Arc<AtomicBool> {
    Arc::clone(&INTERRUPT)
}

/// 130 after Ctrl-C, and the shell's like number after another signal.
pub fn exit_status() -> u8 {
    EXIT_STATUS.load(SeqCst)
}

/// From now on Ctrl-C stops only the work at hand, as a prompt needs it.
pub fn outlive_ctrl_c() {
    OUTLIVES_CTRL_C.store(true, SeqCst);
}

/// Whether a signal has come that should end the process.
pub fn wants_exit() -> bool {
    INTERRUPT.load(SeqCst) && !(OUTLIVES_CTRL_C.load(SeqCst) && exit_status() == AFTER_CTRL_C)
}

/// Runs `read`, which polls nothing, so a signal has to end the process at once. Lowers the flag
/// for the work that follows.
pub fn waiting_for_input<T>(read: impl FnOnce() -> T) -> T {
    let orderly_stops = ORDERLY_STOPS.swap(0, SeqCst);
    let input = read();
    INTERRUPT.store(false, SeqCst);
    SIGNALS_SEEN.store(0, SeqCst);
    ORDERLY_STOPS.store(orderly_stops, SeqCst);
    input
}

pub fn install() {
    // A handler may not allocate.
    LazyLock::force(&INTERRUPT);
    handle(libc::SIGINT, on_interrupt);
    handle(libc::SIGTERM, on_interrupt);
    handle(libc::SIGABRT, on_abort);
    // SAFETY: ignoring a signal runs no code. Past `ulimit -f`, a write now fails as on a full disk.
    unsafe { libc::signal(libc::SIGXFSZ, libc::SIG_IGN) };
}

/// Sets the alarm, which must not ring before the deadline that an [`OrderlyStop`]'s owner polls.
pub fn set_alarm(after: Duration) {
    let timeval = |time: Duration| libc::timeval {
        tv_sec: time.as_secs().min(i32::MAX as u64) as _,
        tv_usec: time.subsec_micros() as _,
    };
    let timer = libc::itimerval {
        it_value: timeval(after.saturating_add(Duration::from_millis(1))),
        it_interval: timeval(ALARM_REPEAT),
    };
    handle(libc::SIGALRM, on_alarm);
    // SAFETY: `timer` is valid, and the old value may be declined with a null pointer.
    unsafe { libc::setitimer(libc::ITIMER_REAL, &timer, ptr::null_mut()) };
}

/// Leaves out `SA_RESTART`, so that a write to a full pipe returns.
fn handle(signal: c_int, handler: extern "C" fn(c_int)) {
    // SAFETY: zeroes are a `sigaction` with no flags and an empty mask. The handlers use only
    // atomics, `write` and `_exit`, which a handler may.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

extern "C" fn on_interrupt(signal: c_int) {
    EXIT_STATUS.store(128 + signal as u8, SeqCst);
    INTERRUPT.store(true, SeqCst);
    let is_impatient = SIGNALS_SEEN.fetch_add(1, SeqCst) + 1 >= PATIENCE;
    if wants_exit() && (is_impatient || ORDERLY_STOPS.load(SeqCst) == 0) {
        exit_now(exit_status(), "error: interrupted\n");
    }
}

extern "C" fn on_alarm(_: c_int) {
    if ORDERLY_STOPS.load(SeqCst) == 0 {
        exit_now(
            Failure::LIMIT,
            "error: the time limit was reached (--timeout)\n",
        );
    }
}

extern "C" fn on_abort(_: c_int) {
    if allocator::has_refused() {
        exit_now(
            Failure::LIMIT,
            "error: the system grants no more memory (see `ulimit -v` and `-d`)\n",
        );
    }
}

/// Runs no destructor and no exit handler.
pub fn exit_now(status: u8, message: &str) -> ! {
    // SAFETY: the pointer and the length are those of `message`.
    unsafe {
        libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len());
        libc::_exit(status.into())
    }
}
