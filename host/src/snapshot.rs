//! A term at any stage of rewriting, as plain data: what engines start from, end with and hand to
//! each other.

use trs_compiler::Program;
use trs_kernels::{Symbol, Term};
use trs_lang::{ExprRef, Head};

/// A call that has not been made. Its symbol may be a constructor or a helper.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub symbol: Symbol,
    /// Where its arguments are in [`Snapshot::call_args`].
    pub args: std::ops::Range<usize>,
}

/// The payload of a boxed term is the index in `nodes` of its first argument. The payload of a
/// pending term is an index into `calls`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// The arguments of normal forms. None is pending.
    pub nodes: Vec<Term>,
    /// Each comes after those it waits for, and one or more wait for it, or it is the root.
    pub calls: Vec<Call>,
    pub call_args: Vec<Term>,
    pub root: Term,
}

impl Snapshot {
    /// The start of rewriting a well-sorted term. Its subterms are taken as written, unshared.
    ///
    /// # Panics
    /// If the term has a variable.
    pub fn of_input(program: &Program, input: ExprRef<'_>) -> Self {
        let (mut snapshot, mut stack) = (Self::default(), Vec::<Term>::with_capacity(16));
        for head in input.postfix() {
            let Head::Symbol(symbol) = head else {
                panic!("an input term has no variables")
            };
            let first = stack.len() - program.arity(symbol);
            let args = &stack[first..];
            let term = if !program.is_constructor(symbol) || args.iter().any(|arg| arg.is_pending())
            {
                snapshot.push_call(symbol, args.iter().copied())
            } else {
                program
                    .layout()
                    .pack(symbol, args)
                    .unwrap_or_else(|| snapshot.push_node(symbol, args.iter().copied()))
            };
            stack.truncate(first);
            stack.push(term);
        }
        snapshot.root = stack[0];
        snapshot
    }

    /// How many calls wait for no other.
    pub fn ready(&self) -> usize {
        self.calls
            .iter()
            .filter(|call| !self.args(call).iter().any(|arg| arg.is_pending()))
            .count()
    }

    pub fn args(&self, call: &Call) -> &[Term] {
        &self.call_args[call.args.clone()]
    }

    /// Appends a call, and returns the pending term that stands for it.
    pub fn push_call(&mut self, symbol: Symbol, args: impl IntoIterator<Item = Term>) -> Term {
        let start = self.call_args.len();
        self.call_args.extend(args);
        self.calls.push(Call {
            symbol,
            args: start..self.call_args.len(),
        });
        Term::pending(self.calls.len() as u64 - 1)
    }

    /// Appends a node, and returns its term. The arguments must not fit a packing of `symbol`.
    pub fn push_node(&mut self, symbol: Symbol, args: impl IntoIterator<Item = Term>) -> Term {
        let term = Term::boxed(symbol, self.nodes.len() as u64);
        self.nodes.extend(args);
        term
    }
}

impl Default for Snapshot {
    /// Nothing yet, with a hole for a root.
    fn default() -> Self {
        Self {
            nodes: Vec::new(),
            calls: Vec::new(),
            call_args: Vec::new(),
            root: Term::HOLE,
        }
    }
}
