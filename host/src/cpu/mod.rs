//! The CPU engine: steps of rule functions, with garbage collection and forks between them.

mod arithmetic;
mod code;
mod costs;
mod frames;
mod heap;
mod mailbox;
mod memory;
mod native;
mod task;
mod team;
mod transfer;
mod tuning;
mod widen;
mod worker;

use std::sync::{Arc, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};

pub use self::code::Code;
use self::memory::{CHUNK_WORDS, Memory};
use self::task::Task;
use self::team::Team;
pub use self::tuning::Tuning;
use self::worker::{Job, Worker};
use crate::{Error, NormalForm, Snapshot, Watch};

/// What a thread of the pool needs beside the stack for rules.
const SPARE_STACK: usize = 512 << 10;

pub enum Progress {
    Done(NormalForm),
    Paused(Snapshot),
}

pub struct Cpu {
    threads: usize,
    tuning: Tuning,
    /// Started by the first term that lasts. None if the system refuses more threads.
    pool: OnceLock<Option<Arc<ThreadPool>>>,
}

/// Each method takes a snapshot of a well-sorted term of the code's program.
impl Cpu {
    pub fn new(threads: usize, tuning: Tuning) -> Self {
        Self {
            threads: threads.max(1),
            tuning,
            pool: OnceLock::new(),
        }
    }

    pub fn run(&self, code: &Code, start: Snapshot, watch: &Watch) -> Result<NormalForm, Error> {
        match self.run_until(code, start, watch, &|| false)? {
            Progress::Done(normal_form) => Ok(normal_form),
            Progress::Paused(_) => unreachable!("nothing asked for a pause"),
        }
    }

    /// `stop` is asked at each pause, from any thread.
    pub fn run_until(
        &self,
        code: &Code,
        start: Snapshot,
        watch: &Watch,
        stop: &(dyn Fn() -> bool + Sync),
    ) -> Result<Progress, Error> {
        self.with_task(code, start, watch, |worker, mut task| {
            loop {
                worker.advance(&mut task, usize::MAX)?;
                if task.frames.result().is_some() || stop() {
                    return Ok(task);
                }
                if let Some(pool) = self.pool(&worker.job.tuning) {
                    worker.promote(&mut [&mut task])?;
                    return worker.lend_nursery(|job| Team::work(pool, job, stop, task))?;
                }
            }
        })
    }

    /// Rewrites breadth first on one thread, until `ready` calls are ready at once or
    /// `max_steps` calls have been started.
    pub fn widen(
        &self,
        code: &Code,
        start: Snapshot,
        watch: &Watch,
        ready: usize,
        max_steps: usize,
    ) -> Result<Progress, Error> {
        self.with_task(code, start, watch, |worker, mut task| {
            widen::widen(worker, &mut task, ready, max_steps).map(|()| task)
        })
    }

    fn with_task(
        &self,
        code: &Code,
        start: Snapshot,
        watch: &Watch,
        work: impl FnOnce(&mut Worker<'_>, Task) -> Result<Task, Error>,
    ) -> Result<Progress, Error> {
        let tuning = self.tuning.within(watch.limits.max_memory, self.threads);
        let memory = Memory::new(
            watch
                .limits
                .max_memory
                .saturating_sub(self.threads * tuning.bytes_a_thread()),
        );
        let job = Job {
            code,
            watch,
            memory,
            tuning,
            threads: self.threads,
            failure: OnceLock::new(),
        };
        let mut worker = Worker::new(&job)?;
        let task = transfer::import(&mut worker, start)?;
        let mut task = work(&mut worker, task)?;

        let program = Arc::clone(code.program());
        if task.frames.result().is_none() {
            return transfer::export(&job, task).map(Progress::Paused);
        } else if worker.holds_little(&task) {
            let end = transfer::export(&job, task)?;
            return Ok(Progress::Done(NormalForm::from_snapshot(program, end)));
        }
        worker.promote(&mut [&mut task])?;
        drop(worker);
        let root = task.frames.result().expect("the task is finished");
        let (words, pool) = (
            task.heap.chunks() * CHUNK_WORDS,
            self.pool.get().cloned().flatten(),
        );
        // SAFETY: no term is young, and nothing writes to the chunks of this memory any more.
        let result = unsafe { NormalForm::in_place(program, job.memory, words, root, pool) };
        Ok(Progress::Done(result))
    }

    fn pool(&self, tuning: &Tuning) -> Option<&ThreadPool> {
        let start = || {
            ThreadPoolBuilder::new()
                .num_threads(self.threads)
                .stack_size(tuning.stack + SPARE_STACK)
                .build()
                .ok()
                .map(Arc::new)
        };
        (self.threads > 1)
            .then(|| self.pool.get_or_init(start).as_deref())
            .flatten()
    }
}
