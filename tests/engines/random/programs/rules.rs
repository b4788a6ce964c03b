//! Random rules, which mostly end: they call earlier functions, and their own on something smaller.

use trs_lang::Relation;

use super::phrase::{EQUALITY, Phrase, tree_of_condition};
use super::sorts::Domain;
use super::terms::{Composer, Defined};
use super::vocabulary::{KEY, UNARY};

/// A rule or an input term, with the tree that the checker must make of it.
pub struct Sentence {
    pub text: String,
    pub tree: String,
}

/// The variables that are declared for each sort.
pub const VARIABLES_A_SORT: usize = 16;

impl<'a> Composer<'a> {
    pub fn define(&self, function: &'a Defined, recurses: bool) -> Vec<Sentence> {
        let dice = self.dice;
        let mut rules = Vec::new();
        while dice.percent(35) {
            let mut own = self.clone();
            let args = (function.symbol.args.iter())
                .map(|sort| own.pattern(sort, dice.roll(0..=2), function));
            let lhs = Phrase::call(&function.symbol, &args.collect::<Vec<_>>());
            rules.push(own.rule(&lhs, None, dice.roll(0..=2)));
        }
        match function.symbol.args.first().filter(|_| recurses) {
            Some(sort) if matches!(sort, Domain::Own(_)) || dice.percent(40) => {
                rules.extend(self.by_patterns(function));
            }
            Some(_) => rules.extend(self.by_tests(function)),
            None => {
                let mut own = self.clone();
                let lhs = own.general(function, None);
                rules.push(own.rule(&lhs, None, 0));
            }
        }
        if dice.percent(self.temper.disorder / 2) {
            rules.remove(dice.roll(0..=rules.len() - 1));
        }
        rules
    }

    /// Rules for `==`, `<` and `+` on keys, which may leave cases to the built-ins.
    pub fn overloads(&self) -> Vec<Sentence> {
        let key = self.vocabulary.constructors_of(&KEY).next().unwrap();
        let overload = |(name, sort)| {
            let mut own = self.clone();
            let [a, b] = [(); 2].map(|()| Phrase::call(key, &[own.variable(&Domain::Int)]));
            let lhs = Phrase {
                sort,
                ..own.op(name, &[&a, &b])
            };
            own.rule(&lhs, None, usize::from(self.dice.percent(30)))
        };
        [("==", Domain::Bool), ("<", Domain::Bool), ("+", KEY)]
            .map(overload)
            .into()
    }

    /// One rule for each constructor of the first argument, or for zero and the rest.
    fn by_patterns(&self, function: &'a Defined) -> Vec<Sentence> {
        let sort = &function.symbol.args[0];
        let constructors: Vec<_> = self.vocabulary.constructors_of(sort).collect();
        let cases = if constructors.is_empty() {
            2
        } else {
            constructors.len()
        };
        let rule = |case: usize| {
            let mut own = self.clone();
            let first = match (sort, case) {
                (Domain::Own(_), _) => {
                    let args = constructors[case].args.iter().map(|arg| own.variable(arg));
                    Phrase::call(constructors[case], &args.collect::<Vec<_>>())
                }
                (Domain::List(_), 0) => Phrase::list(&[], self.dice),
                (Domain::List(item), _) => {
                    let [item, rest] = [item, sort].map(|sort| own.variable(sort));
                    own.op("|>", &[&item, &rest])
                }
                (_, 0) => Phrase::number(0),
                _ => own.variable(sort),
            };
            let parts = own.variables.iter().filter(|it| it.sort == *sort);
            let smaller = parts.map(|it| {
                if sort.is_number() {
                    own.below(it)
                } else {
                    it.clone()
                }
            });
            own.descent = Some((function, smaller.collect()));
            let lhs = own.general(function, Some(first));
            own.rule(&lhs, None, 0)
        };
        (0..cases).map(rule).collect()
    }

    /// The end of the recursion is found by `if`, by a lazy connective, or by conditions.
    fn by_tests(&self, function: &'a Defined) -> Vec<Sentence> {
        let (mut own, dice) = (self.clone(), self.dice);
        let first = own.variable(&function.symbol.args[0]);
        let lhs = own.general(function, Some(first.clone()));
        let (done, smaller) = if first.sort.is_number() {
            let halved = own.op("div", &[&first, &Phrase::number(2)]);
            let smaller = vec![own.below(&first), own.below(&first), halved];
            (
                own.one_of(&["<=", "=="], &[&first, &Phrase::number(0)]),
                smaller,
            )
        } else {
            let smaller = vec![own.one_of(&["tail", "rtail"], &[&first])];
            (own.op("==", &[&first, &Phrase::list(&[], dice)]), smaller)
        };
        let mut step = own.clone();
        step.descent = Some((function, smaller));
        if first.sort.item().is_some() {
            step.variables.push(own.op("head", &[&first]));
        }
        let goes_on = own.op("!", &[&done]);
        if dice.percent(30) {
            return vec![
                own.rule(&lhs, Some(&done), 0),
                step.rule(&lhs, Some(&goes_on), 0),
            ];
        }
        let more = step.rhs(&lhs.sort, false);
        // The other branch may repeat whatever does not recurse.
        own.written = step.written;
        own.written
            .retain(|term| !term.tree.contains(&format!("({}:", function.symbol.name)));
        own.made = step.made;
        let end = own.term(&lhs.sort, 2);
        let rhs = match dice.roll(0..=3) {
            0 if lhs.sort == Domain::Bool => own.op("||", &[&done, &more]),
            1 if lhs.sort == Domain::Bool => own.one_of(&["&&", "=>"], &[&goes_on, &more]),
            2 => own.op("if", &[&goes_on, &more, &end]),
            _ => own.op("if", &[&done, &end, &more]),
        };
        vec![Sentence {
            text: format!("{} = {}", lhs.text, rhs.text),
            tree: lhs.tree + &rhs.tree,
        }]
    }

    fn below(&self, counter: &Phrase) -> Phrase {
        let below = match self.dice.roll(0..=3) {
            0 => self.op("pred", &[counter]),
            _ => self.op("-", &[counter, &Phrase::number(1)]),
        };
        self.narrowed(below, &counter.sort)
    }

    /// A left-hand side with variables for all the arguments that are not given.
    fn general(&mut self, function: &Defined, first: Option<Phrase>) -> Phrase {
        let mut args = Vec::from_iter(first);
        for sort in &function.symbol.args[args.len()..] {
            args.push(self.variable(sort));
        }
        Phrase::call(&function.symbol, &args)
    }

    /// `guard` goes before an arrow, and else `conditions` random ones after `if`.
    fn rule(&mut self, lhs: &Phrase, guard: Option<&Phrase>, conditions: usize) -> Sentence {
        let mut tree = lhs.tree.clone();
        let drawn = (conditions == 1 && self.dice.percent(40)).then(|| self.term(&Domain::Bool, 2));
        let (mut before, mut after) = (String::new(), String::new());
        if let Some(guard) = guard.or(drawn.as_ref()) {
            before = format!("{} -> ", guard.text);
            tree += &tree_of_condition(&guard.tree, Relation::Equal, "true ");
        } else {
            for index in 0..conditions {
                let condition = self.condition();
                after += if index == 0 { " if " } else { ", " };
                after += &condition.text;
                tree += &condition.tree;
            }
        }
        let rhs = self.rhs(&lhs.sort, true);
        Sentence {
            text: format!("{before}{} = {}{after}", lhs.text, rhs.text),
            tree: tree + &rhs.tree,
        }
    }

    /// Often a tail call, or a call under one operation, which is what the optimiser looks for.
    fn rhs(&mut self, sort: &Domain, is_whole: bool) -> Phrase {
        let depth = self.dice.roll(1..=3);
        let Some(call) = self
            .recursion(sort, depth - 1)
            .filter(|_| self.dice.percent(80))
        else {
            return if is_whole {
                self.argument(sort, depth)
            } else {
                self.term(sort, depth)
            };
        };
        self.written.extend([call.clone(), call.clone()]);
        let other = self.term(sort.item().unwrap_or(sort), depth);
        match sort {
            _ if self.dice.percent(30) => call,
            Domain::List(_) => self.op("|>", &[&other, &call]),
            Domain::Bool => self.one_of(&["&&", "||", "=="], &[&other, &call]),
            Domain::Own(_) => self.term(sort, depth),
            _ if self.dice.percent(50) => self.one_of(&["+", "+", "*", "max"], &[&call, &other]),
            _ => self.one_of(&["+", "+", "*", "min"], &[&other, &call]),
        }
    }

    fn condition(&mut self) -> Sentence {
        let sort = self.vocabulary.any_sort(self.dice);
        let sentence = |text, left: &Phrase, relation, right: &str| Sentence {
            text,
            tree: tree_of_condition(&left.tree, relation, right),
        };
        if self.dice.percent(35) {
            let truth = self.term(&Domain::Bool, 2);
            if truth.level != EQUALITY {
                return sentence(truth.text.clone(), &truth, Relation::Equal, "true ");
            }
        }
        let left = self.definite(&sort, self.dice.roll(0..=2));
        if self.dice.percent(50) {
            let pattern = self.plain_pattern(&sort, self.dice.roll(0..=2));
            let text = format!("{} := {}", pattern.text, left.text);
            return sentence(text, &left, Relation::Matches, &pattern.tree);
        }
        let right = self.term(&sort, 1);
        let (sign, relation) = (self
            .dice
            .pick([("==", Relation::Equal), ("!=", Relation::Unequal)]))
        .unwrap();
        let text = format!(
            "{} {sign} {}",
            left.within(EQUALITY + 1),
            right.within(EQUALITY + 1)
        );
        sentence(text, &left, relation, &right.tree)
    }

    fn pattern(&mut self, sort: &Domain, depth: usize, function: &Defined) -> Phrase {
        if *sort == UNARY && !function.is_overloaded && self.dice.percent(40) {
            return self.numeral();
        }
        self.plain_pattern(sort, depth)
    }

    /// It may repeat a variable, and may match a stuck term.
    fn plain_pattern(&mut self, sort: &Domain, depth: usize) -> Phrase {
        let dice = self.dice;
        let Some(depth) = depth.checked_sub(1) else {
            let repeated = dice.pick(self.variables.iter().filter(|it| it.sort == *sort));
            return (repeated.filter(|_| dice.percent(30)).cloned())
                .unwrap_or_else(|| self.variable(sort));
        };
        match sort {
            _ if dice.percent(20) && self.strays() => {
                Phrase::call(&self.vocabulary.opaque(sort), &[])
            }
            Domain::List(item) if dice.percent(70) => {
                let [item, rest] = [item, sort].map(|sort| self.plain_pattern(sort, depth));
                self.op("|>", &[&item, &rest])
            }
            Domain::List(item) => {
                let items = (0..dice.roll(0..=2)).map(|_| self.plain_pattern(item, depth));
                Phrase::list(&items.collect::<Vec<_>>(), dice)
            }
            Domain::Own(_) => {
                let constructor = dice.pick(self.vocabulary.constructors_of(sort)).unwrap();
                let args = constructor
                    .args
                    .iter()
                    .map(|arg| self.plain_pattern(arg, depth));
                Phrase::call(constructor, &args.collect::<Vec<_>>())
            }
            _ => self.value(sort, 0),
        }
    }

    /// A new one, while there are any left.
    fn variable(&mut self, sort: &Domain) -> Phrase {
        let mut taken = self.variables.iter().filter(|it| it.sort == *sort);
        match (taken.clone().count(), taken.next_back()) {
            (VARIABLES_A_SORT, Some(last)) => last.clone(),
            (count, _) => {
                let variable = self.fresh(self.vocabulary.variable(sort, count), sort);
                self.variables.push(variable.clone());
                variable
            }
        }
    }
}
