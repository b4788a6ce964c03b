//! From snapshots to the store. It keeps sharing within a term, and does not recurse.

use std::collections::VecDeque;

use trs_compiler::Program;
use trs_kernels::gpu::paper::{FREE, Immediate, Paper, Slot};
use trs_kernels::{Symbol, Term};

use super::arrays::Arrays;
use crate::gpu::Session;
use crate::term::Allowance;
use crate::{Error, Limit, Snapshot, Watch};

/// The store gets up to `room` slots beyond the terms. Each root has a reference of its own, so
/// that it is never collected.
pub fn upload<'a>(
    session: &'a Session<'a, Paper>,
    program: &Program,
    arity: usize,
    terms: &[&Snapshot],
    room: u32,
    watch: &Watch,
) -> Result<Arrays<'a>, Error> {
    let mut allowance = Allowance::beside(0, watch);
    let (mut table, mut roots) = (SlotTable::new(), Vec::new());
    for (owner, snapshot) in (0..).zip(terms) {
        roots.push(table.slots.len());
        table.add(Source { program, snapshot }, owner, &mut allowance)?;
    }
    let mut arrays = Arrays::new(session, arity, table.slots.len(), roots, room)?;
    let column = |word: fn(&SlotContents) -> u32| Vec::from_iter(table.slots.iter().map(word));
    let nf = Vec::from_iter(table.slots.iter().map(|slot| u8::from(slot.is_normal)));
    arrays.heads.write(0, &column(|slot| slot.head))?;
    arrays.args_checked.write(0, &column(|slot| slot.rest))?;
    arrays.refcounts.write(0, &column(|slot| slot.refcount))?;
    arrays.nf.write(0, &nf)?;
    if !arrays.owners.is_empty() {
        arrays.owners.write(0, &column(|slot| slot.owner))?;
    }
    for index in 0..arity {
        watch.check()?;
        let mut rest = &table.args[..];
        let arg = |slot: &SlotContents| {
            let own = rest.split_off(..slot.arity as usize).unwrap_or_default();
            own.get(index).copied().unwrap_or(Slot::NONE.0)
        };
        let column = Vec::from_iter(table.slots.iter().map(arg));
        arrays.args.write(arrays.args_at(index).start, &column)?;
    }
    Ok(arrays)
}

#[derive(Clone, Copy)]
struct Source<'a> {
    program: &'a Program,
    snapshot: &'a Snapshot,
}

impl<'a> Source<'a> {
    fn parts(self, term: Term) -> (Symbol, &'a [Term]) {
        let (snapshot, payload) = (self.snapshot, term.payload() as usize);
        if term.is_pending() {
            let call = &snapshot.calls[payload];
            (call.symbol, snapshot.args(call))
        } else if term.has_node() {
            let args = &snapshot.nodes[payload..][..self.program.arity(term.head())];
            (term.head(), args)
        } else {
            (term.head(), &[])
        }
    }

    /// One index for each term that can be shared: calls, then nodes, then constants.
    fn index(self, term: Term) -> Option<usize> {
        let (calls, nodes) = (self.snapshot.calls.len(), self.snapshot.nodes.len());
        match term.payload() as usize {
            call if term.is_pending() => Some(call),
            node if term.has_node() => Some(calls + node),
            _ if term.is_small() => None,
            _ => Some(calls + nodes + term.head().index()),
        }
    }

    fn indices(self) -> usize {
        self.snapshot.calls.len() + self.snapshot.nodes.len() + self.program.arities().len()
    }

    fn contents(self, term: Term, owner: u32) -> SlotContents {
        let ((symbol, args), is_normal) = (self.parts(term), !term.is_pending());
        let (head, rest) = match Immediate::of(term) {
            words if is_normal && args.is_empty() && Immediate::is_for(symbol) => {
                (words.head, words.rest)
            }
            _ => (symbol.0, 0),
        };
        SlotContents {
            head,
            rest,
            arity: args.len() as u32,
            refcount: 0,
            owner,
            is_normal,
        }
    }
}

#[derive(Default)]
struct SlotContents {
    head: u32,
    /// Of an immediate.
    rest: u32,
    arity: u32,
    refcount: u32,
    owner: u32,
    is_normal: bool,
}

struct SlotTable {
    slots: Vec<SlotContents>,
    /// The arguments of each slot in turn.
    args: Vec<u32>,
    /// The slot of each [index](Source::index) of the term at hand that has one.
    placed: Vec<u32>,
    /// The terms that have a slot, and wait for those of their arguments.
    unfinished: VecDeque<Term>,
}

impl SlotTable {
    fn new() -> Self {
        let none = SlotContents {
            refcount: FREE,
            is_normal: true,
            ..SlotContents::default()
        };
        Self {
            slots: vec![none],
            args: Vec::new(),
            placed: Vec::new(),
            unfinished: VecDeque::new(),
        }
    }

    fn add(
        &mut self,
        source: Source<'_>,
        owner: u32,
        allowance: &mut Allowance<'_>,
    ) -> Result<(), Error> {
        self.placed.clear();
        allowance.reserve(&mut self.placed, source.indices())?;
        self.placed.resize(source.indices(), Slot::NONE.0);
        self.refer_to(source.snapshot.root, source, owner, allowance)?;
        while let Some(term) = self.unfinished.pop_front() {
            let args = source.parts(term).1;
            allowance.step(1 + args.len())?;
            allowance.reserve(&mut self.args, args.len())?;
            for &arg in args {
                let slot = self.refer_to(arg, source, owner, allowance)?;
                self.args.push(slot);
            }
        }
        Ok(())
    }

    /// Counts a reference, and returns the term's slot.
    fn refer_to(
        &mut self,
        term: Term,
        source: Source<'_>,
        owner: u32,
        allowance: &mut Allowance<'_>,
    ) -> Result<u32, Error> {
        let mut unshared = Slot::NONE.0;
        let index = source.index(term);
        let slot = index.map_or(&mut unshared, |index| &mut self.placed[index]);
        if *slot == Slot::NONE.0 {
            let next = u32::try_from(self.slots.len());
            *slot = next.map_err(|_| Error::Limit(Limit::DeviceMemory))?;
            allowance.reserve(&mut self.slots, 1)?;
            allowance.reserve(&mut self.unfinished, 1)?;
            self.slots.push(source.contents(term, owner));
            self.unfinished.push_back(term);
        }
        let count = &mut self.slots[*slot as usize].refcount;
        *count = count.wrapping_add(1);
        Ok(*slot)
    }
}
