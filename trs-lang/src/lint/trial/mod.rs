//! Rewrites a small example for a few steps, so that a warning can show that it is real.

mod matching;
mod natives;
mod terms;

use rustc_hash::FxHashSet;

use crate::patterns::{Budget, Exhausted};
use crate::{Builtin, Core, ExprRef, Graph, Head, deep};
pub(super) use matching::Misjudged;
pub(super) use terms::{TermId, TermTable};

/// Why a trial gave no value. It cannot go on after that.
#[derive(Clone, Copy)]
pub(super) enum Halt {
    TooLong,
    /// A call needs its own result. It began at this index of [`Trial::active`].
    Repeats(usize),
    /// A postponed call is needed. The call that needs it is then postponed too.
    Waits,
}

impl From<Exhausted> for Halt {
    fn from(_: Exhausted) -> Self {
        Self::TooLong
    }
}

/// A vertex of the right-hand side of an equation, by the numbers of the two.
pub(super) type Site = (usize, usize);

type Substitution = Vec<Option<TermId>>;

pub(super) struct Trial<'a> {
    core: &'a Core,
    budget: &'a mut Budget,
    pub terms: TermTable<'a>,
    pub steps_left: usize,
    /// The equations being applied, the outermost first. After a halt, those that led to it.
    pub active: Vec<usize>,
    pub doubts: Vec<Misjudged>,
    /// The calls there are not made.
    pub lazy_sites: FxHashSet<Site>,
    pub postponed: Vec<(Site, TermId)>,
}

/// How far the rewriting of a term has come.
#[derive(Clone, Copy, PartialEq)]
enum Rewriting {
    New,
    /// With the length that [`Trial::active`] then had.
    Begun(usize),
    Done(TermId),
    Postponed,
}

impl<'a> Trial<'a> {
    const STEPS: usize = 5_000;
    /// What a step takes from the budget: it allocates and hashes.
    const STEP_COST: usize = 4;

    pub fn new(core: &'a Core, is_stuck: &'a [bool], budget: &'a mut Budget) -> Self {
        Self {
            core,
            budget,
            terms: TermTable::new(is_stuck),
            steps_left: Self::STEPS,
            active: Vec::new(),
            doubts: Vec::new(),
            lazy_sites: FxHashSet::default(),
            postponed: Vec::new(),
        }
    }

    fn step(&mut self) -> Result<(), Exhausted> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Exhausted)?;
        self.budget.spend(Self::STEP_COST)
    }

    /// Of a term with no variables and nothing lazy.
    pub fn normalise(&mut self, term: ExprRef<'_>) -> Result<TermId, Halt> {
        let mut stack = Vec::new();
        for head in term.postfix() {
            let args = stack.split_off(stack.len() - self.core.arity_of(head));
            stack.push(self.call(head, args)?);
        }
        Ok(stack[0])
    }

    pub fn arguments(&mut self, call: ExprRef<'_>) -> Result<Vec<TermId>, Halt> {
        let args = call.args().into_iter();
        args.map(|arg| self.normalise(arg)).collect()
    }

    pub fn call(&mut self, head: Head, args: Vec<TermId>) -> Result<TermId, Halt> {
        self.step()?;
        let (term, depth) = (self.terms.find(head, &args), self.active.len());
        match self.terms.progress(term) {
            Rewriting::Done(result) => return Ok(result),
            Rewriting::Begun(depth) => return Err(Halt::Repeats(depth)),
            _ => self.terms.advance(term, Rewriting::Begun(depth)),
        }
        let result = match deep(|| self.rewrite(head, &args)) {
            Err(Halt::Waits) => self.terms.postpone(head, args),
            result => result?.unwrap_or(term),
        };
        self.active.truncate(depth);
        self.terms.advance(term, Rewriting::Done(result));
        Ok(result)
    }

    fn rewrite(&mut self, head: Head, args: &[TermId]) -> Result<Option<TermId>, Halt> {
        match (head.builtin(), head.symbol()) {
            (Some(Builtin::Numeral), _) => Err(Halt::TooLong),
            (Some(operation), _) if operation.is_native() => self.native(operation, args),
            (_, None) => Ok(None),
            (_, Some(symbol)) => {
                for &equation in &self.core.definition(symbol).equations {
                    if let Some(result) = self.apply(equation, args)? {
                        return Ok(Some(result));
                    }
                }
                Ok(None)
            }
        }
    }

    /// The normal form that `equation` leads to, if it applies to these arguments.
    pub fn apply(&mut self, equation: usize, args: &[TermId]) -> Result<Option<TermId>, Halt> {
        self.active.push(equation);
        let rhs = &self.core.equations[equation].rhs;
        let result = match self.bind(equation, args)? {
            Some(bindings) => Some(self.evaluate(rhs, Some(equation), &bindings)?),
            None => None,
        };
        self.active.pop();
        Ok(result)
    }

    pub fn applies(&mut self, equation: usize, args: &[TermId]) -> Result<bool, Halt> {
        Ok(self.bind(equation, args)?.is_some())
    }

    /// The first of `equations` that applies.
    pub fn choose(&mut self, equations: &[usize], args: &[TermId]) -> Result<Option<usize>, Halt> {
        for &equation in equations {
            if self.applies(equation, args)? {
                return Ok(Some(equation));
            }
        }
        Ok(None)
    }

    /// `owner` is the equation whose right-hand side `term` is.
    fn evaluate(
        &mut self,
        term: &Graph,
        owner: Option<usize>,
        bindings: &Substitution,
    ) -> Result<TermId, Halt> {
        let mut values: Vec<TermId> = Vec::new();
        for (index, vertex) in term.vertices().iter().enumerate() {
            let args = vertex.args.iter().map(|&arg| values[arg]).collect();
            let site = owner.map(|equation| (equation, index));
            values.push(
                match (vertex.head, site.filter(|it| self.lazy_sites.contains(it))) {
                    (Head::Variable(id), _) => {
                        bindings[id.index()].expect("the checker saw it bound")
                    }
                    (head, None) => self.call(head, args)?,
                    (head, Some(site)) => {
                        let call = self.terms.postpone(head, args);
                        self.postponed.push((site, call));
                        call
                    }
                },
            );
        }
        Ok(values[term.root().index])
    }
}
