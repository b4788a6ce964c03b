//! Resolves the names of a term, and checks its arities and sorts.
//!
//! A name may have several declarations, so this takes three passes, each linear in the term:
//! [`read`](TermChecker::read) lists from the leaves up what each subterm could mean,
//! [`choose`](TermChecker::choose) picks from the root down what fits best, and then it is built.

mod build;
mod choose;
mod cost;
mod mistakes;
mod names;
mod read;

use rustc_hash::FxHashMap;

use super::Signature;
use super::variables::{RulePlace, Variables};
use crate::problem::{Problem, Problems};
use crate::source::{Sources, Span};
use crate::syntax::WrittenNode;
use crate::{Builtin, Feature, SortId, Symbol, TermSort, VariableId, Width};
pub(super) use choose::Operation;
use cost::Cost;
pub(super) use mistakes::Asker;

/// What a term may do with variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TermRole {
    /// Binds them.
    Pattern,
    /// Uses those that are bound.
    Built,
    /// Has them as unknowns.
    Input,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Symbol(Symbol),
    Builtin(Builtin),
    /// Arithmetic on a sort of the file's own.
    Own(Builtin),
    Variable(VariableId),
    Unknown(SortId),
    Literal,
    Where,
    /// What has been reported or refused. It takes any arguments, so that one fault gives one message.
    Skipped,
}

/// One thing that a subterm could mean.
#[derive(Clone, Copy)]
struct TermReading {
    meaning: Meaning,
    sort: TermSort,
    /// The sort that an operation on all sorts, or on all lists, is used at.
    parameter: TermSort,
    cost: Cost,
}

impl TermReading {
    fn new(meaning: Meaning, sort: TermSort) -> Self {
        Self {
            meaning,
            sort,
            parameter: TermSort::ANY,
            cost: Cost::default(),
        }
    }
}

/// A subterm with its range of readings, the best first. There is at least one.
#[derive(Clone, Copy)]
struct Operand {
    head: Span,
    first: u32,
    end: u32,
}

/// A term between the first pass and the second.
#[derive(Clone, Copy)]
pub(super) struct ReadTerm<'a> {
    nodes: &'a [WrittenNode],
    role: TermRole,
    /// Where its nodes start in [`TermChecker::firsts`].
    offset: usize,
    root: Operand,
}

/// What a rule, or an input term, has gathered so far.
#[derive(Default)]
pub(super) struct Gathered {
    /// The first thing that cannot be run. What follows it is not checked.
    pub obstacle: Option<(Feature, Span)>,
    pub variables: Vec<(String, TermSort)>,
    /// Variables of a pattern that stand in the place of a wider number, and so match only their own.
    pub narrow: Vec<(VariableId, Width)>,
    /// The built-in at the top of the last pattern.
    pub operation: Option<Operation>,
    is_faulty: bool,
}

pub(super) struct TermChecker<'a> {
    pub sources: &'a Sources,
    pub signature: &'a Signature,
    problems: &'a mut Problems,
    declared: &'a Variables<'a>,
    rule: RulePlace,
    pub found: Gathered,
    /// The variables that patterns have bound.
    bound: FxHashMap<&'a str, VariableId>,
    /// Those of each enclosing `whr`, the innermost last.
    scopes: FxHashMap<&'a str, Vec<VariableId>>,
    readings: Vec<TermReading>,
    /// For each node, its first reading.
    firsts: Vec<u32>,
    stack: Vec<Operand>,
    parameters: Vec<TermSort>,
    /// How many successors have been written out for literals.
    successors: usize,
}

impl<'a> TermChecker<'a> {
    pub fn new(
        sources: &'a Sources,
        signature: &'a Signature,
        declared: &'a Variables<'a>,
        problems: &'a mut Problems,
    ) -> Self {
        Self {
            sources,
            signature,
            problems,
            declared,
            rule: RulePlace::default(),
            found: Gathered::default(),
            bound: FxHashMap::default(),
            scopes: FxHashMap::default(),
            readings: Vec::new(),
            firsts: Vec::new(),
            stack: Vec::new(),
            parameters: Vec::new(),
            successors: 0,
        }
    }

    /// Starts on a rule, or on an input term.
    pub fn begin(&mut self, rule: RulePlace) {
        self.rule = rule;
        self.found = Gathered::default();
        self.bound.clear();
        self.readings.clear();
        self.firsts.clear();
    }

    /// The problem is only put into words if it will be shown.
    pub fn report(&mut self, problem: impl FnOnce(&Self) -> Problem) {
        self.found.is_faulty = true;
        if self.found.obstacle.is_none() && !self.problems.is_full() {
            self.problems.push(problem(self));
        }
    }

    pub fn limit(&mut self, span: Span, count: usize, what: &str, limit: usize) {
        if count > limit {
            self.report(|_| Problem::past_limit(span, what, limit));
        }
    }

    pub fn refuse(&mut self, feature: Feature, span: Span) {
        self.found.obstacle.get_or_insert((feature, span));
    }

    fn readings(&self, operand: Operand) -> &[TermReading] {
        &self.readings[operand.first as usize..operand.end as usize]
    }

    /// The readings that may stand where `wanted` is expected, with the whole cost of each.
    fn fits(
        &self,
        operand: Operand,
        wanted: TermSort,
    ) -> impl Iterator<Item = (Cost, &TermReading)> {
        self.readings(operand).iter().filter_map(move |reading| {
            let fit = Cost::of_fit(reading.sort, wanted, self.signature)?;
            Some((reading.cost + fit, reading))
        })
    }

    fn best_fit(&self, operand: Operand, wanted: TermSort) -> Option<(Cost, &TermReading)> {
        self.fits(operand, wanted).min_by_key(|&(cost, _)| cost)
    }

    pub fn can_have_sort(&self, term: ReadTerm<'_>, sort: TermSort) -> bool {
        self.best_fit(term.root, sort).is_some()
    }

    /// The sort at which two terms are best compared. If there is none, it is that of the first.
    pub fn common_sort(&self, left: ReadTerm<'_>, right: ReadTerm<'_>) -> TermSort {
        self.cheapest_sort(left, right, TermSort::join)
    }

    /// The sort of a rule is that of its left side. The right only fills in what that leaves open.
    pub fn rule_sort(&self, lhs: ReadTerm<'_>, rhs: ReadTerm<'_>) -> TermSort {
        self.cheapest_sort(lhs, rhs, |left, right| match left.element {
            crate::Element::Any | crate::Element::Literal(_) => left.join(right),
            _ => Some(left),
        })
    }

    fn cheapest_sort(
        &self,
        left: ReadTerm<'_>,
        right: ReadTerm<'_>,
        combine: impl Fn(TermSort, TermSort) -> Option<TermSort>,
    ) -> TermSort {
        let (lefts, rights) = (self.readings(left.root), self.readings(right.root));
        let pairs = (lefts.iter()).flat_map(|one| rights.iter().map(move |two| (one, two)));
        let costed = pairs.filter_map(|(one, two)| {
            let sort = combine(one.sort, two.sort)?;
            let fit = |reading: &TermReading| Cost::of_fit(reading.sort, sort, self.signature);
            Some(((one.cost + fit(one)?, two.cost + fit(two)?), sort))
        });
        let best = costed.min_by_key(|&(costs, _)| costs);
        best.map_or(lefts[0].sort, |(_, sort)| sort)
    }
}
