//! Random rules for a group of functions that may call each other.

use std::cell::Cell;

use trs_lang::{Relation, Rule, SortId, Symbol};

use super::dice::Dice;
use super::sides::Scope;
use super::signature::{Signature, TRUTH};
use super::tree::{Hole, Tree, rule};

/// What the right-hand sides of a function are like.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Free,
    /// Recursive rules only count their arguments up and down.
    Loop,
    /// Nearly all are small values.
    Table,
}

/// How the rules of a function stray from a tidy case analysis.
#[derive(Clone, Copy)]
pub struct Style {
    pub kind: Kind,
    /// The chance in percent of each irregularity: a gap, an overlap, a condition.
    pub disorder: usize,
}

pub struct Author<'a> {
    pub dice: &'a Dice,
    pub signature: &'a Signature,
    pub earlier: &'a [Symbol],
    /// Their first arguments have one sort.
    pub group: &'a [Symbol],
    pub holes: Cell<usize>,
}

impl Author<'_> {
    pub fn define(&self, function: Symbol, style: Style) -> Vec<Rule> {
        let dice = self.dice;
        let general = self.signature.apply(function, |sort| self.hole(sort));
        let mut cases = self.cases(&general);
        if dice.percent(style.disorder / 2) {
            cases.remove(dice.roll(0..=cases.len() - 1));
        }
        if dice.percent(50) {
            dice.shuffle(&mut cases);
        }
        while dice.percent(style.disorder) {
            cases.insert(dice.roll(0..=cases.len()), self.irregular_lhs(function));
        }
        if dice.percent(style.disorder) {
            cases.push(general);
        }
        cases
            .iter()
            .flat_map(|lhs| self.rules_for(lhs, style))
            .collect()
    }

    /// A rule that shortens a term of constructors, so that they are constructors no more.
    pub fn constructor_rule(&self) -> Option<Rule> {
        let sort = self.signature.recursive_sort(self.dice);
        let lhs = self.irregular_lhs(self.dice.pick(self.signature.growers(sort))?);
        let deep = lhs
            .args()
            .iter()
            .flat_map(|arg| arg.subterms().into_iter().skip(1));
        let rhs = self
            .dice
            .pick(deep.filter(|term| self.sort_of(term) == sort))?;
        Some(rule(&lhs, &[], rhs))
    }

    /// Patterns that cover every term of constructors once.
    fn cases(&self, general: &Tree) -> Vec<Tree> {
        let mut cases = vec![general.clone()];
        for round in 0..self.dice.roll(1..=3) {
            let index = self.dice.roll(0..=cases.len() - 1);
            let case = cases[index].clone();
            let hole = if round == 0 {
                case.holes().next()
            } else {
                self.dice.pick(case.holes())
            };
            if let Some(hole) = hole.filter(|_| self.dice.percent(93)) {
                let split = self
                    .signature
                    .constructors(hole.sort)
                    .iter()
                    .map(|&symbol| {
                        let part = self.signature.apply(symbol, |sort| self.hole(sort));
                        case.replace(&Tree::Hole(hole), &part)
                    });
                cases.splice(index..=index, split);
            }
        }
        cases
    }

    fn irregular_lhs(&self, symbol: Symbol) -> Tree {
        let mut bound = Vec::new();
        self.signature.apply(symbol, |sort| {
            let pattern = self.pattern(sort, self.dice.roll(0..=3), &bound);
            bound.extend(pattern.holes().map(Tree::Hole));
            pattern
        })
    }

    /// It may repeat a variable, of its own or of `bound`, and may hold a defined symbol.
    pub fn pattern(&self, sort: SortId, depth: usize, bound: &[Tree]) -> Tree {
        let dice = self.dice;
        if depth == 0 || dice.percent(15) {
            let repeated = dice.pick(bound.iter().filter(|it| self.sort_of(it) == sort));
            return repeated
                .filter(|_| dice.percent(40))
                .map_or_else(|| self.hole(sort), Tree::clone);
        }
        let defined = self
            .function(self.earlier, sort)
            .filter(|_| dice.percent(10));
        let symbol = defined.or_else(|| dice.pick(self.signature.constructors(sort)).copied());
        let mut bound = bound.to_vec();
        self.signature.apply(symbol.unwrap(), |arg| {
            let pattern = self.pattern(arg, depth - 1, &bound);
            bound.extend(pattern.holes().map(Tree::Hole));
            pattern
        })
    }

    /// One plain rule, or neighbours with conditions, often on the same term.
    fn rules_for(&self, lhs: &Tree, style: Style) -> Vec<Rule> {
        let dice = self.dice;
        let mut scope = Scope::new(self, lhs);
        if dice.percent(style.disorder / 2 + 10)
            && let Some(question) = scope.question()
        {
            let answers = self.signature.constructors(TRUTH).iter().map(|&answer| {
                let guard = (
                    question.clone(),
                    Relation::Equal,
                    Tree::Apply(answer, Vec::new()),
                );
                rule(lhs, &[guard], &scope.clone().rhs(style.kind))
            });
            return answers.collect();
        }
        if dice.percent(style.disorder / 2 + 5) {
            let aliases = (0..dice.roll(1..=2)).filter_map(|_| scope.alias());
            let aliases: Vec<_> = aliases.collect();
            return vec![rule(lhs, &aliases, &scope.rhs(style.kind))];
        }
        let mut rules = Vec::new();
        if dice.percent(style.disorder) {
            let shared = Scope::new(self, lhs).guard();
            let (left, relation, right) = shared.clone();
            for _ in 0..dice.roll(1..=3) {
                let mut scope = Scope::new(self, lhs);
                let mut guards = vec![match (dice.roll(0..=5), relation) {
                    (0, _) => scope.guard(),
                    (1 | 2, _) | (_, Relation::Matches) => scope.guard_on(left.clone()),
                    (3, _) => shared.clone(),
                    (4, _) => (right.clone(), Relation::Equal, left.clone()),
                    _ => (left.clone(), Relation::Unequal, right.clone()),
                }];
                while dice.percent(30) {
                    guards.push(scope.guard());
                }
                if dice.percent(10) {
                    guards.insert(0, Scope::new(self, lhs).guard());
                }
                rules.push(rule(lhs, &guards, &scope.rhs(style.kind)));
            }
        }
        if rules.is_empty() || dice.percent(85) {
            rules.push(rule(lhs, &[], &Scope::new(self, lhs).rhs(style.kind)));
        }
        rules
    }

    /// A term without variables: values of up to `length`, below up to `calls` nested functions.
    pub fn ground(&self, sort: SortId, length: usize, calls: usize) -> Tree {
        let dice = self.dice;
        let parent = match dice.roll(0..=9) {
            _ if calls == 0 => None,
            0..=3 => self.function(self.earlier, sort),
            4 => dice.pick(self.signature.constructors(sort)).copied(),
            _ => None,
        };
        match parent {
            Some(parent) => self
                .signature
                .apply(parent, |arg| self.ground(arg, length, calls - 1)),
            None => self
                .signature
                .value(sort, dice.roll(length / 4..=length), dice),
        }
    }

    pub fn function(&self, among: &[Symbol], sort: SortId) -> Option<Symbol> {
        let fitting = among
            .iter()
            .filter(|&&function| self.signature.sort(function) == sort);
        self.dice.pick(fitting).copied()
    }

    pub fn sort_of(&self, term: &Tree) -> SortId {
        match term {
            Tree::Hole(hole) => hole.sort,
            Tree::Apply(symbol, _) => self.signature.sort(*symbol),
        }
    }

    pub fn hole(&self, sort: SortId) -> Tree {
        let id = self.holes.replace(self.holes.get() + 1);
        Tree::Hole(Hole { id, sort })
    }
}
