//! Slow work that polls no limit, such as a call of the driver, done on a thread of its own so that nobody has to wait for its end.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use crate::{Error, Watch};

const POLL: Duration = Duration::from_millis(2);
/// The driver compiles PTX on its caller's stack, and expects that of a main thread.
const STACK: usize = 8 << 20;

static UNDER_WAY: AtomicUsize = AtomicUsize::new(0);

/// Whether a thread may still be inside the driver. The driver's exit handlers would wait for it, so a
/// process should then end without them.
pub fn is_driver_busy() -> bool {
    UNDER_WAY.load(SeqCst) > 0
}

/// Dropping it leaves the thread to finish, and to drop the result.
pub struct Errand<T>(Arc<Shared<T>>);

struct Shared<T> {
    result: Mutex<Option<Result<T, Error>>>,
    finished: Condvar,
}

impl<T: Clone + Send + 'static> Errand<T> {
    pub fn start(work: impl FnOnce() -> Result<T, Error> + Send + 'static) -> Self {
        let shared = Arc::new(Shared {
            result: Mutex::new(None),
            finished: Condvar::new(),
        });
        let theirs = Arc::clone(&shared);
        let run = move || {
            let result = catch_unwind(AssertUnwindSafe(work));
            theirs.finish(result.unwrap_or_else(|_| Err(failure("panicked"))));
        };
        UNDER_WAY.fetch_add(1, SeqCst);
        let builder = thread::Builder::new().name("trs-errand".into());
        if let Err(error) = builder.stack_size(STACK).spawn(run) {
            shared.finish(Err(failure(&format!("cannot be started: {error}"))));
        }
        Self(shared)
    }

    /// The result, if it is there.
    pub fn poll(&self) -> Option<Result<T, Error>> {
        self.0.result().clone()
    }

    /// If `watch` ends the wait, the work goes on, and can be waited for again.
    pub fn wait(&self, watch: &Watch) -> Result<T, Error> {
        let mut result = self.0.result();
        loop {
            if let Some(result) = &*result {
                return result.clone();
            }
            watch.check()?;
            let woken = self.0.finished.wait_timeout(result, POLL);
            result = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }
}

impl<T> Shared<T> {
    fn result(&self) -> MutexGuard<'_, Option<Result<T, Error>>> {
        self.result.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn finish(&self, result: Result<T, Error>) {
        UNDER_WAY.fetch_sub(1, SeqCst);
        *self.result() = Some(result);
        self.finished.notify_all();
    }
}

fn failure(what: &str) -> Error {
    Error::Unavailable {
        problem: format!("the thread that calls the GPU's driver {what}"),
        cure: "use `--engine cpu`".into(),
    }
}
