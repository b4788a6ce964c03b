//! Random right-hand sides and conditions.
//!
//! They mostly terminate: a rule calls earlier functions on anything, and those of its own group
//! on a smaller first argument.

use trs_lang::{Relation, SortId, Symbol};

use super::rules::{Author, Kind};
use super::signature::TRUTH;
use super::tree::{Guard, Tree};

/// What one rule has in scope.
#[derive(Clone)]
pub struct Scope<'a> {
    author: &'a Author<'a>,
    lhs: &'a Tree,
    variables: Vec<Tree>,
    /// Terms that were written before, to be repeated.
    written: Vec<Tree>,
    /// Variables that conditions have bound, each with the term whose value it holds.
    aliases: Vec<(Tree, Tree)>,
}

impl<'a> Scope<'a> {
    pub fn new(author: &'a Author<'a>, lhs: &'a Tree) -> Self {
        Self {
            author,
            lhs,
            variables: lhs.holes().map(Tree::Hole).collect(),
            written: Vec::new(),
            aliases: Vec::new(),
        }
    }

    pub fn rhs(&mut self, kind: Kind) -> Tree {
        let (sort, dice) = (self.author.sort_of(self.lhs), self.author.dice);
        let shaped = match dice.roll(0..=11) {
            _ if kind == Kind::Loop => self.loop_round(sort),
            1.. if kind == Kind::Table => Some(self.author.ground(sort, 3, dice.roll(0..=3) / 3)),
            0 | 1 => self.recursion(sort, 1),
            2..=6 => self.recursion(sort, 2).map(|call| self.wrap(call, 2)),
            7..=10 => self.recursion(sort, 1).map(|call| self.pass_on(call)),
            _ => None,
        };
        let rhs = shaped.unwrap_or_else(|| self.term(sort, dice.roll(0..=3)));
        self.twin_calls(&rhs).unwrap_or(rhs)
    }

    /// Binds a new variable to a value that the rule already has a term for.
    pub fn alias(&mut self) -> Option<Guard> {
        let in_lhs = self.lhs.subterms().into_iter().skip(1);
        let known = in_lhs.chain(&self.variables).chain(&self.written);
        let known = self.author.dice.pick(known)?.clone();
        let variable = self.author.hole(self.author.sort_of(&known));
        self.variables.push(variable.clone());
        self.aliases.push((variable.clone(), known.clone()));
        Some((known, Relation::Matches, variable))
    }

    /// Puts two calls into `rhs` that differ only in their terms for one value. They are not shared.
    fn twin_calls(&mut self, rhs: &Tree) -> Option<Tree> {
        let (author, dice) = (self.author, self.author.dice);
        let (variable, known) = dice.pick(&self.aliases)?.clone();
        let takes = |sort| {
            let earlier = author.earlier.iter().copied();
            dice.pick(earlier.filter(|&it| author.signature.args(it).contains(&sort)))
        };
        let call = self.put_under(takes(author.sort_of(&variable)), variable.clone(), 0);
        let twins = [call.replace(&variable, &known), call];
        let (sort, signature) = (author.sort_of(rhs), author.signature);
        let joins = |&&parent: &&Symbol| {
            let mut args = signature.args(parent).to_vec();
            let mut take = |sort| Some(args.remove(args.iter().position(|&it| it == sort)?));
            signature.sort(parent) == sort
                && take(sort).and(take(author.sort_of(&twins[0]))).is_some()
        };
        let parents = author.earlier.iter().chain(signature.constructors(sort));
        let parent = *dice.pick(parents.filter(joins))?;
        Some(twins.into_iter().fold(rhs.clone(), |inner, twin| {
            let mut pending = vec![twin, inner];
            signature.apply(parent, |sort| {
                let fitting = pending.iter().position(|it| author.sort_of(it) == sort);
                fitting.map_or_else(|| self.term(sort, 0), |place| pending.remove(place))
            })
        }))
    }

    pub fn guard(&mut self) -> Guard {
        let (dice, signature) = (self.author.dice, self.author.signature);
        let sort = if dice.percent(50) {
            TRUTH
        } else {
            signature.any_sort(dice)
        };
        let call = self.call(sort, 1).filter(|_| dice.percent(80));
        let left = call.unwrap_or_else(|| self.term(sort, 2));
        self.guard_on(left)
    }

    /// A call of an earlier function that answers yes or no.
    pub fn question(&mut self) -> Option<Tree> {
        let call = self.call(TRUTH, 1);
        self.written.extend(call.clone());
        call
    }

    /// Binds the variables of the pattern, if it makes one.
    pub fn guard_on(&mut self, left: Tree) -> Guard {
        let (sort, dice) = (self.author.sort_of(&left), self.author.dice);
        let relation = dice
            .pick([Relation::Equal, Relation::Unequal, Relation::Matches])
            .unwrap();
        let right = if relation == Relation::Matches {
            let pattern = self.author.pattern(sort, dice.roll(0..=2), &self.variables);
            self.variables.extend(pattern.holes().map(Tree::Hole));
            pattern
        } else if dice.percent(50) {
            self.author.signature.value(sort, dice.roll(0..=1), dice)
        } else {
            self.term(sort, 1)
        };
        self.written.push(left.clone());
        (left, relation, right)
    }

    fn term(&mut self, sort: SortId, depth: usize) -> Tree {
        let (dice, signature) = (self.author.dice, self.author.signature);
        let chosen = match dice.roll(0..=19) {
            _ if depth == 0 => None,
            0..=4 => self.recursion(sort, depth - 1),
            5..=9 => self.call(sort, depth - 1),
            10..=14 => dice
                .pick(signature.constructors(sort))
                .map(|&symbol| signature.apply(symbol, |arg| self.term(arg, depth - 1))),
            15 | 16 => self.among(&self.written, sort),
            17 => self.among(self.lhs.subterms().into_iter().skip(1), sort),
            18 => Some(self.author.ground(sort, 2, 1)),
            _ => None,
        };
        self.written.extend(chosen.clone());
        chosen
            .or_else(|| {
                self.among(&self.variables, sort)
                    .filter(|_| dice.percent(90))
            })
            .unwrap_or_else(|| signature.value(sort, dice.roll(0..=2), dice))
    }

    fn among<'t>(&self, terms: impl IntoIterator<Item = &'t Tree>, sort: SortId) -> Option<Tree> {
        let fitting = terms
            .into_iter()
            .filter(|term| self.author.sort_of(term) == sort);
        self.author.dice.pick(fitting).cloned()
    }

    fn call(&mut self, sort: SortId, depth: usize) -> Option<Tree> {
        let author = self.author;
        let may_diverge = author.dice.percent(1);
        let function = author.function(
            if may_diverge {
                author.group
            } else {
                author.earlier
            },
            sort,
        )?;
        Some(
            author
                .signature
                .apply(function, |arg| self.term(arg, depth)),
        )
    }

    /// A function of the group, and a strict subterm of the first argument to call it on.
    fn descent(&self, sort: SortId) -> Option<(Symbol, Tree)> {
        let function = self.author.function(self.author.group, sort)?;
        let first = self.lhs.args().first()?;
        let smaller = first.subterms().into_iter().skip(1);
        Some((function, self.among(smaller, self.author.sort_of(first))?))
    }

    fn recursion(&mut self, sort: SortId, depth: usize) -> Option<Tree> {
        let (function, smaller) = self.descent(sort)?;
        let mut first = Some(smaller);
        let signature = self.author.signature;
        Some(signature.apply(function, |arg| {
            first.take().unwrap_or_else(|| self.term(arg, depth))
        }))
    }

    /// A recursive call in which each argument goes up, goes down or stays, as in a counted loop.
    fn loop_round(&mut self, sort: SortId) -> Option<Tree> {
        let (function, smaller) = self.descent(sort)?;
        let (dice, lhs) = (self.author.dice, self.lhs);
        let mut args = vec![smaller];
        for (index, &sort) in self
            .author
            .signature
            .args(function)
            .iter()
            .enumerate()
            .skip(1)
        {
            let own = lhs.args().get(index).filter(|_| dice.percent(90));
            let kept = own.and_then(|own| self.among(own.subterms(), sort));
            let arg = kept.unwrap_or_else(|| self.term(sort, 0));
            args.push(if dice.percent(35) {
                self.wrap(arg, 0)
            } else {
                arg
            });
        }
        let call = Tree::Apply(function, args);
        Some(if dice.percent(40) {
            self.wrap(call, 0)
        } else {
            call
        })
    }

    /// Puts one or two constructors above `inner`, if its sort has any that fit.
    fn wrap(&mut self, inner: Tree, depth: usize) -> Tree {
        let (sort, dice) = (self.author.sort_of(&inner), self.author.dice);
        (0..dice.roll(1..=2)).fold(inner, |inner, _| {
            self.put_under(dice.pick(self.author.signature.growers(sort)), inner, depth)
        })
    }

    /// Makes `inner` an argument of an earlier function of the same sort.
    fn pass_on(&mut self, inner: Tree) -> Tree {
        let function = self
            .author
            .function(self.author.earlier, self.author.sort_of(&inner));
        self.put_under(function, inner, 2)
    }

    fn put_under(&mut self, parent: Option<Symbol>, inner: Tree, depth: usize) -> Tree {
        let Some(parent) = parent else { return inner };
        let (sort, sorts) = (
            self.author.sort_of(&inner),
            self.author.signature.args(parent),
        );
        let places = (0..sorts.len()).filter(|&place| sorts[place] == sort);
        let Some(place) = self.author.dice.pick(places) else {
            return inner;
        };
        self.written.push(inner.clone());
        let mut args: Vec<Tree> = sorts.iter().map(|&arg| self.term(arg, depth)).collect();
        args[place] = inner;
        Tree::Apply(parent, args)
    }
}
