//! Bounds on the work for one term.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use trs_host::Watch;

/// Bounds on one call of [`Rewriter::normalise`](crate::Rewriter::normalise).
///
/// By default only memory is bounded, at three quarters of what the machine or its container has
/// free. Calls that run at the same time each get that much, so give them a share.
///
/// ```
/// use trs::{Error, Limits, Rewriter, System};
///
/// let system = System::parse("sort T = struct Ping | Pong; eqn Ping = Pong; Pong = Ping;")?;
/// let limits = Limits::default().max_rewrites(1_000);
/// let result = Rewriter::new(&system).normalise(&system.term("Ping")?, &limits);
/// assert_eq!(result, Err(Error::RewriteLimit));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Limits {
    max_rewrites: Option<u64>,
    max_memory: Option<usize>,
    timeout: Option<Duration>,
    interrupt: Option<Arc<AtomicBool>>,
}

impl Limits {
    /// A term that needs at most so many rewrites succeeds, and any other fails.
    pub fn max_rewrites(mut self, rewrites: u64) -> Self {
        self.max_rewrites = Some(rewrites);
        self
    }

    /// Bounds the bytes of terms and stacks.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.max_memory = Some(bytes);
        self
    }

    /// Bounds the time of each call, with any wait for a compiler.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.timeout = Some(time);
        self
    }

    /// Stops the call soon after any thread sets `flag`.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = Some(flag);
        self
    }

    pub(crate) fn start(&self) -> Watch {
        Watch::new(trs_host::Limits {
            max_rewrites: self.max_rewrites,
            deadline: self
                .timeout
                .and_then(|time| Instant::now().checked_add(time)),
            interrupt: self.interrupt.clone(),
            ..trs_host::Limits::with_max_memory(self.max_memory)
        })
    }
}
