//! Builds a result from the outside in, so that `Cons(X, Append(L, M))` runs as a loop.

use core::hint::cold_path;

use crate::{Machine, Place, Symbol, Term};

/// Nested nodes, the innermost of which has a hole.
pub struct Chain {
    first: Term,
    last: Term,
    hole: usize,
}

impl Chain {
    /// Any `hole` will do. If all the nodes have theirs there, it needs no register.
    #[inline(always)]
    pub const fn empty(hole: usize) -> Self {
        Self {
            first: Term::HOLE,
            last: Term::HOLE,
            hole,
        }
    }

    /// Puts `node`, whose argument `hole` is a hole, in the present hole.
    #[inline(always)]
    pub fn extend<M: Machine>(&mut self, machine: &mut M, node: Term, hole: usize) {
        if self.first.has_node() {
            machine.fill(self.last, self.hole, node);
        } else {
            // Once a call at most. Saying so keeps it out of the loop.
            cold_path();
            self.first = node;
        }
        (self.last, self.hole) = (node, hole);
    }

    /// The whole term, with `value` in the hole. If that is pending, so is the result: a call of
    /// the helper `fill` on the first node, the last node, the hole's index (as the payload of an
    /// immediate) and the value. Nothing else refers to the nodes until then.
    #[inline(always)]
    pub fn close<M: Machine>(&self, machine: &mut M, fill: Symbol, value: Term) -> Term {
        if !self.first.has_node() {
            value
        } else if value.is_pending() {
            let hole = Term::HOLE.with_payload(self.hole as u64);
            machine.defer(Place::Inner, fill, &[self.first, self.last, hole, value])
        } else {
            machine.fill(self.last, self.hole, value);
            self.first
        }
    }

    /// The function of the helper `fill`.
    #[inline(always)]
    pub fn resume<M: Machine>(machine: &mut M, [first, last, hole, value]: [Term; 4]) -> Term {
        machine.fill_later(last, hole.payload() as usize, value);
        first
    }
}
