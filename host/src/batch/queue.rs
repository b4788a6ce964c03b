//! Which terms of a batch wait, run, or have results to deliver. Each is known by its number.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::{Batch, Supply};
use crate::{Limits, Options, Watch};

/// Small terms come so many to a part, and then share the cost of handing it over.
const MOST_TERMS_ON_A_CPU: usize = 1 << 12;
const TERMS_ON_A_DEVICE: usize = 1 << 16;
/// The parts that may be ahead of the one that is being delivered, beside those for each thread.
const PARTS_AHEAD: usize = 32;
const PARTS_AHEAD_A_THREAD: usize = 8;

/// Terms of one block that follow each other.
pub struct BatchPart<B: Batch> {
    pub block: Arc<B::Block>,
    /// The number of the block's first term.
    pub base: usize,
    pub terms: Range<usize>,
}

impl<B: Batch> BatchPart<B> {
    fn with(&self, terms: Range<usize>) -> Self {
        let (block, base) = (Arc::clone(&self.block), self.base);
        Self { block, base, terms }
    }
}

/// A part that a worker has taken.
pub struct Desk<B: Batch> {
    pub part: BatchPart<B>,
    pub sheet: Mutex<B::Sheet>,
    /// For each of its terms in turn.
    pub watch: Watch,
    /// Whether other terms may have some of the memory.
    pub shares_memory: bool,
    cancel: Arc<AtomicBool>,
}

impl<B: Batch> Desk<B> {
    pub fn is_cancelled(&self) -> bool {
        self.cancel.load(Relaxed)
    }
}

pub struct Started<B: Batch> {
    pub desk: Arc<Desk<B>>,
    /// Once the worker has left: the first term that is not on the sheet.
    pub end: Option<usize>,
    /// Whether it has a thread's share of the memory.
    has_seat: bool,
}

/// Why a worker leaves a part.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Leaving {
    /// All its terms were soon done.
    Quick,
    /// It has taken enough time or room.
    Enough,
    /// Its sheet holds much memory.
    Heavy,
    /// Its next term needs more than a share of the memory.
    Cramped,
}

pub struct Queue<B: Batch> {
    /// In order.
    waiting: VecDeque<BatchPart<B>>,
    started: BTreeMap<usize, Started<B>>,
    read: usize,
    delivered: usize,
    is_reading: bool,
    is_all_read: bool,
    is_closed: bool,
    /// How many parts may run at once.
    seats: usize,
    pub workers: usize,
    pub idle_workers: usize,
    part_terms: usize,
    part_bounds: (usize, usize),
    /// A term that needs all the memory. Terms run alone from then until a later one is quick.
    cramped: Option<usize>,
}

impl<B: Batch> Queue<B> {
    pub fn new(options: &Options) -> Self {
        let (seats, part_bounds) = match options.engine.has_device() {
            true => (1, (TERMS_ON_A_DEVICE, TERMS_ON_A_DEVICE)),
            false => (options.threads.max(1), (1, MOST_TERMS_ON_A_CPU)),
        };
        Self {
            waiting: VecDeque::new(),
            started: BTreeMap::new(),
            read: 0,
            delivered: 0,
            is_reading: false,
            is_all_read: false,
            is_closed: false,
            seats,
            workers: 0,
            idle_workers: 0,
            part_terms: part_bounds.0,
            part_bounds,
            cramped: None,
        }
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn is_idle(&self) -> bool {
        self.waiting.is_empty() && self.started.is_empty()
    }

    pub fn is_finished(&self) -> bool {
        self.is_closed || (self.is_all_read && self.is_idle())
    }

    /// Whether the deliverer has no need to wait.
    pub fn has_news(&self) -> bool {
        let head = self.started.get(&self.delivered);
        self.is_finished() || head.is_some_and(|head| head.end.is_some())
    }

    /// Whether one more worker would find something to do.
    pub fn wants_worker(&self) -> bool {
        let has_more = !self.waiting.is_empty() || !self.is_all_read;
        has_more && self.idle_workers == 0 && self.workers < self.seats
    }

    /// How many terms to ask for, if this worker is to read. It then calls [`add`](Self::add).
    pub fn start_reading(&mut self) -> Option<usize> {
        let is_due = self.waiting.is_empty() && !self.is_reading && !self.is_all_read;
        self.is_reading |= is_due;
        is_due.then_some(self.part_terms)
    }

    pub fn add(&mut self, supply: Supply<B::Block>) {
        self.is_reading = false;
        match supply {
            Supply::Block(block, count) => {
                let (block, base) = (Arc::new(block), self.read);
                self.read += count;
                let terms = base..self.read;
                self.put_back(BatchPart { block, base, terms });
            }
            Supply::NotYet => {}
            Supply::End => self.is_all_read = true,
        }
    }

    fn put_back(&mut self, part: BatchPart<B>) {
        if !part.terms.is_empty() {
            let place = (self.waiting).partition_point(|it| it.terms.start < part.terms.start);
            self.waiting.insert(place, part);
        }
    }

    /// The earliest terms that wait, if there is room for them. With `is_alone`, no other thread
    /// would pass an interruption on.
    pub fn take(&mut self, limits: &Limits, is_alone: bool) -> Option<Arc<Desk<B>>> {
        let first = self.waiting.front()?.terms.start;
        let seated = self.started.values().filter(|it| it.has_seat).count();
        let has_room = self.cramped.is_none()
            && seated < self.seats
            && self.started.len() < PARTS_AHEAD + PARTS_AHEAD_A_THREAD * self.seats;
        if !has_room && first != self.delivered {
            return None;
        }
        let whole = self.waiting.pop_front()?;
        let end = whole.terms.end.min(first + self.part_terms);
        self.put_back(whole.with(end..whole.terms.end));

        let shares = if self.cramped.is_some() {
            1
        } else {
            self.seats
        };
        let cancel = Arc::<AtomicBool>::default();
        let mut limits = limits.clone();
        limits.max_memory /= shares;
        if !is_alone {
            limits.interrupt = Some(Arc::clone(&cancel));
        }
        let desk = Arc::new(Desk {
            part: whole.with(first..end),
            sheet: Mutex::default(),
            watch: Watch::new(limits),
            shares_memory: shares > 1,
            cancel,
        });
        let started = Started {
            desk: Arc::clone(&desk),
            end: None,
            has_seat: true,
        };
        self.started.insert(first, started);
        Some(desk)
    }

    /// Takes back the terms from `end` on.
    pub fn leave(&mut self, desk: &Desk<B>, end: usize, why: Leaving) {
        if desk.is_cancelled() {
            return;
        }
        let Range { start, end: last } = desk.part.terms;
        let started = self.started.get_mut(&start).expect("the part was taken");
        (started.end, started.has_seat) = (Some(end), why == Leaving::Heavy);
        if start == end {
            self.started.remove(&start);
        }
        self.put_back(desk.part.with(end..last));
        self.part_terms = match why {
            Leaving::Quick => self.part_terms.max(2 * (end - start)),
            _ => end - start,
        }
        .clamp(self.part_bounds.0, self.part_bounds.1);
        match why {
            Leaving::Cramped => {
                self.cancel_from(end);
                self.cramped = Some(end);
            }
            Leaving::Quick => self.cramped = self.cramped.filter(|&term| term >= start),
            Leaving::Enough | Leaving::Heavy => {}
        }
    }

    /// Frees the memory of later parts. Rewriting is pure, so they can be done again.
    fn cancel_from(&mut self, term: usize) {
        for (start, Started { desk, end, .. }) in self.started.split_off(&term) {
            desk.cancel.store(true, Relaxed);
            self.put_back(desk.part.with(start..end.unwrap_or(desk.part.terms.end)));
        }
    }

    pub fn close(&mut self) {
        self.is_closed = true;
        self.cancel_from(0);
    }

    /// The part whose results are the next to deliver, as it is now.
    pub fn head(&self) -> Option<Started<B>> {
        let head = self.started.get(&self.delivered)?;
        let desk = Arc::clone(&head.desk);
        Some(Started { desk, ..*head })
    }

    /// Forgets the head, which its worker has left and whose sheet has been delivered.
    pub fn retire_head(&mut self) {
        if let Some(Started { end: Some(end), .. }) = self.started.remove(&self.delivered) {
            self.delivered = end;
        }
    }
}
