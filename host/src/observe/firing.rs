//! One rewrite, and the terms in it, as a trace shows them.

use trs_kernels::{Symbol, Term};
use trs_lang::{ExprRef, Head, Rule, System, Tree};

use super::heap::CountedHeap;

pub struct Firing<'a> {
    /// Counted from 1.
    pub number: u64,
    pub rule: &'a Rule,
    /// How many conditions of other rules this step helps to decide.
    pub open_conditions: usize,
    pub(super) system: &'a System,
    pub(super) heap: &'a CountedHeap<'a>,
    /// By variable.
    pub(super) bindings: Vec<Term>,
}

impl Firing<'_> {
    pub fn redex(&self) -> Subterm<'_> {
        self.instance(self.rule.lhs.root())
    }

    /// The right-hand side with the variables filled in, before any rewriting of its own.
    pub fn result(&self) -> Subterm<'_> {
        self.instance(self.rule.rhs.root())
    }

    fn instance<'s>(&'s self, side: ExprRef<'s>) -> Subterm<'s> {
        Subterm {
            system: self.system,
            heap: self.heap,
            shape: Whereabouts::of(side, &self.bindings),
        }
    }
}

#[derive(Clone, Copy)]
enum Whereabouts<'a> {
    Stored(Term),
    Instance(Symbol, ExprRef<'a>, &'a [Term]),
}

impl<'a> Whereabouts<'a> {
    fn of(pattern: ExprRef<'a>, bindings: &'a [Term]) -> Self {
        match pattern.head() {
            Head::Symbol(symbol) => Self::Instance(symbol, pattern, bindings),
            Head::Number(_) => unreachable!("no format has numbers"),
            Head::Variable(variable) => Self::Stored(bindings[variable.index()]),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Subterm<'a> {
    system: &'a System,
    heap: &'a CountedHeap<'a>,
    shape: Whereabouts<'a>,
}

impl<'a> Subterm<'a> {
    pub(super) fn normal_form(system: &'a System, heap: &'a CountedHeap<'a>, term: Term) -> Self {
        Self {
            system,
            heap,
            shape: Whereabouts::Stored(term),
        }
    }

    pub fn symbol(self) -> Symbol {
        match self.shape {
            Whereabouts::Stored(term) => term.head(),
            Whereabouts::Instance(symbol, ..) => symbol,
        }
    }

    pub fn args(self) -> Vec<Self> {
        let with = |shape| Self { shape, ..self };
        match self.shape {
            Whereabouts::Stored(term) => (0..self.system.arity(term.head()))
                .map(|index| with(Whereabouts::Stored(self.heap.arg(term, index))))
                .collect(),
            Whereabouts::Instance(_, pattern, bindings) => (pattern.args().into_iter())
                .map(|arg| with(Whereabouts::of(arg, bindings)))
                .collect(),
        }
    }
}

impl Tree for Subterm<'_> {
    fn head(self) -> Head {
        Head::Symbol(self.symbol())
    }

    fn args_reversed(self) -> impl Iterator<Item = Self> {
        self.args().into_iter().rev()
    }
}
