//! A term at any stage of rewriting, as plain data: what engines start from, end with and hand to
//! each other.

use trs_kernels::{Symbol, Term};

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
