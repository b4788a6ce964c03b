//! Rewriting breadth first, to find out how much of a term could run at once.

use std::collections::VecDeque;

use super::task::Task;
use super::worker::Worker;
use crate::Error;

/// Enough for a small helper call to finish, and too little for recursion to get far.
const STEP_BUDGET: usize = 24;
const STEPS_BETWEEN_CHECKS: usize = 64;

/// Ends when `wanted` calls are ready, after `max_steps`, or at the normal form.
pub fn widen(
    worker: &mut Worker<'_>,
    task: &mut Task,
    wanted: usize,
    max_steps: usize,
) -> Result<(), Error> {
    let arities = worker.job.arities();
    let mut ready: VecDeque<_> = (1..task.frames.words().len())
        .filter_map(|index| task.frames.ready_frame(index, arities))
        .collect();
    let mut waiting = Vec::new();
    for step in 1..=max_steps {
        let Some((frame, header)) = ready.front().cloned().filter(|_| ready.len() < wanted) else {
            break;
        };
        ready.pop_front();
        task.frames
            .each_waiter(header.waiters, |slot| waiting.push(slot));
        let height = task.frames.words().len();
        let first_new = if frame.end == height {
            frame.start
        } else {
            height
        };
        worker.step_within(task, frame, header, STEP_BUDGET)?;

        let words = task.frames.words();
        let mut headers: Vec<_> = waiting
            .drain(..)
            .filter(|&slot| slot > 0)
            .filter_map(|slot| (slot..words.len()).find(|&index| words[index].is_marker()))
            .collect();
        headers.sort_unstable();
        headers.dedup();
        ready.extend(
            headers
                .into_iter()
                .chain(first_new..words.len())
                .filter_map(|index| task.frames.ready_frame(index, arities)),
        );
        if step % STEPS_BETWEEN_CHECKS == 0 {
            worker.report()?;
        }
    }
    worker.report()
}
