//! The instructions that look at whole terms, as every engine's host does it.

use trs_kernels::{Builtin, Term, native};

use super::{ObservedRun, TimedTerm};
use crate::Error;
use crate::native::{Answer, perform};
use crate::term::{Allowance, View, equal};

impl ObservedRun<'_> {
    pub(super) fn are_equal(&mut self, left: Term, right: Term) -> Result<bool, Error> {
        self.with_scratch(|run, scratch| equal(run.at(left), run.at(right), scratch))
    }

    /// Takes over the arguments in the slots from `at` on. It is no rewrite, and so takes no sweep.
    pub(super) fn native(
        &mut self,
        operation: Builtin,
        at: usize,
        sweep: u64,
    ) -> Result<TimedTerm, Error> {
        let [first, last] = [at, at + operation.arity() - 1].map(|slot| self.slots[slot]);
        let (operands, ready) = (
            [first.term, last.term],
            sweep.max(first.ready).max(last.ready),
        );
        let args = &operands[..operation.arity()];
        let small = (first.term.is_small() && last.term.is_small())
            .then(|| native::on_numbers(operation, first.term, last.term));
        let answer = match small.flatten() {
            Some(term) => Answer::Term(term),
            None => self.with_scratch(|run, scratch| {
                perform(&run.heap, &run.rulebook.core, operation, args, scratch)
            })?,
        };
        let keeps_args = matches!(answer, Answer::Stuck);
        if let Answer::Term(operand) = answer {
            self.heap.retain(operand, 1);
        }
        let (mut built, mut added_nodes) = (Ok(()), -1);
        let term = answer.build(operation, args, |head, args| {
            added_nodes += 1;
            let node = self.heap.build(head.symbol(), args.iter().copied());
            node.unwrap_or_else(|error| {
                built = Err(error);
                Term::HOLE
            })
        });
        built?;
        self.census.timeline.record(ready, 0, added_nodes);
        for &arg in args.iter().filter(|_| !keeps_args) {
            self.heap.release(arg, ready, &mut self.census.timeline);
        }
        Ok(TimedTerm { term, ready })
    }

    /// Lends `operation` the memory that the run leaves, and counts its steps as the run's.
    pub fn with_scratch<T>(
        &mut self,
        operation: impl FnOnce(&Self, &mut Allowance<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let stacks = size_of_val(&self.slots[..]) + size_of_val(&self.callers[..]);
        let held = size_of::<Term>() * self.heap.words() + stacks;
        let mut scratch = Allowance::beside(held, self.heap.allowance.watch());
        let result = operation(self, &mut scratch)?;
        self.heap.allowance.step(scratch.steps() as usize)?;
        Ok(result)
    }
}
