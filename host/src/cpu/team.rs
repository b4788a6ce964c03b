//! Several threads on one term, by heartbeat scheduling.
//!
//! Rule functions know nothing of threads. At a pause, a task that sees an idle thread tries its
//! oldest ready call, the one likely to be largest, on a small budget. If that is not enough, the
//! rest of the call becomes a task. It reads its parent's old terms in place and collects only its
//! own, so no thread ever stops another.

use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::{Scope, ThreadPool};

use super::frames::{FORKED, Header, Waiters};
use super::mailbox::Mailbox;
use super::task::{Fork, Task};
use super::worker::{Job, Worker};
use crate::Error;

/// The words of stack that one pause searches for ready calls. A trial counts as `TRIAL_EFFORT`.
const EFFORT: usize = 1 << 12;
const TRIAL_EFFORT: usize = 32;
/// Forks nest at most this deep beyond the number of threads, since each level pins some memory.
const SPARE_DEPTH: usize = 64;

pub struct Team<'a> {
    job: &'a Job<'a>,
    stop: &'a (dyn Fn() -> bool + Sync),
    /// The threads without a task. It may dip below zero when a parked task goes on after all.
    idle: AtomicIsize,
    /// Once set, every task goes back to its parent as it is.
    ending: AtomicBool,
    failure: OnceLock<Error>,
    root: Mutex<Option<Task>>,
}

impl<'a> Team<'a> {
    /// Works on `root`, which has no young terms, until it is done or `stop` says so.
    pub fn work(
        pool: &ThreadPool,
        job: &'a Job<'a>,
        stop: &'a (dyn Fn() -> bool + Sync),
        root: Task,
    ) -> Result<Task, Error> {
        let idle = AtomicIsize::new(job.threads as isize - 1);
        let team = Team {
            job,
            stop,
            idle,
            ending: AtomicBool::new(false),
            failure: OnceLock::new(),
            root: Mutex::new(None),
        };
        pool.in_place_scope(|scope| team.serve(scope, root));
        match team.failure.into_inner() {
            Some(error) => Err(error),
            None => Ok(team
                .root
                .into_inner()
                .ok()
                .flatten()
                .expect("the root comes back last")),
        }
    }

    /// Runs a task, and then each parent that it wakes.
    fn serve<'s>(&'s self, scope: &Scope<'s>, task: Task) {
        let mut worker = Worker::new(self.job).map_err(|error| self.fail(error)).ok();
        let mut next = Some(task);
        while let Some(mut task) = next.take() {
            if let Some(worker) = worker.as_mut().filter(|_| self.failure.get().is_none()) {
                self.drive(scope, worker, &mut task)
                    .unwrap_or_else(|error| self.fail(error));
            } else {
                // After a failure terms may dangle, so tasks are only gathered.
                let mail = task.mailbox.as_ref().map(|mailbox| mailbox.collect());
                mail.into_iter()
                    .flatten()
                    .for_each(|(frame, _)| task.end_fork(frame));
            }
            if let Some(mailbox) = task.mailbox.clone().filter(|_| !task.forks.is_empty()) {
                let children = task.forks.len();
                next = mailbox.park(task, children);
            } else if let Some((mailbox, frame)) = task.parent.take() {
                next = mailbox.post(frame, task);
            } else {
                *self.root.lock().expect("no holder of the lock panics") = Some(task);
            }
        }
        self.idle.fetch_add(1, Relaxed);
    }

    /// The idle threads that may be given a task.
    fn spare(&self) -> isize {
        self.idle.load(Relaxed) - isize::from(self.job.code.is_compiling())
    }

    fn fail(&self, error: Error) {
        self.failure.get_or_init(|| error);
    }

    /// Returns, with no young terms left, when the task has to wait or should go back.
    fn drive<'s>(
        &'s self,
        scope: &Scope<'s>,
        worker: &mut Worker<'_>,
        task: &mut Task,
    ) -> Result<(), Error> {
        let tuning = &self.job.tuning;
        let mut slices_beside_forks = 0;
        while self.failure.get().is_none() {
            let mail = task
                .mailbox
                .as_ref()
                .map(|mailbox| mailbox.collect())
                .unwrap_or_default();
            mail.iter().for_each(|&(frame, _)| task.end_fork(frame));
            if self.failure.get().is_some() {
                break;
            }
            for (frame, child) in mail {
                task.absorb(frame, child, &self.job.memory)?;
            }
            if (self.stop)() {
                self.ending.store(true, Relaxed);
            }
            let crowds_compiler = self.job.code.is_compiling() && self.spare() < 0;
            let wanted = task.forks.is_empty()
                && task
                    .parent
                    .as_ref()
                    .is_some_and(|(mailbox, _)| mailbox.wants_only_child() || crowds_compiler);
            if self.ending.load(Relaxed) || wanted {
                break;
            }
            match task.frames.top() {
                None => break,
                Some((_, header)) if header.symbol == FORKED => {
                    // This thread is about to be idle itself.
                    self.idle.fetch_add(1, Relaxed);
                    let shared = self.share(scope, worker, task);
                    self.idle.fetch_sub(1, Relaxed);
                    shared?;
                    break;
                }
                Some(_) => {}
            }

            let offering = self.spare() > 0;
            worker.advance(task, if offering { task.heartbeat } else { usize::MAX })?;
            slices_beside_forks = if task.forks.is_empty() {
                0
            } else {
                slices_beside_forks + 1
            };
            if slices_beside_forks > 2 {
                task.heartbeat = tuning.heartbeat;
            }
            if self.spare() > 0 {
                task.heartbeat = (2 * task.heartbeat).min(tuning.most_nursery);
                if self.share(scope, worker, task)? {
                    slices_beside_forks = 0;
                }
            }
        }
        if self.failure.get().is_none() {
            worker.promote(&mut [task])?;
        }
        Ok(())
    }

    /// Forks for as long as threads are idle and calls prove large. Says whether it did.
    fn share<'s>(
        &'s self,
        scope: &Scope<'s>,
        worker: &mut Worker<'_>,
        task: &mut Task,
    ) -> Result<bool, Error> {
        let (job, mut effort, mut forked) = (self.job, EFFORT, false);
        // A fork pins the heap, which must not put off its compaction for ever.
        while self.spare() > 0
            && task.depth < job.threads + SPARE_DEPTH
            && (task.forks.is_empty() || !job.is_compaction_due(&task.heap))
            && let Some((frame, header)) = task.frames.oldest_ready(job.arities(), &mut effort)
        {
            effort = effort.saturating_sub(TRIAL_EFFORT);
            worker.make_room(task, job.tuning.trial)?;
            let mut child = Task::new(job.tuning.heartbeat);
            child.frames.reserve(frame.len(), &job.memory)?;
            task.frames.settle(frame.clone(), header.waiters);
            let args = &task.frames.words()[frame.start..frame.end - 1];
            child.frames.push(
                Header {
                    waiters: Waiters::RESULT,
                    ..header
                },
                args,
                |_, _| unreachable!("the frame is ready"),
            );
            task.frames.mark_forked(frame.clone(), header.waiters);
            // A hole that the trial fills in an old node is in the parent's heap.
            worker.slice(&mut child.frames, &mut task.heap, job.tuning.trial)?;
            worker.report()?;

            let frame = frame.end - 1;
            if child.frames.result().is_some() {
                task.absorb(frame, child, &job.memory)?;
                continue;
            }
            worker.promote(&mut [task, &mut child])?;
            task.heap.seal();
            task.forks.push(Fork {
                frame,
                pinned: task.heap.chunks(),
            });
            let mailbox = task.mailbox.get_or_insert_with(|| Arc::new(Mailbox::new()));
            child.parent = Some((Arc::clone(mailbox), frame));
            child.depth = task.depth + 1;
            self.idle.fetch_sub(1, Relaxed);
            scope.spawn(move |scope| self.serve(scope, child));
            forked = true;
        }
        Ok(forked)
    }
}
