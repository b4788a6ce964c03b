//! Random arithmetic, and values of every sort.

use dashu_int::IBig;

use super::phrase::Phrase;
use super::sorts::Domain::{self, Int, Nat, Pos};
use super::terms::Composer;
use super::vocabulary::UNARY;
use crate::numbers::EDGES;

impl Composer<'_> {
    /// A term of constructors, about `length` of which take their own sort.
    pub fn value(&self, sort: &Domain, length: usize) -> Phrase {
        let dice = self.dice;
        match sort {
            Domain::Bool => Phrase::constant(dice.pick(["false", "true"]).unwrap(), Domain::Bool),
            Domain::List(item) => {
                let items =
                    (0..dice.roll(length / 3..=length)).map(|_| self.value(item, length / 4));
                Phrase::list(&items.collect::<Vec<_>>(), dice)
            }
            Domain::Own(_) => {
                let all = || self.vocabulary.constructors_of(sort);
                let grower = dice.pick(all().filter(|it| it.args.contains(sort)));
                let ender = dice.pick(all().filter(|it| !it.args.contains(sort)));
                let constructor = grower
                    .filter(|_| length > 0 && dice.percent(85))
                    .or(ender)
                    .unwrap();
                let length = length.saturating_sub(1) / constructor.args.len().max(1);
                let args = constructor.args.iter().map(|arg| self.value(arg, length));
                Phrase::call(constructor, &args.collect::<Vec<_>>())
            }
            _ => self.literal(sort),
        }
    }

    /// A literal that stands for successors.
    pub fn numeral(&self) -> Phrase {
        let symbols: Vec<_> = self.vocabulary.constructors_of(&UNARY).collect();
        let value = self.dice.roll(0..=5);
        let zero = Phrase::call(symbols[0], &[]);
        Phrase::number(value)
            .meaning((0..value).fold(zero, |below, _| Phrase::call(symbols[1], &[below])))
    }

    /// A small natural number.
    pub fn counter(&mut self, depth: usize) -> Phrase {
        let bound = Phrase::number(self.dice.roll(1..=9));
        if self.dice.percent(30) {
            return bound;
        }
        let any = self.term(&Int, depth);
        self.op("mod", &[&any, &bound])
    }

    pub fn number(&mut self, sort: &Domain, depth: usize) -> Phrase {
        let term = self.arithmetic(depth);
        match sort {
            _ if term.sort.is_within(sort) => term,
            _ if self.strays() => self.converted(&term, sort),
            Nat => self.op("abs", &[&term]),
            _ => self.op("max", &[&term, &Phrase::number(1)]),
        }
    }

    /// The same text, which the checker must convert if its sort is too wide.
    pub fn narrowed(&self, term: Phrase, sort: &Domain) -> Phrase {
        if term.sort.is_within(sort) {
            return term;
        }
        let converted = self.converted(&term, sort);
        term.meaning(converted)
    }

    /// An operation that gives a number of any width.
    pub fn arithmetic(&mut self, depth: usize) -> Phrase {
        let dice = self.dice;
        let width = || dice.pick([Int, Int, Int, Nat, Pos]).unwrap();
        let first = self.term(&width(), depth);
        let (name, second) = match dice.roll(0..=19) {
            0..=7 => (
                dice.pick(["+", "+", "-"]).unwrap(),
                self.term(&width(), depth),
            ),
            8..=10 => ("*", self.term(&width(), depth)),
            11..=14 => {
                let divisor = match dice.roll(0..=2) {
                    0 => self.literal(&width()),
                    _ => self.term(&if self.strays() { Int } else { Pos }, depth),
                };
                (dice.pick(["div", "mod"]).unwrap(), divisor)
            }
            15 if self.strays() => ("exp", self.argument(&Nat, 0)),
            15 => ("exp", self.counter(depth)),
            16 => {
                let square = self.argument(&Nat, depth);
                return self.op("sqrt", &[&square]);
            }
            17 => {
                let list = self.term(&self.vocabulary.any_sort(dice).list(), depth);
                return self.op("#", &[&list]);
            }
            _ => {
                let mut names = vec!["abs", "succ", "pred"];
                names.extend((!first.is_literal()).then_some("-"));
                names.extend(
                    (first.sort == Pos).then(|| dice.pick(["Pos2Nat", "Pos2Int"]).unwrap()),
                );
                names.extend((first.sort == Nat).then_some("Nat2Int"));
                return self.one_of(&names, &[&first]);
            }
        };
        self.op(name, &[&first, &second])
    }

    fn converted(&self, term: &Phrase, sort: &Domain) -> Phrase {
        self.op(&format!("{}2{sort}", term.sort), &[term])
    }

    fn literal(&self, sort: &Domain) -> Phrase {
        let dice = self.dice;
        let magnitude = if dice.percent(self.temper.edges) {
            (IBig::ONE << dice.pick(EDGES).unwrap()) + dice.roll(0..=4) - 2
        } else {
            IBig::from(dice.roll(0..=dice.pick([2, 4, 16, 1000]).unwrap()))
        };
        Phrase::number(match sort {
            Int if dice.percent(35) => -magnitude,
            Pos => magnitude.max(IBig::ONE),
            _ => magnitude,
        })
    }
}
