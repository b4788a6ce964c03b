//! One rewrite, and the terms in it, as a trace shows them.

use trs_kernels::{Symbol, Term};
use trs_lang::{ExprRef, Head, Rule, System};

use super::heap::Heap;

pub struct Step<'a> {
    /// Counted from 1.
    pub number: u64,
    pub rule: &'a Rule,
    /// How many conditions of other rules this step helps to decide.
    pub open_conditions: usize,
    pub(super) system: &'a System,
    pub(super) heap: &'a Heap,
    /// By variable.
    pub(super) bindings: Vec<Term>,
}

impl Step<'_> {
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
            shape: Shape::of(side, &self.bindings),
        }
    }
}

#[derive(Clone, Copy)]
enum Shape<'a> {
    Stored(Term),
    Instance(Symbol, ExprRef<'a>, &'a [Term]),
}

impl<'a> Shape<'a> {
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
    heap: &'a Heap,
    shape: Shape<'a>,
}

impl<'a> Subterm<'a> {
    pub(super) fn normal_form(system: &'a System, heap: &'a Heap, term: Term) -> Self {
        Self {
            system,
            heap,
            shape: Shape::Stored(term),
        }
    }

    pub fn symbol(self) -> Symbol {
        match self.shape {
            Shape::Stored(term) => term.head(),
            Shape::Instance(symbol, ..) => symbol,
        }
    }

    pub fn args(self) -> Vec<Self> {
        let with = |shape| Self { shape, ..self };
        match self.shape {
            Shape::Stored(term) => (0..self.system.arity(term.head()))
                .map(|index| with(Shape::Stored(self.heap.arg(term, index))))
                .collect(),
            Shape::Instance(_, pattern, bindings) => (pattern.args().into_iter())
                .map(|arg| with(Shape::of(arg, bindings)))
                .collect(),
        }
    }
}
