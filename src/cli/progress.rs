//! The line on a terminal that shows a long run to be alive.

use std::io;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use trs_host::Watch;

use super::{figures, terminal};

const FIRST_TICK: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

pub fn shown_during<T>(watch: &Watch, work: impl FnOnce() -> T) -> T {
    if !terminal::is_screen(&io::stderr()) {
        return work();
    }
    let result = ticking(TICK, |elapsed| show(elapsed, watch.rewrites()), work);
    terminal::show_progress("");
    result
}

pub fn show(elapsed: Duration, rewrites: u64) {
    if elapsed >= FIRST_TICK {
        let rewrites = figures::counted(rewrites, "rewrite");
        terminal::show_progress(&format!("{:.1} s, {rewrites}", elapsed.as_secs_f64()));
    }
}

/// Does `work` while another thread, if one can be started, calls `tick` with the time so far.
pub fn ticking<T>(
    period: Duration,
    mut tick: impl FnMut(Duration) + Send,
    work: impl FnOnce() -> T,
) -> T {
    let start = Instant::now();
    thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        let _ = thread::Builder::new().spawn_scoped(scope, move || {
            while finished.recv_timeout(period) == Err(RecvTimeoutError::Timeout) {
                tick(start.elapsed());
            }
        });
        work()
    })
}
