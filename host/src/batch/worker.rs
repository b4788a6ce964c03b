//! One thread of a batch: it reads terms, rewrites them and notes their results.

use std::sync::{Arc, PoisonError};
use std::thread::{self, Scope};

use trs_lang::ExprRef;

use super::queue::{Desk, Leaving};
use super::{Batch, Closing, Crew, Ended, lock};
use crate::{Error, Limit, Outcome};

/// Room for the rules' own stack, and for a driver's calls.
const THREAD_STACK: usize = 4 << 20;
/// After so much rewriting, the rest of a part goes back for all threads to share.
const SECONDS_A_PART: f64 = 0.002;
const BYTES_A_SHEET: usize = 1 << 16;
/// A sheet this large keeps its thread's share of the memory until it is delivered.
const HEAVY_BYTES: usize = 1 << 18;

impl<B: Batch> Crew<'_, B> {
    /// Starts a worker, unless the system refuses another thread.
    pub(super) fn hire<'s>(&'s self, scope: &'s Scope<'s, '_>) -> bool {
        self.queue().workers += 1;
        let builder = thread::Builder::new().stack_size(THREAD_STACK);
        builder.spawn_scoped(scope, || self.serve(scope)).is_ok()
    }

    fn serve<'s>(&'s self, scope: &'s Scope<'s, '_>) {
        let _closing = Closing(self);
        while let Some(desk) = self.await_part() {
            if self.queue().wants_worker() {
                self.hire(scope);
            }
            self.work(&desk);
        }
    }

    /// For the calling thread, when there is no other.
    pub(super) fn serve_once(&self) {
        let mut queue = self.queue();
        if let Some(wanted) = queue.start_reading() {
            queue.add(self.batch.read(wanted));
        }
        let desk = queue.take(self.limits, true);
        drop(queue);
        desk.inspect(|desk| self.work(desk));
    }

    fn await_part(&self) -> Option<Arc<Desk<B>>> {
        let mut queue = self.queue();
        while !queue.is_closed() {
            if let Some(desk) = queue.take(self.limits, false) {
                self.has_work.notify_one();
                return Some(desk);
            }
            queue.idle_workers += 1;
            if let Some(wanted) = queue.start_reading() {
                drop(queue);
                let supply = self.batch.read(wanted);
                queue = self.queue();
                queue.add(supply);
                if queue.has_news() {
                    self.has_results.notify_one();
                }
            } else {
                queue = (self.has_work.wait(queue)).unwrap_or_else(PoisonError::into_inner);
            }
            queue.idle_workers -= 1;
        }
        None
    }

    fn work(&self, desk: &Desk<B>) {
        let (end, why) = match self.rewriter.options().engine.has_device() {
            true => self.together(desk),
            false => self.in_turn(desk),
        };
        let mut queue = self.queue();
        queue.leave(desk, end, why);
        if queue.has_news() {
            self.has_results.notify_one();
        }
    }

    /// Returns the first term that is left, and why.
    fn in_turn(&self, desk: &Desk<B>) -> (usize, Leaving) {
        let (part, mut seconds) = (&desk.part, 0.0);
        for number in part.terms.clone() {
            let bytes = match self.batch.term(&part.block, number - part.base) {
                Ok(term) => {
                    let result = self.alone(term.root(), desk);
                    match &result {
                        Ok(outcome) => seconds += outcome.seconds,
                        Err(Error::Limit(Limit::Memory)) if desk.shares_memory => {
                            return (number, Leaving::Cramped);
                        }
                        Err(_) => seconds += SECONDS_A_PART,
                    }
                    self.record(desk, number, Ok((term.root(), result)))
                }
                Err(gap) => self.record(desk, number, Err(gap)),
            };
            if bytes >= HEAVY_BYTES {
                return (number + 1, Leaving::Heavy);
            } else if bytes >= BYTES_A_SHEET || seconds >= SECONDS_A_PART {
                return (number + 1, Leaving::Enough);
            }
        }
        (part.terms.end, Leaving::Quick)
    }

    fn together(&self, desk: &Desk<B>) -> (usize, Leaving) {
        let part = &desk.part;
        let entry = |number| self.batch.term(&part.block, number - part.base);
        let entries: Vec<_> = part.terms.clone().map(entry).collect();
        let terms: Vec<_> = entries.iter().flatten().map(|term| term.root()).collect();
        let mut outcomes = (self.rewriter.normalise_together(&terms, &desk.watch)).into_iter();
        let entries = part.terms.clone().zip(entries);
        for (number, entry) in entries.take_while(|_| !desk.is_cancelled()) {
            match entry {
                Ok(term) => {
                    let outcome = outcomes.next().flatten();
                    let result = outcome.map_or_else(|| self.alone(term.root(), desk), Ok);
                    self.record(desk, number, Ok((term.root(), result)))
                }
                Err(gap) => self.record(desk, number, Err(gap)),
            };
        }
        (part.terms.end, Leaving::Heavy)
    }

    fn alone(&self, term: ExprRef<'_>, desk: &Desk<B>) -> Result<Outcome, Error> {
        desk.watch.rewind(0);
        self.rewriter.normalise(term, &desk.watch)
    }

    fn record(
        &self,
        desk: &Desk<B>,
        number: usize,
        entry: Result<(ExprRef<'_>, Result<Outcome, Error>), B::Gap>,
    ) -> usize {
        let entry = entry.map(|(term, result)| Ended {
            block: &*desk.part.block,
            index: number - desk.part.base,
            term,
            result,
            watch: &desk.watch,
        });
        self.batch.record(&mut lock(&desk.sheet), entry)
    }
}
