//! Many terms at once: on all cores or together on a device, with their results in order.
//!
//! Workers take *parts* of the input, each a few milliseconds of work, and note the results on one
//! *sheet* a part. The calling thread hands the sheets on in order, even while they are being
//! filled. Only so many parts are ahead of it, so memory does not grow with the number of terms.

mod queue;
mod worker;

use std::borrow::Cow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{mem, thread};

use trs_lang::{Expr, ExprRef};

use self::queue::Queue;
use crate::{Error, Limits, Outcome, Rewriter, Watch};

/// The longest that a result waits behind a term that lasts, or an interruption for an answer.
pub const TICK: Duration = Duration::from_millis(20);

/// Where terms come from, and what is kept of their results. Workers call it, several at once.
pub trait Batch: Sync {
    /// Some terms that follow each other.
    type Block: Send + Sync;
    /// Why an entry of a block is no term.
    type Gap;
    type Sheet: Default + Send;

    /// About `wanted` terms or more, if so many are at hand. It waits at most for a [`TICK`].
    fn read(&self, wanted: usize) -> Supply<Self::Block>;

    fn term<'b>(&'b self, block: &'b Self::Block, index: usize)
    -> Result<Cow<'b, Expr>, Self::Gap>;

    /// Returns the bytes that the sheet now holds, or `usize::MAX` if it may hold a whole heap.
    fn record(&self, sheet: &mut Self::Sheet, entry: Result<Ended<'_, Self>, Self::Gap>) -> usize;
}

pub enum Supply<B> {
    /// With its number of entries.
    Block(B, usize),
    NotYet,
    End,
}

/// A term whose run is over.
pub struct Ended<'a, B: Batch + ?Sized> {
    pub block: &'a B::Block,
    pub index: usize,
    pub term: ExprRef<'a>,
    pub result: Result<Outcome, Error>,
    /// The limits that still hold for work on the result.
    pub watch: &'a Watch,
}

impl Rewriter {
    /// Gives `deliver` the sheets in order, each with the rewrites of the next term so far. It
    /// gets one every [`TICK`] at least, which may be empty.
    ///
    /// The limit on rewrites holds for each term, and those on time and memory for all together.
    /// A term's error goes on its sheet. The outer error is a limit that came between terms.
    pub fn normalise_all<B: Batch, E>(
        &self,
        batch: &B,
        limits: &Limits,
        mut deliver: impl FnMut(B::Sheet, u64) -> Result<(), E>,
    ) -> Result<Result<(), E>, Error> {
        let crew = Crew {
            rewriter: self,
            batch,
            limits,
            queue: Mutex::new(Queue::new(self.options())),
            has_work: Condvar::new(),
            has_results: Condvar::new(),
        };
        thread::scope(|scope| {
            let _closing = Closing(&crew);
            let (watch, is_alone) = (Watch::new(limits.clone()), !crew.hire(scope));
            loop {
                if is_alone {
                    crew.serve_once();
                }
                let mut queue = crew.queue();
                if !is_alone && !queue.has_news() {
                    let waited = crew.has_results.wait_timeout(queue, TICK);
                    queue = waited.unwrap_or_else(PoisonError::into_inner).0;
                }
                let Some(head) = queue.head() else {
                    if queue.is_finished() {
                        return Ok(Ok(()));
                    }
                    let is_idle = queue.is_idle();
                    drop(queue);
                    match watch.check() {
                        Err(error) if is_idle || error == Error::Interrupted => return Err(error),
                        _ => {}
                    }
                    match deliver(B::Sheet::default(), 0) {
                        Ok(()) => continue,
                        failed => return Ok(failed),
                    }
                };
                drop(queue);
                let sheet = mem::take(&mut *lock(&head.desk.sheet));
                let running = head.end.map_or_else(|| head.desk.watch.rewrites(), |_| 0);
                if let failed @ Err(_) = deliver(sheet, running) {
                    return Ok(failed);
                }
                if head.end.is_some() {
                    crew.queue().retire_head();
                    crew.has_work.notify_all();
                }
                // A term that runs out of time says so itself.
                if watch.check() == Err(Error::Interrupted) {
                    return Err(Error::Interrupted);
                }
            }
        })
    }
}

/// What the threads of one batch share.
struct Crew<'a, B: Batch> {
    rewriter: &'a Rewriter,
    batch: &'a B,
    limits: &'a Limits,
    queue: Mutex<Queue<B>>,
    has_work: Condvar,
    has_results: Condvar,
}

impl<B: Batch> Crew<'_, B> {
    fn queue(&self) -> MutexGuard<'_, Queue<B>> {
        lock(&self.queue)
    }
}

/// Ends the batch when one of its threads leaves, even by a panic.
struct Closing<'c, 'a, B: Batch>(&'c Crew<'a, B>);

impl<B: Batch> Drop for Closing<'_, '_, B> {
    fn drop(&mut self) {
        self.0.queue().close();
        self.0.has_work.notify_all();
        self.0.has_results.notify_all();
    }
}

/// A panic is passed on when the threads are joined.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
