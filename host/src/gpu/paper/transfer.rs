//! From a snapshot to the store, and back. Both ways keep sharing, and neither recurses.

use std::collections::VecDeque;

use trs_compiler::Program;
use trs_kernels::gpu::paper::{FREE, Paper, Slot};
use trs_kernels::{Symbol, Term};

use super::arrays::Arrays;
use crate::gpu::Session;
use crate::{Error, Limit, Snapshot};

/// The whole term. It has a reference of its own, so that it is never collected.
pub const ROOT: usize = 1;

pub fn upload<'a>(
    session: &'a Session<'a, Paper>,
    program: &Program,
    arity: usize,
    snapshot: &Snapshot,
    room: u32,
) -> Result<Arrays<'a>, Error> {
    let parts = |term: Term| -> (Symbol, &[Term]) {
        let payload = term.payload() as usize;
        if term.is_pending() {
            let call = &snapshot.calls[payload];
            (call.symbol, snapshot.args(call))
        } else if term.has_node() {
            let args = &snapshot.nodes[payload..][..program.arity(term.head())];
            (term.head(), args)
        } else {
            (term.head(), &[])
        }
    };
    // One number for each distinct term: calls, then nodes, then constants.
    let constants = snapshot.calls.len() + snapshot.nodes.len();
    let number = |term: Term| match term.payload() as usize {
        call if term.is_pending() => call,
        node if term.has_node() => snapshot.calls.len() + node,
        _ => constants + term.head().index(),
    };

    let mut slots = filled(0u32, constants + Symbol::IN_HANDLES)?;
    let mut terms = vec![Term::HOLE, snapshot.root];
    let mut refcounts = vec![FREE, 1];
    let mut next = ROOT;
    while let Some(&term) = terms.get(next) {
        for &arg in parts(term).1 {
            let slot = &mut slots[number(arg)];
            if *slot == Slot::NONE.0 {
                *slot =
                    u32::try_from(terms.len()).map_err(|_| Error::Limit(Limit::DeviceMemory))?;
                terms.push(arg);
                refcounts.push(0);
            }
            refcounts[*slot as usize] = refcounts[*slot as usize].wrapping_add(1);
        }
        next += 1;
    }

    let mut arrays = Arrays::new(session, arity, terms.len(), room)?;
    let heads: Vec<_> = terms.iter().map(|&term| parts(term).0.0).collect();
    let nf: Vec<_> = terms
        .iter()
        .map(|term| u8::from(!term.is_pending()))
        .collect();
    arrays.heads.write(0, &heads)?;
    arrays.nf.write(0, &nf)?;
    arrays.refcounts.write(0, &refcounts)?;
    arrays.args_checked.fill(0..terms.len(), 0)?;
    for index in 0..arity {
        let slot = |&term| {
            parts(term)
                .1
                .get(index)
                .map_or(Slot::NONE.0, |&arg| slots[number(arg)])
        };
        let args: Vec<_> = terms.iter().map(slot).collect();
        arrays.args.write(arrays.args_at(index).start, &args)?;
    }
    Ok(arrays)
}

/// The normal form at the root.
pub fn download(arrays: &Arrays<'_>, program: &Program) -> Result<Snapshot, Error> {
    let heads = arrays.heads.read(0..arrays.n as usize)?;
    let mut args = Vec::new();
    // The handle of each slot that has been met. Those with a node wait in `unfinished` for it.
    let mut handles = filled(Term::HOLE, heads.len())?;
    let mut unfinished = VecDeque::new();
    let mut words = 0;
    let mut meet = |slot: usize, unfinished: &mut VecDeque<_>| {
        if handles[slot] == Term::HOLE {
            let head = Symbol(heads[slot]);
            handles[slot] = match program.arity(head) {
                0 => Term::immediate(head, 0),
                arity => {
                    unfinished.push_back((slot, arity));
                    words += arity;
                    Term::boxed(head, (words - arity) as u64)
                }
            };
        }
        handles[slot]
    };
    let mut snapshot = Snapshot {
        root: meet(ROOT, &mut unfinished),
        ..Snapshot::default()
    };
    while let Some((slot, arity)) = unfinished.pop_front() {
        // The arrays that only helper symbols need stay on the device.
        for index in args.len()..arity {
            args.push(arrays.args.read(arrays.args_at(index))?);
        }
        snapshot
            .nodes
            .try_reserve(arity)
            .map_err(|_| Error::Limit(Limit::Memory))?;
        let node = args[..arity]
            .iter()
            .map(|array| meet(array[slot] as usize, &mut unfinished));
        snapshot.nodes.extend(node);
    }
    Ok(snapshot)
}

fn filled<T: Clone>(value: T, len: usize) -> Result<Vec<T>, Error> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(len)
        .map_err(|_| Error::Limit(Limit::Memory))?;
    values.resize(len, value);
    Ok(values)
}
