//! The result of a run, whatever engine made it.

mod measure;
mod write;

use std::sync::Arc;

use rayon::ThreadPool;
use trs_compiler::Program;
use trs_kernels::{Symbol, Term};

use crate::Snapshot;
use crate::cpu::FinishedHeap;

pub struct NormalForm {
    program: Arc<Program>,
    root: Term,
    nodes: Nodes,
}

enum Nodes {
    Listed(Vec<Term>),
    /// A large result stays where it was made, with the threads that made it.
    InPlace(FinishedHeap, Option<Arc<ThreadPool>>),
}

impl NormalForm {
    /// # Panics
    /// If calls are left.
    pub fn from_snapshot(program: Arc<Program>, snapshot: Snapshot) -> Self {
        assert!(
            !snapshot.root.is_pending(),
            "the term is not in normal form"
        );
        Self {
            program,
            root: snapshot.root,
            nodes: Nodes::Listed(snapshot.nodes),
        }
    }

    pub(crate) fn in_place(
        program: Arc<Program>,
        heap: FinishedHeap,
        pool: Option<Arc<ThreadPool>>,
    ) -> Self {
        Self {
            program,
            root: heap.root(),
            nodes: Nodes::InPlace(heap, pool),
        }
    }

    pub fn root(&self) -> Node<'_> {
        Node {
            whole: self,
            term: self.root,
        }
    }

    /// The arguments of a boxed subterm.
    #[inline]
    fn args(&self, term: Term) -> &[Term] {
        assert!(term.is_boxed());
        let arity = self.program.arity(term.head());
        match &self.nodes {
            Nodes::Listed(nodes) => &nodes[term.payload() as usize..][..arity],
            // SAFETY: this module passes only terms that it reached from the root.
            Nodes::InPlace(heap, _) => unsafe { heap.args(term, arity) },
        }
    }

    fn pool(&self) -> Option<&ThreadPool> {
        match &self.nodes {
            Nodes::Listed(_) => None,
            Nodes::InPlace(_, pool) => pool.as_deref(),
        }
    }

    /// At least the words of all its nodes.
    fn words(&self) -> usize {
        match &self.nodes {
            Nodes::Listed(nodes) => nodes.len(),
            Nodes::InPlace(heap, _) => heap.words(),
        }
    }
}

impl std::fmt::Debug for NormalForm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a normal form of {} symbols", self.size())
    }
}

/// A subterm.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    whole: &'a NormalForm,
    term: Term,
}

impl Node<'_> {
    #[inline]
    pub fn symbol(self) -> Symbol {
        self.whole.program.layout().head(self.term)
    }

    #[inline]
    pub fn arity(self) -> usize {
        self.whole.program.arity(self.symbol())
    }

    /// # Panics
    /// If there is no such argument.
    #[inline]
    #[must_use]
    pub fn arg(self, index: usize) -> Self {
        assert!(index < self.arity(), "the term has no such argument");
        let term = match self.term.has_node() {
            true => self.whole.args(self.term)[index],
            false => self.whole.program.layout().unpack(self.term, index),
        };
        Self { term, ..self }
    }
}
