//! From the store to snapshots. It keeps sharing, and does not recurse.

use std::collections::VecDeque;

use trs_compiler::Program;
use trs_kernels::gpu::paper::Immediate;
use trs_kernels::{Symbol, Term};

use super::arrays::Arrays;
use crate::term::Allowance;
use crate::{Error, Snapshot};

/// Each term as far as it has been rewritten, if it is wanted, and whether it is a normal form.
/// `is_wanted` is asked with the latter.
pub fn download(
    arrays: &Arrays<'_>,
    program: &Program,
    is_wanted: &dyn Fn(bool) -> bool,
    allowance: &mut Allowance<'_>,
) -> Result<Vec<(Option<Snapshot>, bool)>, Error> {
    let up_to_last_root = 0..arrays.roots.last().map_or(0, |last| last + 1);
    let nf = arrays.nf.read(up_to_last_root)?;
    let mut reader = StoreReader {
        arrays,
        program,
        allowance,
        heads: Vec::new(),
        nf: Vec::new(),
        rests: Vec::new(),
        args: Vec::new(),
        handles: Vec::new(),
        unfinished: VecDeque::new(),
        words: 0,
        snapshot: Snapshot::default(),
    };
    let read = |&root: &usize| {
        let is_normal = nf[root] != 0;
        let term = is_wanted(is_normal).then(|| reader.term(root, is_normal));
        Ok((term.transpose()?, is_normal))
    };
    arrays.roots.iter().map(read).collect()
}

/// It copies an array from the device only when a term turns out to need it.
struct StoreReader<'a, 'w> {
    arrays: &'a Arrays<'a>,
    program: &'a Program,
    allowance: &'a mut Allowance<'w>,
    heads: Vec<u32>,
    nf: Vec<u8>,
    /// The second words of immediates.
    rests: Vec<u32>,
    args: Vec<Vec<u32>>,
    /// The handle of each slot that has been met. No two terms share one.
    handles: Vec<Term>,
    /// The normal forms that have a handle, and wait for their node.
    unfinished: VecDeque<usize>,
    /// Of the nodes that have a handle.
    words: usize,
    snapshot: Snapshot,
}

impl StoreReader<'_, '_> {
    fn term(&mut self, root: usize, is_normal: bool) -> Result<Snapshot, Error> {
        if self.heads.is_empty() {
            let n = self.arrays.n as usize;
            self.heads = self.arrays.heads.read(0..n)?;
            self.allowance.reserve(&mut self.handles, n)?;
            self.handles.resize(n, Term::HOLE);
        }
        if !is_normal {
            self.read_calls(root)?;
        }
        self.snapshot.root = self.meet(root)?;
        self.read_nodes()?;
        self.words = 0;
        Ok(std::mem::take(&mut self.snapshot))
    }

    /// Gives each subterm that is not a normal form its call, after those that it waits for.
    fn read_calls(&mut self, root: usize) -> Result<(), Error> {
        if self.nf.is_empty() {
            self.nf = self.arrays.nf.read(0..self.heads.len())?;
        }
        // Each call on the way down, with the number of its arguments that have been visited.
        let (mut path, mut args) = (vec![(root, 0)], Vec::new());
        while let Some((slot, visited)) = path.pop() {
            self.allowance.step(1)?;
            let symbol = Symbol(self.heads[slot]);
            let arity = self.program.arity(symbol);
            if visited < arity {
                let arg = self.arg(slot, visited)?;
                self.allowance.reserve(&mut path, 2)?;
                path.push((slot, visited + 1));
                if self.nf[arg] == 0 && self.handles[arg] == Term::HOLE {
                    path.push((arg, 0));
                }
                continue;
            }
            for index in 0..arity {
                let arg = self.arg(slot, index)?;
                args.push(self.meet(arg)?);
            }
            self.allowance.reserve(&mut self.snapshot.calls, 1)?;
            self.allowance
                .reserve(&mut self.snapshot.call_args, arity)?;
            self.handles[slot] = self.snapshot.push_call(symbol, args.drain(..));
        }
        Ok(())
    }

    fn read_nodes(&mut self) -> Result<(), Error> {
        while let Some(slot) = self.unfinished.pop_front() {
            let arity = self.program.arity(Symbol(self.heads[slot]));
            self.allowance.step(arity)?;
            self.allowance.reserve(&mut self.snapshot.nodes, arity)?;
            for index in 0..arity {
                let arg = self.arg(slot, index)?;
                let handle = self.meet(arg)?;
                self.snapshot.nodes.push(handle);
            }
        }
        Ok(())
    }

    /// The handle of a normal form, or of a call that has been read.
    fn meet(&mut self, slot: usize) -> Result<Term, Error> {
        if self.handles[slot] != Term::HOLE {
            return Ok(self.handles[slot]);
        }
        let head = self.heads[slot];
        self.handles[slot] = if head & Immediate::FLAG != 0 {
            if self.rests.is_empty() {
                self.rests = self.arrays.args_checked.read(0..self.heads.len())?;
            }
            let rest = self.rests[slot];
            Immediate { head, rest }.term()
        } else if let arity @ 1.. = self.program.arity(Symbol(head)) {
            self.allowance.reserve(&mut self.unfinished, 1)?;
            self.unfinished.push_back(slot);
            self.words += arity;
            Term::boxed(Symbol(head), (self.words - arity) as u64)
        } else {
            Term::immediate(Symbol(head), 0)
        };
        Ok(self.handles[slot])
    }

    fn arg(&mut self, slot: usize, index: usize) -> Result<usize, Error> {
        while self.args.len() <= index {
            let range = self.arrays.args_at(self.args.len());
            self.args.push(self.arrays.args.read(range)?);
        }
        Ok(self.args[index][slot] as usize)
    }
}
