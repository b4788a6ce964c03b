//! The limits and the progress of one term's run, shared by every thread and engine that works on it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

use crate::{Error, Limit};

#[derive(Clone, Debug)]
pub struct Limits {
    pub max_rewrites: Option<u64>,
    /// Bytes of terms and stacks.
    pub max_memory: usize,
    /// The same on a GPU, whose memory is not the host's.
    pub max_device_memory: usize,
    pub deadline: Option<Instant>,
    /// Set from anywhere to stop the run.
    pub interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Limits {
    /// None but on memory: most of what the machine or its container has free.
    fn default() -> Self {
        Self::with_max_memory(None)
    }
}

impl Limits {
    /// A limit that the user gives holds on a GPU too.
    pub fn with_max_memory(bytes: Option<usize>) -> Self {
        static MACHINE_ALLOWS: LazyLock<usize> = LazyLock::new(trs_os::memory::default_limit);
        Self {
            max_rewrites: None,
            max_memory: bytes.unwrap_or_else(|| *MACHINE_ALLOWS),
            max_device_memory: bytes.unwrap_or(usize::MAX),
            deadline: None,
            interrupt: None,
        }
    }
}

/// Engines report here between steps, never from their inner loops.
#[derive(Debug, Default)]
pub struct Watch {
    pub limits: Limits,
    rewrites: AtomicU64,
}

impl Watch {
    pub fn new(limits: Limits) -> Self {
        Self {
            limits,
            rewrites: AtomicU64::new(0),
        }
    }

    /// The rewrites reported so far, saturating.
    pub fn rewrites(&self) -> u64 {
        self.rewrites.load(Relaxed)
    }

    /// Adds to the count, and fails if any limit is now reached. So no engine can report its work
    /// and overlook the time.
    pub fn count(&self, rewrites: u64) -> Result<(), Error> {
        let before = self
            .rewrites
            .update(Relaxed, Relaxed, |total| total.saturating_add(rewrites));
        if self.is_past_limit(before.saturating_add(rewrites)) {
            return Err(Error::Limit(Limit::Rewrites));
        }
        self.check()
    }

    /// Whether one term may not take so many rewrites.
    pub fn is_past_limit(&self, rewrites: u64) -> bool {
        self.limits.max_rewrites.is_some_and(|max| rewrites > max)
    }

    /// Waits for a turn. Blocking would put this thread at the mercy of another's deadline.
    pub(crate) fn lock<'a>(&self, turns: &'a Mutex<()>) -> Result<MutexGuard<'a, ()>, Error> {
        loop {
            match turns.try_lock() {
                Ok(turn) => return Ok(turn),
                Err(TryLockError::Poisoned(turn)) => return Ok(turn.into_inner()),
                Err(TryLockError::WouldBlock) => self.check()?,
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Goes back to an earlier count, when the work since then is lost and will be done again.
    pub(crate) fn rewind(&self, rewrites: u64) {
        self.rewrites.store(rewrites, Relaxed);
    }

    /// Fails if the run was interrupted or its time is up.
    pub fn check(&self) -> Result<(), Error> {
        if self
            .limits
            .interrupt
            .as_ref()
            .is_some_and(|flag| flag.load(Relaxed))
        {
            Err(Error::Interrupted)
        } else if self
            .limits
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            Err(Error::Limit(Limit::Time))
        } else {
            Ok(())
        }
    }
}
