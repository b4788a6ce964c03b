//! What generated rule functions ask of the thing that runs them.
//!
//! A rule function takes normal forms and returns either a normal form or a *pending* term: a
//! graph of calls, made by [`Machine::defer`], that stands for the rest of its work. A machine
//! decides when to defer. The paper's GPU machine defers every call, and the CPU machine none
//! until its budget is spent. So every machine can stop at any time with its whole state as data.

use core::hint::cold_path;

use crate::native::{self, Shapes};
use crate::{Builtin, Meter, Symbol, Term};

/// Whether a term is the very result of the step that the machine started.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// It may be an argument of a later term. It may also turn out to be the result.
    Inner,
    /// The running function returns it at once, and was itself reached by
    /// [`RuleSet::apply`]. A machine that never nests calls may overwrite the redex with it.
    Root,
}

pub trait Machine: Sized {
    /// Whether rule functions call each other on the stack, and not through [`call`](Self::call).
    const NESTS: bool = false;

    /// What a step starts with, and passes to each method that takes a meter.
    #[inline(always)]
    fn meter(&self) -> Meter {
        Meter::default()
    }

    /// Takes the meter back at the end of a step.
    #[inline(always)]
    fn settle(&mut self, _: Meter) {}

    /// Argument `index` of a boxed term whose head is `symbol`.
    fn arg(&mut self, term: Term, symbol: Symbol, index: usize) -> Term;

    /// A normal form whose arguments are normal forms. Only a plain program builds constants so.
    fn build(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term;

    /// A pending term, to be given to [`RuleSet::apply`] once no argument is pending. The symbol
    /// may be a constructor or a helper. Each pending term is returned, or is an argument of one
    /// or more that are deferred later in the same step.
    fn defer(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term;

    /// [`defer`](Self::defer) for a call on normal forms. Unless the machine nests, all recursion
    /// passes through here.
    #[inline(always)]
    fn call(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term {
        self.defer(place, symbol, args)
    }

    /// A native operation, now or later. Its arguments may be pending.
    #[inline(always)]
    fn native(
        &mut self,
        _: &mut Meter,
        place: Place,
        shapes: Shapes<'_>,
        op: Builtin,
        args: &[Term],
    ) -> Term {
        match native::small(shapes, op, args) {
            Some(result) => result,
            None => {
                cold_path();
                self.defer(place, op.symbol(), args)
            }
        }
    }

    /// Says that the step is about to defer its own call again, because only the host can make it.
    /// The machine should soon let the host make all such calls that are ready.
    #[inline(always)]
    fn ask_host(&mut self) {}

    /// Asks leave for one round of a function, which builds and defers at most `words` words:
    /// the arguments of each node, and [`DEFER_WORDS`] more for a deferred one. Without leave the
    /// function defers itself, which takes at most [`Bounds::words`] too.
    fn may_run(&mut self, meter: &mut Meter, words: u32) -> bool;

    /// [`may_run`](Self::may_run) for the first round of a function, which may take room
    /// on the stack as well.
    #[inline(always)]
    fn may_enter(&mut self, meter: &mut Meter, words: u32) -> bool {
        self.may_run(meter, words)
    }

    /// Counts up to [`Meter::MOST_AT_ONCE`] rewrites.
    fn count(&mut self, meter: &mut Meter, rewrites: u32);

    /// Counts any number of rewrites. The total saturates. Only an optimised program calls this.
    fn count_many(&mut self, rewrites: u64);

    /// The rewrites counted so far in this step, modulo 2^64. Only an optimised program asks.
    fn counted(&self, meter: Meter) -> u64;

    /// Replaces the [`Term::HOLE`] at `index` of a node. Only an optimised program has holes.
    fn fill(&mut self, node: Term, index: usize, value: Term);

    /// [`fill`](Self::fill) for a node that an earlier step built.
    #[inline(always)]
    fn fill_later(&mut self, node: Term, index: usize, value: Term) {
        self.fill(node, index, value);
    }
}

/// The words beside its arguments that [`Machine::may_run`] allows for each deferred call.
pub const DEFER_WORDS: u32 = 2;

/// What one step of a program can need.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds {
    /// The most arguments of any symbol, helpers included.
    pub arity: usize,
    /// The most that is asked of [`Machine::may_run`]. It also bounds what a step makes before it
    /// first asks.
    pub words: u32,
    /// The most calls of `build`, `defer`, `call` and `native` in one step of a plain program, on a
    /// machine that defers every call.
    pub nodes: u32,
}

/// The rule functions of one program: generated code, or the interpreter.
///
/// # Safety
/// Machines trust the functions to read only arguments that exist, and to keep to their bounds and
/// to the words they ask for.
pub unsafe trait RuleSet: Sync {
    fn bounds(&self) -> Bounds;

    /// Whether terms may hold numbers. The verdicts of comparisons are there in any case.
    #[inline(always)]
    fn is_open(&self) -> bool {
        true
    }

    /// One step on any symbol. `arg` gives its arguments, which are well-sorted normal forms. It is
    /// asked for each once, in order, before anything else happens.
    fn apply<M: Machine>(
        &self,
        machine: &mut M,
        symbol: Symbol,
        arg: impl Fn(usize) -> Term,
    ) -> Term;

    /// [`apply`](Self::apply), but may decline a helper that only takes up a call that was cut
    /// short, or on a machine that nests a very long function. This spares the CPU their compilation.
    #[inline(always)]
    fn apply_common<M: Machine>(
        &self,
        machine: &mut M,
        symbol: Symbol,
        arg: impl Fn(usize) -> Term,
    ) -> Option<Term> {
        Some(self.apply(machine, symbol, arg))
    }
}
