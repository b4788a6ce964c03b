//! The observer's normal forms. They are reference-counted, which tells in what sweep each dies.

use rustc_hash::FxHashSet;
use trs_kernels::{Symbol, Term};
use trs_lang::System;

use super::timeline::Timeline;
use crate::{Error, Limit};

/// The words of a node. A free one links to the next in place of its count.
const REFERENCES: usize = 0;
const LAST_USE: usize = 1;
const ARGS: usize = 2;
const NO_NODE: u64 = u64::MAX;

/// The bytes that vectors may still grow by.
pub struct Allowance(pub usize);

impl Allowance {
    #[inline(always)]
    pub fn reserve<T>(&mut self, vector: &mut Vec<T>, more: usize) -> Result<(), Error> {
        if vector.capacity() - vector.len() >= more {
            return Ok(());
        }
        self.grow(vector, more)
    }

    #[cold]
    fn grow<T>(&mut self, vector: &mut Vec<T>, more: usize) -> Result<(), Error> {
        let more = more.max(vector.len() / 8).max(64);
        let added = (vector.len() + more - vector.capacity()) * size_of::<T>();
        if added > self.0 || vector.try_reserve_exact(more).is_err() {
            return Err(Error::Limit(Limit::Memory));
        }
        self.0 -= added;
        Ok(())
    }
}

pub struct CountedHeap<'s> {
    system: &'s System,
    words: Vec<u64>,
    /// By arity, the first free node.
    free: Vec<u64>,
    dying: Vec<Term>,
    pub allowance: Allowance,
}

impl<'s> CountedHeap<'s> {
    pub fn new(system: &'s System, max_memory: usize) -> Self {
        Self {
            words: Vec::new(),
            free: Vec::new(),
            system,
            dying: Vec::new(),
            allowance: Allowance(max_memory),
        }
    }

    #[inline(always)]
    pub fn arg(&self, term: Term, index: usize) -> Term {
        Term(self.words[term.payload() as usize + ARGS + index])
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
            self.words.resize(node + ARGS + arity, 0);
        } else {
            self.free[arity] = self.words[node + REFERENCES];
        }
        self.words[node + REFERENCES] = 1;
        self.words[node + LAST_USE] = 0;
        for (index, arg) in args.enumerate() {
            self.words[node + ARGS + index] = arg.0;
        }
        Ok(Term::boxed(symbol, node as u64))
    }

    #[inline(always)]
    pub fn retain(&mut self, term: Term, references: u32) {
        if term.has_node() {
            self.words[term.payload() as usize + REFERENCES] += u64::from(references);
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
        node[LAST_USE] = node[LAST_USE].max(sweep);
        node[REFERENCES] -= 1;
        node[REFERENCES] == 0
    }

    fn reclaim(&mut self, term: Term, timeline: &mut Timeline) {
        let mut next = Some(term);
        while let Some(term) = next {
            let node = term.payload() as usize;
            let arity = self.system.arity(term.head());
            let sweep = self.words[node + LAST_USE];
            timeline.record(sweep, 0, -1);
            for index in 0..arity {
                let arg = self.arg(term, index);
                if self.was_last_reference(arg, sweep) {
                    self.dying.push(arg);
                }
            }
            self.words[node + REFERENCES] = self.free[arity];
            self.free[arity] = node as u64;
            next = self.dying.pop();
        }
    }

    /// Walks no pair of shared nodes twice.
    pub fn equal(&self, left: Term, right: Term) -> bool {
        let is_shared = |term: Term| self.words[term.payload() as usize + REFERENCES] > 1;
        let mut seen = FxHashSet::default();
        let mut pairs = Vec::new();
        let mut next = Some((left, right));
        while let Some((left, right)) = next {
            match left.shallow_equal(right) {
                Some(false) => return false,
                None if !(is_shared(left) || is_shared(right)) || seen.insert((left, right)) => {
                    let arity = self.system.arity(left.head());
                    pairs.extend((0..arity).map(|i| (self.arg(left, i), self.arg(right, i))));
                }
                _ => {}
            }
            next = pairs.pop();
        }
        true
    }
}
