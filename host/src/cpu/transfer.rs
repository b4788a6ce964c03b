//! Between a task and plain data.

use rustc_hash::FxHashMap;
use trs_kernels::Term;
use trs_kernels::cpu::payload;

use super::frames::{Header, Waiters};
use super::task::Task;
use super::worker::{Job, Worker};
use crate::term::{Allowance, Copier, Unit};
use crate::{Error, Snapshot};

/// `snapshot` is of the worker's program.
pub fn import(worker: &mut Worker<'_>, mut snapshot: Snapshot) -> Result<Task, Error> {
    let job = worker.job;
    let young = worker.allocate(snapshot.nodes.len());
    let Snapshot {
        nodes,
        calls,
        call_args,
        root,
    } = &mut snapshot;
    let base = payload(young.unwrap_or(nodes.as_mut_ptr()));
    let length = nodes.len();
    for term in nodes
        .iter_mut()
        .chain(call_args.iter_mut())
        .chain([&mut *root])
        .filter(|term| term.is_boxed())
    {
        assert!(
            term.payload() as usize + job.arities()[term.head().index()] <= length,
            "a node is out of range"
        );
        *term = term.with_payload(base + term.payload());
    }

    let mut task = Task::new(job.tuning.heartbeat);
    let mut waiters = vec![Waiters::NONE; calls.len()];
    match root.is_pending() {
        true => waiters[root.payload() as usize] = Waiters::RESULT,
        false => task.frames.deliver(Waiters::RESULT, *root),
    }
    task.frames
        .reserve(calls.len() + call_args.len(), &job.memory)?;
    for (index, call) in calls.iter().enumerate().rev() {
        let (header, args) = (
            Header {
                symbol: call.symbol,
                waiters: waiters[index],
            },
            &call_args[call.args.clone()],
        );
        assert_eq!(args.len(), job.arities()[call.symbol.index()]);
        task.frames.push(header, args, |arg, here| {
            std::mem::replace(&mut waiters[..index][arg.payload() as usize], here)
        });
    }

    if let Some(young) = young {
        // SAFETY: the worker gave room for this many words.
        unsafe { young.copy_from_nonoverlapping(nodes.as_ptr(), length) };
    } else {
        // SAFETY: the terms point into `nodes`, which is dropped next.
        unsafe {
            task.heap
                .promote(job.context(), nodes.as_mut_ptr_range(), |visit| {
                    task.frames.each_young(visit)
                })?
        };
        task.heap.survivors = task.heap.chunks();
    }
    Ok(task)
}

/// The root task, with no forks. It ruins the terms that it copies, so it takes the task.
pub fn export(job: &Job<'_>, mut task: Task) -> Result<Snapshot, Error> {
    assert!(task.forks.is_empty() && task.parent.is_none());
    let (arities, mut snapshot) = (job.arities(), Snapshot::default());
    // The copy takes the place of the heap, so it may be as large.
    let allowance = Allowance::beside(0, job.watch);
    // SAFETY: the task's terms are alive, and no other task is left to read them.
    let mut copier = Copier::new(unsafe { job.view() }, Vec::new(), Unit::WORD, allowance);
    let mut copied = Ok(());
    task.frames.each(&mut |root| {
        if copied.is_ok() {
            copied = copier.copy(*root).map(|copy| *root = copy);
        }
    });
    snapshot.nodes = copied.and_then(|()| copier.finish())?;

    let (words, mut calls) = (task.frames.words(), FxHashMap::default());
    for (index, header) in (1..words.len())
        .rev()
        .filter_map(|index| Some((index, task.frames.header(index)?)))
    {
        let args = (index - arities[header.symbol.index()]..index)
            .map(|slot| calls.remove(&slot).unwrap_or(words[slot]))
            // Costs stay behind.
            .map(|arg| if arg.is_tally() { Term::VOID } else { arg });
        let call = snapshot.push_call(header.symbol, args);
        task.frames
            .each_waiter(header.waiters, |slot| _ = calls.insert(slot, call));
    }
    snapshot.root = calls.remove(&0).unwrap_or(words[0]);
    Ok(snapshot)
}
