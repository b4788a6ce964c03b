//! The interpreter as a rule set, so that every machine can run without a compiler.

use trs_compiler::Program;
use trs_kernels::{Bounds, Machine, RuleSet, Symbol, Term};

pub struct Interpreter(trs_compiler::Interpreter);

impl Interpreter {
    pub fn new(program: &Program) -> Self {
        Self(trs_compiler::Interpreter::new(program))
    }
}

// SAFETY: decision trees read an argument only after matching its head, and the interpreter asks
// for the words of each round's heaviest path before it starts the round.
unsafe impl RuleSet for Interpreter {
    fn bounds(&self) -> Bounds {
        self.0.bounds()
    }

    #[inline]
    fn apply<M: Machine>(
        &self,
        machine: &mut M,
        symbol: Symbol,
        arg: impl Fn(usize) -> Term,
    ) -> Term {
        self.0.apply(machine, symbol, arg)
    }
}
