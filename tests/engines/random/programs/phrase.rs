//! A term twice over: as text for the parser, and as the tree that the checker must make of that.

use std::collections::HashMap;

use dashu_int::IBig;
use trs_lang::{Builtin, ExprRef, Head, Relation, Rule, SymbolKind, System, deep, number};

use super::sorts::Domain;
use super::vocabulary::Declared;
use crate::random::dice::Dice;

/// From loose to tight. `whr` is looser, and the prefixes are tighter.
const INFIXES: [&[&str]; 11] = [
    &["=>"],
    &["||"],
    &["&&"],
    &["==", "!="],
    &["<", "<=", ">", ">=", "in"],
    &["|>"],
    &["<|"],
    &["++"],
    &["+", "-"],
    &["div", "mod"],
    &["*", "."],
];
const TO_THE_RIGHT: [&str; 4] = ["=>", "||", "&&", "|>"];
pub const EQUALITY: usize = 4;
const PREFIX: usize = INFIXES.len() + 1;
const ATOM: usize = PREFIX + 1;

#[derive(Clone)]
pub struct Phrase {
    pub text: String,
    /// In prefix form, with a space after each word and bracket. `$7` is a variable.
    pub tree: String,
    /// The least that it has.
    pub sort: Domain,
    /// How tightly the text holds together.
    pub level: usize,
}

impl Phrase {
    pub fn atom(text: String, word: &str, sort: Domain) -> Self {
        Self {
            text,
            tree: format!("{word} "),
            sort,
            level: ATOM,
        }
    }

    pub fn constant(name: &str, sort: Domain) -> Self {
        Self::atom(name.into(), name, sort)
    }

    pub fn number(value: impl Into<IBig>) -> Self {
        let value = value.into();
        let (sort, level) = match value.cmp(&IBig::ZERO) {
            std::cmp::Ordering::Less => (Domain::Int, PREFIX),
            std::cmp::Ordering::Equal => (Domain::Nat, ATOM),
            std::cmp::Ordering::Greater => (Domain::Pos, ATOM),
        };
        Self {
            level,
            ..Self::constant(&value.to_string(), sort)
        }
    }

    pub fn list(items: &[Self], dice: &Dice) -> Self {
        let cons = |rest: Self, item: &Self| Self::operation("|>", &[item, &rest], dice);
        let nil = Self::constant("[]", Domain::Any.list());
        Self {
            text: format!("[{}]", listed(items.iter())),
            level: ATOM,
            ..items.iter().rev().fold(nil, cons)
        }
    }

    pub fn call(symbol: &Declared, args: &[Self]) -> Self {
        let text = match args {
            [] => symbol.name.clone(),
            _ => format!("{}({})", symbol.name, listed(args.iter())),
        };
        let sorts: Vec<String> = symbol.args.iter().map(Domain::to_string).collect();
        let label = format!("{}:{}", symbol.name, sorts.join(","));
        Self {
            tree: node(&label, args.iter().map(|arg| arg.tree.as_str())),
            ..Self::atom(text, "", symbol.sort.clone())
        }
    }

    /// A built-in operation, with few brackets and now and then no spaces.
    pub fn operation(name: &str, operands: &[&Self], dice: &Dice) -> Self {
        let within =
            |operand: &Self, level| operand.within(if dice.percent(4) { ATOM } else { level });
        let infix = INFIXES.iter().position(|names| names.contains(&name));
        let (text, level) = match (operands, infix.map(|index| index + 1)) {
            ([left, right], Some(level)) => {
                let leans = usize::from(TO_THE_RIGHT.contains(&name));
                let (left, right) = (
                    within(left, level + leans),
                    within(right, level + 1 - leans),
                );
                let is_tight = !name.starts_with(char::is_alphabetic) && dice.percent(10);
                let space = if is_tight { "" } else { " " };
                (format!("{left}{space}{name}{space}{right}"), level)
            }
            ([operand], _) if name.len() == 1 => {
                (format!("{name}{}", within(operand, PREFIX)), PREFIX)
            }
            _ => (
                format!("{name}({})", listed(operands.iter().copied())),
                ATOM,
            ),
        };
        let sorts: Vec<&Domain> = operands.iter().map(|operand| &operand.sort).collect();
        Self {
            text,
            tree: node(name, operands.iter().map(|operand| operand.tree.as_str())),
            sort: Domain::of(name, &sorts),
            level,
        }
    }

    pub fn with_bindings(self, bindings: &[(Self, Self)]) -> Self {
        let texts = bindings
            .iter()
            .map(|(variable, value)| format!("{} = {}", variable.text, value.text));
        let bind = |body: String, (variable, value): &(Self, Self)| {
            node("whr", [&*variable.tree, &value.tree, &body])
        };
        Self {
            text: format!(
                "{} whr {} end",
                self.within(1),
                texts.collect::<Vec<_>>().join(", ")
            ),
            tree: bindings.iter().rev().fold(self.tree, bind),
            sort: self.sort,
            level: 0,
        }
    }

    /// The same text, where the checker must read `meaning`.
    pub fn meaning(self, meaning: Self) -> Self {
        Self {
            text: self.text,
            level: self.level,
            ..meaning
        }
    }

    pub fn is_literal(&self) -> bool {
        self.tree.trim_end().parse::<IBig>().is_ok()
    }

    /// The text, in brackets if it is looser than `level`.
    pub fn within(&self, level: usize) -> String {
        if self.level < level {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }
}

fn listed<'a>(phrases: impl Iterator<Item = &'a Phrase>) -> String {
    let texts: Vec<&str> = phrases.map(|phrase| phrase.text.as_str()).collect();
    texts.join(", ")
}

pub fn node<'a>(label: &str, args: impl IntoIterator<Item = &'a str>) -> String {
    match args.into_iter().collect::<String>() {
        args if args.is_empty() => format!("{label} "),
        args => format!("({label} {args}) "),
    }
}

/// Numbers the variables as they appear, and afresh at each `whr`.
pub fn canonical(tree: &str) -> String {
    let (mut numbers, mut count, mut before) = (HashMap::new(), 0, "");
    let words = tree.split_whitespace().map(|word| {
        if word.starts_with('$') && (before == "(whr" || !numbers.contains_key(word)) {
            count += 1;
            numbers.insert(word, format!("${count}"));
        }
        before = word;
        numbers.get(word).map_or(word, String::as_str).to_owned()
    });
    words.collect::<Vec<_>>().join(" ")
}

/// A checked term in the form of [`Phrase::tree`].
pub fn tree_of(system: &System, term: ExprRef<'_>) -> String {
    let label = match (term.number(), term.head()) {
        (Some(number), _) => return node(&number.to_string(), []),
        (_, Head::Symbol(symbol)) if symbol == Builtin::Unknown.symbol() => {
            let name = number::to_name(&term.args()[0].number().unwrap());
            return node(&format!("?{name}"), []);
        }
        (_, Head::Symbol(symbol)) => {
            let decl = system.decl(symbol);
            let sorts = decl.args.iter().map(|&sort| &*system.sort(sort).name);
            match decl.kind {
                SymbolKind::Builtin => decl.name.clone(),
                SymbolKind::Overload(builtin) => builtin.name().into(),
                _ => format!("{}:{}", decl.name, sorts.collect::<Vec<_>>().join(",")),
            }
        }
        (_, Head::Variable(variable)) => format!("${}", variable.index()),
        (_, Head::Number(_)) => unreachable!("it is a number"),
    };
    let arg = |arg| deep(|| tree_of(system, arg));
    let args: Vec<String> = term.args().into_iter().map(arg).collect();
    node(&label, args.iter().map(String::as_str))
}

/// The left-hand side, the conditions, and the right-hand side.
pub fn tree_of_rule(system: &System, rule: &Rule) -> String {
    let mut tree = tree_of(system, rule.lhs.root());
    for condition in &rule.conditions {
        let sides = [&condition.left, &condition.right].map(|it| tree_of(system, it.root()));
        tree += &tree_of_condition(&sides[0], condition.relation, &sides[1]);
    }
    tree + &tree_of(system, rule.rhs.root())
}

pub fn tree_of_condition(left: &str, relation: Relation, right: &str) -> String {
    node(&format!("{relation:?}"), [left, right])
}
