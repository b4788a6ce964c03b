//! A whole random system, with inputs that keep it busy.

use std::cell::Cell;
use std::cmp::Reverse;

use trs_lang::{Builtin, Expr, Format, SortId, Symbol, System};

use super::dice::Dice;
use super::rules::{Author, Kind, Style};
use super::signature::{NUMBER, Signature, TRUTH};
use super::tree::{Hole, Tree};
use crate::merge::renumber;
use crate::oracle::{self, GaveUp};

/// The most that one input may need. An input that needs more must be stopped there.
pub const MAX_REWRITES: u64 = 4_000;
const CANDIDATE_INPUTS: usize = 20;
const BUSY_INPUTS: usize = 5;
const OTHER_INPUTS: usize = 3;

pub fn random_system(dice: &Dice) -> System {
    let mut signature = Signature::random(dice);
    let (mut functions, mut rules) = (Vec::new(), Vec::new());
    for _ in 0..dice.roll(4..=7) {
        let kind = match dice.roll(0..=19) {
            0..=5 => Kind::Loop,
            6..=8 => Kind::Table,
            _ => Kind::Free,
        };
        let group = declare_group(&mut signature, kind, dice);
        let author = author(dice, &signature, &functions, &group);
        let disorder = dice.pick([0, 0, 15, 30, 50]).unwrap();
        for &function in &group {
            rules.extend(author.define(function, Style { kind, disorder }));
        }
        functions.extend(group);
    }
    let author = author(dice, &signature, &functions, &[]);
    if dice.percent(15) {
        rules.extend(author.constructor_rule());
    }
    let candidates = (0..CANDIDATE_INPUTS).map(|index| {
        let function = functions[functions.len() - 1 - index % functions.len()];
        // The longest values do not fit in a handle even as bit strings.
        let length = dice.pick([2, 8, 20, 50, 90]).unwrap();
        let mut call = signature.apply(function, |sort| {
            author.ground(sort, length, dice.roll(0..=2))
        });
        if let Some(part) = dice
            .pick(&call.subterms()[1..])
            .filter(|_| dice.percent(15))
        {
            let (id, sort) = (dice.roll(0..=1), author.sort_of(part));
            call = call.replace(part, &Tree::Hole(Hole { id, sort }));
        }
        let mut input = Expr::default();
        call.write_input(&mut input);
        input
    });
    let candidates = candidates.collect();
    let mut system = System {
        sorts: signature.sorts,
        symbols: [trs_lang::SymbolDecl::builtins(), signature.symbols].concat(),
        rules,
        ..System::new(Format::Trs)
    };
    system.inputs = choose_inputs(&system, candidates, dice);
    if dice.percent(15) {
        forget_sorts(&mut system);
    }
    if dice.percent(30) {
        swap_declarations(&mut system, dice);
    }
    system
}

fn author<'a>(
    dice: &'a Dice,
    signature: &'a Signature,
    earlier: &'a [Symbol],
    group: &'a [Symbol],
) -> Author<'a> {
    Author {
        dice,
        signature,
        earlier,
        group,
        holes: Cell::new(0),
    }
}

/// One function, or a few that recurse into each other.
fn declare_group(signature: &mut Signature, kind: Kind, dice: &Dice) -> Vec<Symbol> {
    let first = match dice.roll(0..=9) {
        _ if kind == Kind::Table => signature.widest_sort(),
        0..=7 if kind == Kind::Loop => NUMBER,
        0 | 1 => signature.any_sort(dice),
        _ => signature.recursive_sort(dice),
    };
    let some_sort = |signature: &Signature| match dice.roll(0..=9) {
        0..=3 => first,
        4 => TRUTH,
        5 => NUMBER,
        _ => signature.any_sort(dice),
    };
    let sort = some_sort(signature);
    if dice.percent(10) {
        return vec![signature.declare("K", Vec::new(), sort)];
    }
    let members = (0..dice.pick([1, 1, 1, 2, 3]).unwrap()).map(|_| {
        let others = match kind {
            Kind::Table => dice.roll(0..=1),
            _ if dice.percent(5) => 8,
            _ => dice.roll(0..=3),
        };
        let args = [first]
            .into_iter()
            .chain((0..others).map(|_| some_sort(signature)))
            .collect();
        let sort = if dice.percent(80) {
            sort
        } else {
            some_sort(signature)
        };
        signature.declare("F", args, sort)
    });
    members.collect()
}

/// The busiest of those that end, a few others, and one that does not end in time.
fn choose_inputs(system: &System, candidates: Vec<Expr>, dice: &Dice) -> Vec<Expr> {
    let (mut ending, mut endless) = (Vec::new(), None);
    for term in candidates {
        match oracle::normalise(system, term.root(), MAX_REWRITES) {
            Ok(answer) => ending.push((answer.rewrites, term)),
            Err(GaveUp::OutOfRewrites) => endless = Some(term),
            Err(GaveUp::TooBig) => {}
        }
    }
    ending.sort_by_key(|&(rewrites, _)| Reverse(rewrites));
    dice.shuffle(ending.get_mut(BUSY_INPUTS..).unwrap_or_default());
    ending.truncate(BUSY_INPUTS + OTHER_INPUTS);
    ending
        .into_iter()
        .map(|(_, term)| term)
        .chain(endless)
        .collect()
}

/// Packed constants are told apart by their indices, which may have others' between them.
fn swap_declarations(system: &mut System, dice: &Dice) {
    for _ in 0..dice.roll(1..=8) {
        let [one, other] = [(); 2].map(|()| dice.roll(Builtin::COUNT..=system.symbols.len() - 1));
        system.symbols.swap(one, other);
        renumber(system, &|index| match index {
            _ if index == one => other,
            _ if index == other => one,
            _ => index,
        });
    }
}

/// Leaves one sort, as in the unsorted formats.
fn forget_sorts(system: &mut System) {
    system.sorts = vec![trs_lang::SortDecl::declared("Term")];
    for symbol in &mut system.symbols[Builtin::COUNT..] {
        symbol.args.fill(SortId(0));
        symbol.sort = SortId(0);
    }
    for variable in system.rules.iter_mut().flat_map(|rule| &mut rule.variables) {
        variable.sort = SortId(0);
    }
}
