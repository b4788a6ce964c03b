//! Random terms of any sort, with every operation.

use super::phrase::Phrase;
use super::sorts::Domain;
use super::vocabulary::{Declared, KEY, UNARY, Vocabulary};
use crate::random::dice::Dice;

/// A function whose rules recurse on its first argument, if on any.
#[derive(Clone)]
pub struct Defined {
    pub symbol: Declared,
    /// Whether it counts that argument down, so that it must be small.
    pub counts: bool,
    pub is_overloaded: bool,
}

/// The chances, in percent, of what makes one program unlike another.
#[derive(Clone, Copy)]
pub struct Temper {
    /// Of an operand that may be stuck or outside its domain, and of a gap in the rules.
    pub disorder: usize,
    /// Of a number at the edge of a representation.
    pub edges: usize,
}

/// What one rule or input term has to choose from.
#[derive(Clone)]
pub struct Composer<'a> {
    pub dice: &'a Dice,
    pub vocabulary: &'a Vocabulary,
    pub temper: Temper,
    pub earlier: &'a [Defined],
    /// The function that is being defined, and first arguments that bring it closer to its end.
    pub descent: Option<(&'a Defined, Vec<Phrase>)>,
    pub variables: Vec<Phrase>,
    /// Terms that were written before, to be repeated.
    pub written: Vec<Phrase>,
    /// Whether `key` has its rules yet.
    pub compares_keys: bool,
    /// The variables that were made so far.
    pub made: usize,
}

impl Composer<'_> {
    /// A term whose sort is within `sort`.
    pub fn term(&mut self, sort: &Domain, depth: usize) -> Phrase {
        let Some(depth) = depth.checked_sub(1) else {
            return self.leaf(sort);
        };
        let general = match self.dice.roll(0..=39) {
            0..=4 => self.among(&self.written, sort),
            5..=11 => self.recursion(sort, depth),
            12..=17 => self.call(sort, depth),
            18..=21 => Some(self.choice(sort, depth)),
            22 | 23 => Some(self.binding(sort, depth)),
            24 => Some(self.item(sort, depth)),
            25 | 26 => self.observation(sort, depth),
            27 if *sort != KEY => {
                let [a, b] = [(); 2].map(|()| self.term(sort, depth));
                Some(self.one_of(&["min", "max"], &[&a, &b]))
            }
            28 => Some(self.leaf(sort)),
            _ => None,
        };
        let term = general.unwrap_or_else(|| match sort {
            Domain::Bool => self.truth(depth),
            Domain::List(item) => self.list(item, depth),
            Domain::Own(_) => self.construction(sort, depth),
            _ => self.number(sort, depth),
        });
        self.written.push(term.clone());
        term
    }

    /// A term for a place whose sort is declared, where the checker may have to convert it.
    pub fn argument(&mut self, sort: &Domain, depth: usize) -> Phrase {
        if sort.is_number() && self.strays() {
            let wide = self.arithmetic(depth.saturating_sub(1));
            return self.narrowed(wide, sort);
        }
        self.term(sort, depth)
    }

    /// A term whose sort does not depend on where it stands, as that of `[]` does.
    pub fn definite(&mut self, sort: &Domain, depth: usize) -> Phrase {
        let term = self.term(sort, depth);
        match sort.item().filter(|_| !term.sort.is_known()) {
            Some(item) => {
                let item = self.definite(item, 0);
                self.op("|>", &[&item, &term])
            }
            None => term,
        }
    }

    pub fn apply(&mut self, function: &Defined, first: Option<Phrase>, depth: usize) -> Phrase {
        let mut args = Vec::from_iter(first);
        for sort in &function.symbol.args[args.len()..] {
            args.push(match args.is_empty() {
                true if function.counts => self.counter(depth),
                true if function.is_overloaded => self.definite(sort, depth),
                _ if *sort == UNARY && !function.is_overloaded && self.dice.percent(30) => {
                    self.numeral()
                }
                _ => self.argument(sort, depth),
            });
        }
        Phrase::call(&function.symbol, &args)
    }

    pub fn recursion(&mut self, sort: &Domain, depth: usize) -> Option<Phrase> {
        let (function, smaller) = self.descent.as_ref()?;
        let first = self.dice.pick(smaller)?.clone();
        (function.symbol.sort.is_within(sort))
            .then_some(*function)
            .map(|it| self.apply(it, Some(first), depth))
    }

    pub fn op(&self, name: &str, operands: &[&Phrase]) -> Phrase {
        Phrase::operation(name, operands, self.dice)
    }

    pub fn one_of(&self, names: &[&str], operands: &[&Phrase]) -> Phrase {
        self.op(self.dice.pick(names).unwrap(), operands)
    }

    pub fn strays(&self) -> bool {
        self.dice.percent(self.temper.disorder)
    }

    pub fn among(&self, terms: &[Phrase], sort: &Domain) -> Option<Phrase> {
        let fitting = terms.iter().filter(|term| term.sort.is_within(sort));
        self.dice.pick(fitting).cloned()
    }

    pub fn fresh(&mut self, name: String, sort: &Domain) -> Phrase {
        self.made += 1;
        Phrase::atom(name, &format!("${}", self.made), sort.clone())
    }

    fn leaf(&mut self, sort: &Domain) -> Phrase {
        if self.dice.percent(25) && self.strays() && self.vocabulary.sorts.contains(sort) {
            return Phrase::call(&self.vocabulary.opaque(sort), &[]);
        }
        let variable = self.among(&self.variables, sort);
        (variable.filter(|_| self.dice.percent(80))).unwrap_or_else(|| self.value(sort, 2))
    }

    fn call(&mut self, sort: &Domain, depth: usize) -> Option<Phrase> {
        let fitting = (self.earlier.iter()).filter(|it| it.symbol.sort.is_within(sort));
        Some(self.apply(self.dice.pick(fitting)?, None, depth))
    }

    fn choice(&mut self, sort: &Domain, depth: usize) -> Phrase {
        let (condition, then) = (
            self.term(&Domain::Bool, depth.max(1)),
            self.term(sort, depth),
        );
        let otherwise = if self.dice.percent(10) {
            then.clone()
        } else {
            self.term(sort, depth)
        };
        self.op("if", &[&condition, &then, &otherwise])
    }

    /// Its variables hide those of the same name, but not from each other's values.
    fn binding(&mut self, sort: &Domain, depth: usize) -> Phrase {
        let mut bindings = Vec::new();
        for index in 0..self.dice.roll(1..=3) {
            let own = if self.dice.percent(60) {
                sort.clone()
            } else {
                self.vocabulary.any_sort(self.dice)
            };
            let value = self.definite(&own, depth);
            bindings.push((self.fresh(format!("w{index}"), &value.sort), value));
        }
        let mut inner = self.clone();
        for (variable, _) in &bindings {
            let is_visible = |term: &Phrase| !term.text.contains(&variable.text);
            inner.variables.retain(is_visible);
            inner.written.retain(is_visible);
            inner.variables.extend([variable.clone(), variable.clone()]);
        }
        let body = inner.term(sort, depth + usize::from(self.dice.percent(50)));
        self.made = inner.made;
        body.with_bindings(&bindings)
    }

    fn item(&mut self, sort: &Domain, depth: usize) -> Phrase {
        let list = self.filled(sort, depth);
        if self.dice.percent(50) {
            return self.one_of(&["head", "rhead"], &[&list]);
        }
        let mut index = self.argument(&Domain::Nat, depth);
        if !self.strays() {
            let raw = self.term(&Domain::Int, depth);
            index = self.op("mod", &[&raw, &self.op("#", &[&list])]);
        }
        self.op(".", &[&list, &index])
    }

    /// A list that has an item, unless the program strays.
    fn filled(&mut self, item: &Domain, depth: usize) -> Phrase {
        let list = self.definite(&item.list(), depth);
        if self.strays() {
            let single = Phrase::list(&[self.definite(item, 0)], self.dice);
            let empty = self.op("tail", &[&single]);
            return self.dice.pick([list, empty]).unwrap();
        }
        let last = self.term(item, 0);
        self.op("<|", &[&list, &last])
    }

    fn observation(&mut self, sort: &Domain, depth: usize) -> Option<Phrase> {
        let fitting = (self.vocabulary.observers.iter()).filter(|it| it.sort.is_within(sort));
        let is_safe =
            |observer: &&Declared| observer.name.starts_with("is_") || self.temper.disorder > 0;
        let observer = self.dice.pick(fitting).filter(is_safe)?;
        Some(Phrase::call(
            observer,
            &[self.term(&observer.args[0], depth)],
        ))
    }

    fn truth(&mut self, depth: usize) -> Phrase {
        let sort = self.vocabulary.any_sort(self.dice);
        let (names, sorts): (&[&str], _) = match self.dice.roll(0..=9) {
            0 => (&["!"], vec![Domain::Bool]),
            1..=3 => (&["&&", "||", "=>"], vec![Domain::Bool; 2]),
            4 => (&["in"], vec![sort.clone(), sort.list()]),
            _ if sort == KEY => return self.compare_keys(depth),
            5 | 6 => (&["==", "!="], vec![sort; 2]),
            _ => (&["<", "<=", ">", ">="], vec![sort; 2]),
        };
        let operands: Vec<Phrase> = sorts.iter().map(|sort| self.term(sort, depth)).collect();
        self.one_of(names, &operands.iter().collect::<Vec<_>>())
    }

    /// A file's own `==` and `<` give it `!=` and `>`.
    fn compare_keys(&mut self, depth: usize) -> Phrase {
        if !self.compares_keys {
            return self.leaf(&Domain::Bool);
        }
        let [a, b] = [(); 2].map(|()| self.term(&KEY, depth));
        match self.dice.roll(0..=3) {
            0 => (self.op("!=", &[&a, &b])).meaning(self.op("!", &[&self.op("==", &[&a, &b])])),
            1 => self.op(">", &[&a, &b]).meaning(self.op("<", &[&b, &a])),
            _ => self.one_of(&["==", "<"], &[&a, &b]),
        }
    }

    fn list(&mut self, item: &Domain, depth: usize) -> Phrase {
        let (name, sorts) = match self.dice.roll(0..=7) {
            0..=2 => ("|>", [item.clone(), item.list()]),
            3 => ("<|", [item.list(), item.clone()]),
            4 | 5 => ("++", [item.list(), item.list()]),
            6 => {
                let list = self.filled(item, depth);
                return self.one_of(&["tail", "rtail"], &[&list]);
            }
            _ => {
                let items = (0..self.dice.roll(1..=3)).map(|_| self.term(item, depth));
                return Phrase::list(&items.collect::<Vec<_>>(), self.dice);
            }
        };
        let [a, b] = sorts.map(|sort| self.term(&sort, depth));
        self.op(name, &[&a, &b])
    }

    fn construction(&mut self, sort: &Domain, depth: usize) -> Phrase {
        if *sort == KEY && self.compares_keys && self.dice.percent(30) {
            let [a, b] = [(); 2].map(|()| self.term(&KEY, depth));
            let sum = self.op("+", &[&a, &b]);
            return Phrase { sort: KEY, ..sum };
        }
        let constructor = self
            .dice
            .pick(self.vocabulary.constructors_of(sort))
            .unwrap();
        let args = constructor.args.iter().map(|arg| self.argument(arg, depth));
        Phrase::call(constructor, &args.collect::<Vec<_>>())
    }
}
