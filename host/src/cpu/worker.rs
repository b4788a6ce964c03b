//! One thread at work: it runs a task's calls in slices, and collects its garbage between them.

use std::cell::Cell;
use std::ops::Range;
use std::sync::OnceLock;

use trs_kernels::Term;
use trs_kernels::cpu::{State, address, stack_pointer};

use super::code::{Code, Stepper};
use super::frames::{FORKED, Frames, Header};
use super::heap::{Context, Heap};
use super::memory::{HUGE_PAGE, Memory, Region};
use super::task::Task;
use super::{Tuning, native};
use crate::term::{Allowance, InPlace};
use crate::{Error, Watch};

/// What a step costs the budget by itself, since the budget also stands for time.
const STEP_WORDS: i64 = 16;
/// The stack that is left to the deepest function and to what it calls directly.
const STACK_MARGIN: usize = 256 << 10;
/// A budget is this many times the words that the last pause unwound.
const BUDGET_TO_UNWOUND: usize = 256;
/// A nursery is this many times the words that last survived it.
const NURSERY_TO_SURVIVORS: usize = 16;

/// What all the workers of a run share.
pub struct Job<'a> {
    pub code: &'a Code,
    pub watch: &'a Watch,
    pub memory: Memory,
    pub tuning: Tuning,
    pub threads: usize,
    /// The limit that a step ran into. A rule function cannot fail, so it is noted here.
    pub failure: OnceLock<Error>,
}

impl Job<'_> {
    /// # Safety
    /// As for [`InPlace::new`].
    pub unsafe fn view(&self) -> InPlace<'_> {
        // SAFETY: the caller's promise.
        unsafe {
            InPlace::new(
                self.code.program(),
                self.memory.account.limit() / size_of::<Term>(),
            )
        }
    }

    /// Does work for a rule function, and says how much of the budget that took. After a failure
    /// it is all of it, and the run ends with the step.
    #[inline]
    pub fn within_step<T>(
        &self,
        work: impl FnOnce(&mut Allowance<'_>) -> Result<T, Error>,
    ) -> (Option<T>, u64) {
        if self.failure.get().is_none() {
            let mut allowance = Allowance::from_account(&self.memory.account, self.watch);
            match work(&mut allowance) {
                Ok(answer) => return (Some(answer), allowance.steps()),
                Err(error) => _ = self.failure.set(error),
            }
        }
        (None, u64::MAX)
    }

    pub fn arities(&self) -> &[usize] {
        self.code.program().arities()
    }

    pub fn context(&self) -> Context<'_> {
        Context {
            memory: &self.memory,
            arities: self.arities(),
        }
    }

    pub fn is_compaction_due(&self, heap: &Heap) -> bool {
        heap.chunks()
            >= self
                .tuning
                .compact_at(heap.survivors, self.memory.account.limit(), self.threads)
    }
}

thread_local! {
    /// Kept between runs, so that a small term costs no system call.
    static SPARE_NURSERY: Cell<Option<Region>> = const { Cell::new(None) };
}

/// The nursery holds the young terms of one task. Before that task leaves the worker, or another
/// comes, they are promoted.
pub struct Worker<'a> {
    pub job: &'a Job<'a>,
    stepper: Stepper<'a>,
    nursery: Option<Region>,
    state: State,
    /// The young words at which to collect.
    collect_at: usize,
    /// The budget that is expected to fill the nursery so far, and to be worth a pause.
    budget: usize,
    /// The words of frames that unwinding pushed in the last slice.
    unwound: usize,
}

impl<'a> Worker<'a> {
    pub fn new(job: &'a Job<'a>) -> Result<Self, Error> {
        let stack = trs_os::remaining_stack().saturating_sub(STACK_MARGIN);
        let state = State {
            top: std::ptr::null_mut(),
            budget: 0,
            rewrites: 0,
            stack_limit: stack_pointer().saturating_sub(stack.min(job.tuning.stack)),
            last_deferred: std::ptr::null_mut(),
            native: native::call,
            context: std::ptr::null_mut(),
        };
        let (collect_at, budget) = (job.tuning.least_nursery, job.tuning.heartbeat);
        let nursery = SPARE_NURSERY.try_with(Cell::take).ok().flatten();
        let mut worker = Self {
            job,
            stepper: job.code.stepper(),
            nursery,
            state,
            collect_at,
            budget,
            unwound: 0,
        };
        worker.reset_nursery()?;
        Ok(worker)
    }

    /// Empties the nursery, and fits it to the code as it is now.
    fn reset_nursery(&mut self) -> Result<(), Error> {
        self.stepper = self.job.code.stepper();
        let words = self.job.tuning.most_nursery + self.stepper.overrun();
        if self
            .nursery
            .as_ref()
            .is_none_or(|nursery| nursery.words < words)
        {
            self.nursery = Some(Region::new(words, HUGE_PAGE)?);
        }
        self.state.top = self.young().start;
        Ok(())
    }

    fn young(&self) -> Range<*mut Term> {
        self.nursery
            .as_ref()
            .map_or(std::ptr::null_mut(), Region::start)..self.state.top
    }

    fn young_words(&self) -> usize {
        (self.young().end.addr() - self.young().start.addr()) / size_of::<Term>()
    }

    /// The budget for which there is room, if there is room for a step at all.
    fn room(&self) -> Option<usize> {
        self.job.tuning.most_nursery.checked_sub(self.young_words())
    }

    /// Room for `words` young words, if they take at most half of the nursery.
    pub fn allocate(&mut self, words: usize) -> Option<*mut Term> {
        let start = self
            .room()
            .filter(|&room| words <= room / 2)
            .map(|_| self.state.top)?;
        self.state.top = start.wrapping_add(words);
        Some(start)
    }

    /// Runs the task for a while, for at most `most` words if the nursery has no better idea.
    pub fn advance(&mut self, task: &mut Task, most: usize) -> Result<(), Error> {
        let budget = self.budget.min(most.max(BUDGET_TO_UNWOUND * self.unwound));
        let (before, tuning) = (self.young_words(), &self.job.tuning);
        self.unwound = 0;
        self.slice(&mut task.frames, &mut task.heap, budget)?;
        self.report()?;
        if task.frames.result().is_some() {
            return Ok(());
        }
        // Functions ask for their worst case, so budgets are scaled by what was really made.
        let filling = budget.saturating_mul(self.collect_at) / (self.young_words() - before).max(1);
        self.budget = filling
            .min(4 * self.budget)
            .max(BUDGET_TO_UNWOUND * self.unwound)
            .clamp(tuning.heartbeat, tuning.most_nursery);
        if 2 * self.young_words() >= self.collect_at
            || self.stepper.is_outdated(self.job.code)
            || self.job.is_compaction_due(&task.heap)
        {
            self.collect(task)?;
        }
        Ok(())
    }

    /// Makes calls from the top of `frames`, until the budget is spent or none can be made.
    pub fn slice(
        &mut self,
        frames: &mut Frames,
        heap: &mut Heap,
        budget: usize,
    ) -> Result<(), Error> {
        self.state.budget = budget as i64;
        while self.state.budget >= 0
            && let Some((index, header)) =
                frames.top().filter(|(_, header)| header.symbol != FORKED)
        {
            let start = index - self.job.arities()[header.symbol.index()];
            self.step(frames, heap, start..index + 1, header)?;
        }
        Ok(())
    }

    /// Makes one ready call, anywhere in the stack, if there is room.
    pub fn step_within(
        &mut self,
        task: &mut Task,
        frame: Range<usize>,
        header: Header,
        budget: usize,
    ) -> Result<(), Error> {
        self.make_room(task, budget)?;
        self.state.budget = budget as i64;
        self.step(&mut task.frames, &mut task.heap, frame, header)
    }

    #[inline]
    fn step(
        &mut self,
        frames: &mut Frames,
        heap: &mut Heap,
        frame: Range<usize>,
        header: Header,
    ) -> Result<(), Error> {
        let Some(room) = self.room() else {
            self.state.budget = -1;
            return Ok(());
        };
        self.state.budget = self.state.budget.min(room as i64);
        self.state.last_deferred = std::ptr::null_mut();
        let tallied = self.job.code.program().has_tallies().then(|| {
            frames.settle(frame.clone(), header.waiters);
            self.state.rewrites
        });
        let args = &frames.words()[frame.start..frame.end - 1];
        if Some(header.symbol) == self.job.code.program().fill_helper()
            && !self.young().contains(&address(args[1]))
        {
            heap.note_hole(address(args[1]).wrapping_add(args[2].payload() as usize));
        }
        let mut surroundings = native::Surroundings {
            job: self.job,
            heap,
        };
        self.state.context = (&raw mut surroundings).cast();
        // SAFETY: the frame is ready, frames are roots, and the nursery has room for the budget
        // and the overrun.
        let result = unsafe { self.stepper.step(&mut self.state, header.symbol, args) };
        debug_assert!(self.young_words() <= self.job.tuning.most_nursery + self.stepper.overrun());
        self.state.budget -= STEP_WORDS;
        if let Some(before) = tallied {
            frames.credit(header.waiters, self.state.rewrites - before);
        }
        frames.remove(frame);
        if !result.is_pending() {
            frames.deliver(header.waiters, result);
            return Ok(());
        }
        let before = frames.words().len();
        // SAFETY: the list was just made, and its last call is the result.
        unsafe {
            frames.push_deferred(
                self.state.last_deferred,
                header.waiters,
                self.job.arities(),
                &self.job.memory,
            )?
        };
        self.unwound = self.unwound.max(frames.words().len() - before);
        Ok(())
    }

    /// Hands the rewrites so far to the watch, and fails at any limit.
    pub fn report(&mut self) -> Result<(), Error> {
        if let Some(failure) = self.job.failure.get() {
            return Err(failure.clone());
        }
        self.job
            .watch
            .count(std::mem::take(&mut self.state.rewrites))
    }

    pub fn make_room(&mut self, task: &mut Task, budget: usize) -> Result<(), Error> {
        if self.room().is_some_and(|room| room >= budget) {
            Ok(())
        } else {
            self.collect(task)
        }
    }

    /// Promotes the task's young terms, and compacts its heap if that is due and worth it.
    fn collect(&mut self, task: &mut Task) -> Result<(), Error> {
        let survivors = self.promote(&mut [&mut *task])?;
        let Tuning {
            least_nursery,
            most_nursery,
            ..
        } = self.job.tuning;
        // A larger nursery gives terms time to die, but past a point it only leaves the cache.
        let larger = 2 * self.collect_at;
        self.collect_at = (NURSERY_TO_SURVIVORS * survivors)
            .min(larger)
            .min(most_nursery / 8)
            .max(least_nursery);
        let pinned = task.pinned();
        if self.job.is_compaction_due(&task.heap) && 2 * pinned <= task.heap.chunks() {
            // SAFETY: the frames are all the roots, and forks read only what is pinned.
            unsafe {
                task.heap
                    .compact(self.job.context(), pinned, |visit| task.frames.each(visit))?
            };
        }
        Ok(())
    }

    /// Empties the nursery into the heaps of the tasks that use it. What two of them share goes to
    /// the earlier. Returns the words that survived.
    pub fn promote(&mut self, tasks: &mut [&mut Task]) -> Result<usize, Error> {
        let mut survivors = 0;
        for Task { heap, frames, .. } in tasks.iter_mut().map(|task| &mut **task) {
            // SAFETY: frames hold valid terms, and the nursery is reset below.
            survivors += unsafe {
                heap.promote(self.job.context(), self.young(), |visit| {
                    frames.each_young(visit)
                })?
            };
        }
        self.reset_nursery()?;
        Ok(survivors)
    }

    /// Lets another worker on this thread use the nursery, which must be empty.
    pub fn lend_nursery<T>(&mut self, work: impl FnOnce(&'a Job<'a>) -> T) -> Result<T, Error> {
        SPARE_NURSERY
            .try_with(|spare| spare.set(self.nursery.take()))
            .ok();
        let result = work(self.job);
        self.nursery = SPARE_NURSERY.try_with(Cell::take).ok().flatten();
        self.reset_nursery().map(|()| result)
    }

    /// Whether all that the task has is so little that it is best copied out.
    pub fn holds_little(&self, task: &Task) -> bool {
        task.heap.chunks() == 0 && self.young_words() <= self.job.tuning.heartbeat
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        SPARE_NURSERY
            .try_with(|spare| spare.set(self.nursery.take()))
            .ok();
    }
}
