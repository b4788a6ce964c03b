//! From the store to a snapshot. It keeps sharing, and does not recurse.

use std::collections::VecDeque;

use trs_compiler::Program;
use trs_kernels::gpu::paper::Immediate;
use trs_kernels::{Symbol, Term};

use super::ROOT;
use super::arrays::Arrays;
use crate::term::Allowance;
use crate::{Error, Snapshot};

/// The term at the root, as far as it has been rewritten.
pub fn download(
    arrays: &Arrays<'_>,
    program: &Program,
    allowance: &mut Allowance<'_>,
) -> Result<Snapshot, Error> {
    let (n, mut handles) = (arrays.n as usize, Vec::new());
    allowance.reserve(&mut handles, n)?;
    handles.resize(n, Term::HOLE);
    let mut reader = StoreReader {
        arrays,
        program,
        allowance,
        heads: arrays.heads.read(0..n)?,
        rests: Vec::new(),
        args: Vec::new(),
        handles,
        unfinished: VecDeque::new(),
        words: 0,
        snapshot: Snapshot::default(),
    };
    if arrays.nf.read(ROOT..ROOT + 1)? == [0] {
        reader.read_calls(&arrays.nf.read(0..n)?)?;
    }
    reader.snapshot.root = reader.meet(ROOT)?;
    reader.read_nodes()?;
    Ok(reader.snapshot)
}

/// It copies an array from the device only when the term turns out to need it.
struct StoreReader<'a, 'w> {
    arrays: &'a Arrays<'a>,
    program: &'a Program,
    allowance: &'a mut Allowance<'w>,
    heads: Vec<u32>,
    /// The second words of immediates.
    rests: Vec<u32>,
    args: Vec<Vec<u32>>,
    /// The handle of each slot that has been met.
    handles: Vec<Term>,
    /// The normal forms that have a handle, and wait for their node.
    unfinished: VecDeque<usize>,
    /// Of the nodes that have a handle.
    words: usize,
    snapshot: Snapshot,
}

impl StoreReader<'_, '_> {
    /// Gives each term that is not a normal form its call, after those that it waits for.
    fn read_calls(&mut self, is_normal: &[u8]) -> Result<(), Error> {
        // Each call on the way down, with the number of its arguments that have been visited.
        let (mut path, mut args) = (vec![(ROOT, 0)], Vec::new());
        while let Some((slot, visited)) = path.pop() {
            self.allowance.step(1)?;
            let symbol = Symbol(self.heads[slot]);
            let arity = self.program.arity(symbol);
            if visited < arity {
                let arg = self.arg(slot, visited)?;
                self.allowance.reserve(&mut path, 2)?;
                path.push((slot, visited + 1));
                if is_normal[arg] == 0 && self.handles[arg] == Term::HOLE {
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
