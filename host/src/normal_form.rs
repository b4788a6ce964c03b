//! The result of a run, whatever engine made it.

use std::io::{self, Write};
use std::mem;
use std::sync::Arc;

use dashu_int::UBig;
use rayon::ThreadPool;
use trs_compiler::Program;
use trs_kernels::Term;
use trs_lang::Notation;

use crate::term::{
    self, Allowance, Copier, EngineHeap, InPlace, Listed, Movable, TermRef, Unit, View,
};
use crate::{Error, Snapshot, Watch};

pub struct NormalForm {
    heap: ResultHeap,
    root: Term,
}

/// What holds the nodes of a [`NormalForm`].
pub struct ResultHeap {
    program: Arc<Program>,
    nodes: Nodes,
}

enum Nodes {
    Own(Vec<Term>),
    /// A device's cells, with those of the other results that came down with it.
    Shared(Arc<Vec<Term>>, Unit),
    /// A large result stays where it was made, with the threads that made it.
    InPlace {
        _memory: Box<dyn Send + Sync>,
        words: usize,
        pool: Option<Arc<ThreadPool>>,
    },
}

impl NormalForm {
    fn new(program: Arc<Program>, nodes: Nodes, root: Term) -> Self {
        assert!(!root.is_pending(), "the term is not in normal form");
        let heap = ResultHeap { program, nodes };
        Self { heap, root }
    }

    /// # Panics
    /// If calls are left.
    pub fn from_snapshot(program: Arc<Program>, snapshot: Snapshot) -> Self {
        Self::new(program, Nodes::Own(snapshot.nodes), snapshot.root)
    }

    /// Uses the words where they lie. They may hold garbage, and other results.
    pub fn in_words(program: Arc<Program>, words: Arc<Vec<Term>>, unit: Unit, root: Term) -> Self {
        Self::new(program, Nodes::Shared(words, unit), root)
    }

    /// In the place of a result that [`Options::wants_results`](crate::Options) spared a device.
    pub fn discarded(program: Arc<Program>) -> Self {
        Self::new(program, Nodes::Own(Vec::new()), Term::HOLE)
    }

    /// # Safety
    /// The nodes that `root` reaches are of this program, and stay as they are while `memory` lives.
    pub(crate) unsafe fn in_place(
        program: Arc<Program>,
        memory: impl Send + Sync + 'static,
        words: usize,
        root: Term,
        pool: Option<Arc<ThreadPool>>,
    ) -> Self {
        let _memory = Box::new(memory);
        Self::new(
            program,
            Nodes::InPlace {
                _memory,
                words,
                pool,
            },
            root,
        )
    }

    /// # Panics
    /// If it was [`discarded`](Self::discarded).
    pub fn root(&self) -> TermRef<'_, ResultHeap> {
        assert!(self.root != Term::HOLE, "nobody wanted this result");
        self.heap.at(self.root)
    }

    /// Moves the term out, and leaves one that is [`discarded`](Self::discarded).
    pub(crate) fn take_snapshot(&mut self, watch: &Watch) -> Result<Snapshot, Error> {
        fn copy(from: impl Movable, root: Term, watch: &Watch) -> Result<(Term, Vec<Term>), Error> {
            let mut copier = Copier::new(from, Vec::new(), Unit::WORD, Allowance::beside(0, watch));
            Ok((copier.copy(root)?, copier.finish()?))
        }
        let (program, root) = (
            &*self.heap.program,
            mem::replace(&mut self.root, Term::HOLE),
        );
        let (root, nodes) = match mem::replace(&mut self.heap.nodes, Nodes::Own(Vec::new())) {
            Nodes::Own(nodes) => (root, nodes),
            Nodes::Shared(words, unit) => {
                let words = Arc::unwrap_or_clone(words);
                copy(
                    Listed {
                        program,
                        words,
                        unit,
                    },
                    root,
                    watch,
                )?
            }
            Nodes::InPlace { _memory, words, .. } => {
                // SAFETY: the memory lives to the end of this arm, and no one else can read it.
                copy(unsafe { InPlace::new(program, words) }, root, watch)?
            }
        };
        Ok(Snapshot {
            nodes,
            root,
            ..Snapshot::default()
        })
    }

    /// What the limits leave for an operation on it.
    pub fn allowance<'w>(&self, watch: &'w Watch) -> Allowance<'w> {
        Allowance::beside(self.heap.words() * size_of::<Term>(), watch)
    }

    /// The number of symbols in the term as a tree.
    pub fn size(&self, watch: &Watch) -> Result<UBig, Error> {
        let pool = match &self.heap.nodes {
            Nodes::InPlace { pool, .. } => pool.as_deref(),
            _ => None,
        };
        term::size(self.root(), pool, &mut self.allowance(watch))
    }

    /// The two must be of one system, but may come from different programs.
    pub fn equals(&self, other: &Self, watch: &Watch) -> Result<bool, Error> {
        term::equal(self.root(), other.root(), &mut self.allowance(watch))
    }

    /// As [`term::write`].
    pub fn write(
        &self,
        notation: &Notation,
        out: &mut impl Write,
        watch: &Watch,
    ) -> io::Result<()> {
        term::write(self.root(), notation, out, &mut self.allowance(watch))
    }
}

/// Only the head, because the whole may be huge.
impl std::fmt::Debug for NormalForm {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "a normal form with the head {:?}", self.root.head())
    }
}

impl EngineHeap for ResultHeap {
    #[inline]
    fn program(&self) -> &Program {
        &self.program
    }

    #[inline]
    fn args_of(&self, term: Term) -> &[Term] {
        match &self.nodes {
            Nodes::Own(words) => &words[Unit::WORD.node(term, &self.program)],
            Nodes::Shared(words, unit) => &words[unit.node(term, &self.program)],
            Nodes::InPlace { words, .. } => {
                // SAFETY: no one has this heap but through a `TermRef` that came from the root.
                unsafe { InPlace::new(&self.program, *words) }.lasting_node(term)
            }
        }
    }

    fn size_in_words(&self) -> usize {
        match &self.nodes {
            Nodes::Own(words) => words.len(),
            Nodes::Shared(words, _) => words.len(),
            Nodes::InPlace { words, .. } => *words,
        }
    }
}
