//! One rewrite, and the terms in it, as a trace shows them.

use trs_kernels::Term;
use trs_lang::{ExprRef, Head, Rule, Tree};

use super::heap::CountedHeap;
use crate::term::{TermRef, View};

pub struct Firing<'a> {
    /// Counted from 1.
    pub number: u64,
    pub rule: &'a Rule,
    /// How many conditions of other rules this step helps to decide.
    pub open_conditions: usize,
    pub(super) heap: &'a CountedHeap<'a>,
    /// By variable.
    pub(super) bindings: Vec<Option<Term>>,
}

impl Firing<'_> {
    pub fn redex(&self) -> Instance<'_> {
        self.instance(self.rule.lhs.root())
    }

    /// The right-hand side with the variables filled in, before any rewriting of its own.
    pub fn result(&self) -> Instance<'_> {
        self.instance(self.rule.rhs.root())
    }

    fn instance<'s>(&'s self, side: ExprRef<'s>) -> Instance<'s> {
        let value = match side.head() {
            Head::Variable(variable) => self.bindings[variable.index()],
            _ => None,
        };
        value.map_or(Instance::Written(side, self), |value| {
            Instance::Stored(self.heap.at(value))
        })
    }
}

/// A part of a rule, with the values of its variables in their places.
#[derive(Clone, Copy)]
pub enum Instance<'a> {
    Written(ExprRef<'a>, &'a Firing<'a>),
    Stored(TermRef<'a, CountedHeap<'a>>),
}

impl Tree for Instance<'_> {
    fn head(self) -> Head {
        match self {
            Self::Written(side, _) => side.head(),
            Self::Stored(term) => term.head(),
        }
    }

    fn args_reversed(self) -> impl Iterator<Item = Self> {
        let args: Vec<_> = match self {
            Self::Written(side, firing) => side
                .args_reversed()
                .map(|arg| firing.instance(arg))
                .collect(),
            Self::Stored(term) => term.args_reversed().map(Self::Stored).collect(),
        };
        args.into_iter()
    }
}
