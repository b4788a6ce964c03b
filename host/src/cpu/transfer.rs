//! Between a task and plain data.

use rustc_hash::FxHashMap;
use trs_kernels::Term;
use trs_kernels::cpu::{address, payload};

use super::frames::{Header, Waiters};
use super::memory::{CHUNK_WORDS, Memory};
use super::task::Task;
use super::worker::Worker;
use crate::{Error, Snapshot};

/// `snapshot` is of the worker's program.
pub fn import(worker: &mut Worker<'_>, mut snapshot: Snapshot) -> Result<Task, Error> {
    let run = worker.run;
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
            term.payload() as usize + run.arities()[term.head().index()] <= length,
            "a node is out of range"
        );
        *term = term.with_payload(base + term.payload());
    }

    let mut task = Task::new(run.tuning.heartbeat);
    let mut waiters = vec![Waiters::NONE; calls.len()];
    match root.is_pending() {
        true => waiters[root.payload() as usize] = Waiters::RESULT,
        false => task.frames.deliver(Waiters::RESULT, *root),
    }
    task.frames
        .reserve(calls.len() + call_args.len(), &run.memory)?;
    for (index, call) in calls.iter().enumerate().rev() {
        let (header, args) = (
            Header {
                symbol: call.symbol,
                waiters: waiters[index],
            },
            &call_args[call.args.clone()],
        );
        assert_eq!(args.len(), run.arities()[call.symbol.index()]);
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
                .promote(run.context(), nodes.as_mut_ptr_range(), |visit| {
                    task.frames.each_young(visit)
                })?
        };
        task.heap.survivors = task.heap.chunks();
    }
    Ok(task)
}

/// The root task, with no forks. It ruins the terms that it copies, so it takes the task.
pub fn export(worker: &Worker<'_>, mut task: Task) -> Snapshot {
    assert!(task.forks.is_empty() && task.parent.is_none());
    let (arities, mut snapshot) = (worker.run.arities(), Snapshot::default());
    let copied = |term: Term, nodes: &mut Vec<Term>| {
        // SAFETY: the task's terms are alive, and no other task is left to read them.
        unsafe {
            let node = address(term);
            if !(*node).is_marker() {
                let marker = Term::marker(nodes.len() as u64);
                nodes.extend_from_slice(std::slice::from_raw_parts(
                    node,
                    arities[term.head().index()],
                ));
                *node = marker;
            }
            term.with_payload((*node).marker_content())
        }
    };
    task.frames
        .each(&mut |root| *root = copied(*root, &mut snapshot.nodes));
    let mut scanned = 0;
    while let Some(&term) = snapshot.nodes.get(scanned) {
        if term.is_boxed() {
            snapshot.nodes[scanned] = copied(term, &mut snapshot.nodes);
        }
        scanned += 1;
    }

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
    snapshot
}

/// A normal form in the memory of the run that made it.
pub struct FinishedHeap {
    _memory: Memory,
    root: Term,
    words: usize,
}

impl FinishedHeap {
    /// `task` is finished, has no young terms, and took its chunks from `memory`.
    pub(super) fn new(memory: Memory, task: &Task) -> Self {
        let root = task.frames.result().expect("the task is finished");
        Self {
            _memory: memory,
            root,
            words: task.heap.chunks() * CHUNK_WORDS,
        }
    }

    pub fn root(&self) -> Term {
        self.root
    }

    pub fn words(&self) -> usize {
        self.words
    }

    /// # Safety
    /// `term` is a boxed subterm of the root, and has this arity.
    #[inline]
    pub unsafe fn args(&self, term: Term, arity: usize) -> &[Term] {
        // SAFETY: the node is in this memory, to which nothing writes any more.
        unsafe { std::slice::from_raw_parts(address(term), arity) }
    }
}
