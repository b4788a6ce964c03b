//! Work that cannot look at the limits while it runs.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use crate::{Error, Limit, Watch};

/// Shorter work is done on the spot.
const A_MOMENT: Duration = Duration::from_millis(20);
/// An estimate may be this many times too high on a fast machine.
const DOUBT: u32 = 4;

/// Does work that should take about `estimate`. It is refused if that is far past the deadline.
/// Long work gets a thread, which is left to finish alone if a limit or Ctrl-C comes first.
#[inline]
pub fn patiently<T: Send + 'static>(
    watch: &Watch,
    estimate: Duration,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Error> {
    if estimate < A_MOMENT {
        return Ok(work());
    }
    let left = |deadline: Instant| deadline.saturating_duration_since(Instant::now());
    if watch
        .limits
        .deadline
        .is_some_and(|deadline| estimate / DOUBT > left(deadline))
    {
        return Err(Error::Limit(Limit::Time));
    }
    let (sender, receiver) = mpsc::channel();
    let thread = thread::Builder::new().name("trs-number".into());
    (thread.spawn(move || sender.send(work()).ok())).map_err(|_| Error::Limit(Limit::Memory))?;
    loop {
        match receiver.recv_timeout(A_MOMENT) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => watch.check()?,
            // It panics only when it cannot allocate.
            Err(RecvTimeoutError::Disconnected) => return Err(Error::Limit(Limit::Memory)),
        }
    }
}
