//! The observer's normal forms. They are reference-counted, which tells in what sweep each dies.

use trs_compiler::Layout;
use trs_kernels::{Symbol, Term};
use trs_lang::Core;

use super::timeline::Timeline;
use crate::term::{Allowance, View};
use crate::{Error, Watch};

/// The words of a node. A free one links to the next in place of its count.
const REFERENCES: usize = 0;
const LAST_USE: usize = 1;
const ARGS: usize = 2;
const NO_NODE: u64 = u64::MAX;

pub struct CountedHeap<'s> {
    core: &'s Core,
    words: Vec<Term>,
    /// By arity, the first free node.
    free: Vec<u64>,
    dying: Vec<Term>,
    pub allowance: Allowance<'s>,
}

impl<'s> CountedHeap<'s> {
    pub fn new(core: &'s Core, watch: &'s Watch) -> Self {
        Self {
            words: Vec::new(),
            free: Vec::new(),
            core,
            dying: Vec::new(),
            allowance: Allowance::beside(0, watch),
        }
    }

    /// Takes over a reference to each argument.
    #[inline(always)]
    pub fn build(
        &mut self,
        symbol: Symbol,
        args: impl ExactSizeIterator<Item = Term>,
    ) -> Result<Term, Error> {
        let arity = args.len();
        if arity == 0 {
            return Ok(Term::immediate(symbol, 0));
        }
        if arity >= self.free.len() {
            self.free.resize(arity + 1, NO_NODE);
        }
        let mut node = self.free[arity] as usize;
        if self.free[arity] == NO_NODE {
            node = self.words.len();
            self.allowance.reserve(&mut self.words, ARGS + arity)?;
            self.words.resize(node + ARGS + arity, Term(0));
        } else {
            self.free[arity] = self.words[node + REFERENCES].0;
        }
        self.words[node + REFERENCES].0 = 1;
        self.words[node + LAST_USE].0 = 0;
        for (index, arg) in args.enumerate() {
            self.words[node + ARGS + index] = arg;
        }
        Ok(Term::boxed(symbol, node as u64))
    }

    #[inline(always)]
    pub fn retain(&mut self, term: Term, references: u32) {
        if term.has_node() {
            self.words[term.payload() as usize + REFERENCES].0 += u64::from(references);
        }
    }

    /// Gives up a reference that was needed until `sweep`.
    #[inline(always)]
    pub fn release(&mut self, term: Term, sweep: u64, timeline: &mut Timeline) {
        if self.was_last_reference(term, sweep) {
            self.reclaim(term, timeline);
        }
    }

    #[inline(always)]
    fn was_last_reference(&mut self, term: Term, sweep: u64) -> bool {
        if !term.has_node() {
            return false;
        }
        let node = &mut self.words[term.payload() as usize..][..ARGS];
        // Sweeps do not come in order: the last release need not be the latest.
        node[LAST_USE].0 = node[LAST_USE].0.max(sweep);
        node[REFERENCES].0 -= 1;
        node[REFERENCES].0 == 0
    }

    fn reclaim(&mut self, term: Term, timeline: &mut Timeline) {
        let mut next = Some(term);
        while let Some(term) = next {
            let node = term.payload() as usize;
            let arity = self.arity(term.head());
            let sweep = self.words[node + LAST_USE].0;
            timeline.record(sweep, 0, -1);
            for index in 0..arity {
                let arg = self.words[node + ARGS + index];
                if self.was_last_reference(arg, sweep) {
                    self.dying.push(arg);
                }
            }
            self.words[node + REFERENCES].0 = self.free[arity];
            self.free[arity] = node as u64;
            next = self.dying.pop();
        }
    }
}

impl View for CountedHeap<'_> {
    fn layout(&self) -> Option<&Layout> {
        None
    }

    fn arity(&self, symbol: Symbol) -> usize {
        self.core.arity(symbol)
    }

    fn node(&self, term: Term) -> &[Term] {
        &self.words[term.payload() as usize + ARGS..][..self.arity(term.head())]
    }

    fn words(&self) -> usize {
        self.words.len()
    }
}
