//! One rewrite, and the terms in it, as a trace shows them.

use trs_lang::{ExprRef, Head, Rule, Tree, Variable};

use super::heap::CountedHeap;
use crate::term::TermRef;

pub struct Firing<'a> {
    /// Counted from 1.
    pub number: u64,
    pub rule: &'a Rule,
    /// How many conditions of other rules this step helps to decide.
    pub open_conditions: usize,
    pub(super) substitution: Substitution<'a>,
}

impl Firing<'_> {
    pub fn redex(&self) -> Instance<'_> {
        self.substitution.apply(self.rule.lhs.root())
    }

    /// The right-hand side with the variables filled in, before any rewriting of its own.
    pub fn result(&self) -> Instance<'_> {
        self.substitution.apply(self.rule.rhs.root())
    }
}

/// By variable. That of a `whr` has no value, nor one that a condition has yet to bind.
pub struct Substitution<'a> {
    pub(super) variables: &'a [Variable],
    pub(super) values: Vec<Option<TermRef<'a, CountedHeap<'a>>>>,
}

impl Substitution<'_> {
    pub(super) fn apply<'s>(&'s self, side: ExprRef<'s>) -> Instance<'s> {
        let value = match side.head() {
            Head::Variable(variable) => self.values[variable.index()],
            _ => None,
        };
        value.map_or(Instance::Written(side, self), Instance::Stored)
    }
}

/// A part of a rule, with the values of its variables in their places.
#[derive(Clone, Copy)]
pub enum Instance<'a> {
    Written(ExprRef<'a>, &'a Substitution<'a>),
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
            Self::Written(side, substitution) => side
                .args_reversed()
                .map(|arg| substitution.apply(arg))
                .collect(),
            Self::Stored(term) => term.args_reversed().map(Self::Stored).collect(),
        };
        args.into_iter()
    }

    fn text(&self) -> Option<&str> {
        match (self, self.head()) {
            (Self::Written(_, substitution), Head::Variable(unbound)) => {
                Some(&substitution.variables[unbound.index()].name)
            }
            _ => None,
        }
    }
}
