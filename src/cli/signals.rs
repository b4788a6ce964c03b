//! Ctrl-C, `kill`, the alarm of `--timeout`, and the abort after a failed allocation.
//!
//! They end the process at once, even inside a parser, unless an [`OrderlyStop`] is alive. Then
//! they only raise a flag and break off a blocked system call, so that destructors run: those that
//! end a compiler, or remove a file that is half written.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use trs_os::signals::{self as os, exit_now};

use super::{Failure, allocator};

const AFTER_CTRL_C: u8 = 130;
/// After so many signals the user has waited long enough. `timeout(1)` alone sends two.
const PATIENCE: usize = 3;
/// An alarm that comes just before a call blocks does not wake it, so it rings again.
const ALARM_REPEAT: Duration = Duration::from_millis(200);
/// Where no alarm wakes a blocked call, an orderly stop gets the time of so many.
const ALARMS_OF_GRACE: usize = 10;

static ALARMS_SEEN: AtomicUsize = AtomicUsize::new(0);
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
    // SAFETY: the handlers use only atomics and `exit_now`.
    unsafe {
        os::on_interrupt(on_interrupt);
        os::on_abort(on_abort);
    }
    os::survive_file_limit();
}

/// Sets the alarm, which must not ring before the deadline that an [`OrderlyStop`]'s owner polls.
pub fn set_alarm(after: Duration) {
    let after = after.saturating_add(Duration::from_millis(1));
    // SAFETY: the handler uses only atomics and `exit_now`.
    unsafe { os::set_alarm(after, ALARM_REPEAT, on_alarm) };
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
    let is_stuck = !os::BREAK_OFF_CALLS && ALARMS_SEEN.fetch_add(1, SeqCst) >= ALARMS_OF_GRACE;
    if is_stuck || ORDERLY_STOPS.load(SeqCst) == 0 {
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
