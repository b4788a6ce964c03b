//! How each format spells a term.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::show::write_rule;
use super::walk::{self, Speller, SymbolShape};
use super::{Page, Tree};
use crate::operator::Priority;
use crate::{
    Builtin, ExprRef, Format, Head, Numerals, Rule, Symbol, SymbolKind, System, Variable,
    VariableId,
};

/// How the terms of a system are printed, so that they parse back.
#[derive(Clone, Debug)]
pub struct Notation {
    format: Format,
    /// For each symbol, its text up to the first argument.
    starts: Vec<Box<str>>,
    shapes: Vec<SymbolShape>,
    numerals: Vec<Numerals>,
    escape: fn(&str) -> String,
}

impl Notation {
    pub fn new(system: &System) -> Self {
        let variables = system.rules.iter().flat_map(|rule| &rule.variables);
        let variables: FxHashSet<&str> = variables.map(|variable| variable.name.as_str()).collect();
        let start = |symbol| start(system, symbol, |name| variables.contains(name)).into();
        Self {
            format: system.format,
            starts: system.all_symbols().map(start).collect(),
            shapes: (system.all_symbols().map(|symbol| shape(system, symbol))).collect(),
            numerals: system.numerals().into_values().collect(),
            escape: str::to_owned,
        }
    }

    /// The same with each name passed through `escape`, as for a JSON string.
    pub fn escaped(mut self, escape: fn(&str) -> String) -> Self {
        for start in &mut self.starts {
            *start = escape(start).into();
        }
        Self { escape, ..self }
    }

    /// Whether the terms of a sort with one constant and one successor are written as literals.
    pub fn with_numerals(mut self, literals: bool) -> Self {
        let shape = |shape| if literals { shape } else { SymbolShape::Call };
        for numerals in &self.numerals {
            self.shapes[numerals.zero.index()] = shape(SymbolShape::Zero);
            self.shapes[numerals.successor.index()] = shape(SymbolShape::Successor);
        }
        self
    }

    /// A symbol without arguments.
    pub fn constant(&self, symbol: Symbol) -> &str {
        &self.starts[symbol.index()]
    }

    /// What precedes the first argument, such as `Cons(` or `(cons `.
    pub fn open(&self, symbol: Symbol) -> &str {
        &self.starts[symbol.index()]
    }

    /// Whether it is written between or before its operands, without brackets of its own.
    pub fn is_operator(&self, symbol: Symbol) -> bool {
        matches!(self.shapes[symbol.index()], SymbolShape::Operator(..))
    }

    pub fn separator(&self) -> &str {
        separator(self.format)
    }

    pub fn close(&self) -> &str {
        ")"
    }

    /// Streams a term that is no part of a rule.
    pub fn write<P: Page>(&self, term: impl Tree, page: &mut P) -> Result<(), P::Error> {
        walk::write(term, &self.with(&[]), page)
    }

    /// Unlike [`System::show_term`], this keeps constants apart from the variables of all rules.
    pub(crate) fn show(&self, term: ExprRef<'_>, variables: &[Variable]) -> String {
        let mut out = String::new();
        let Ok(()) = walk::write(term, &self.with(variables), &mut out);
        out
    }

    /// Likewise for [`System::show_rule`].
    pub(crate) fn show_rule(&self, rule: &Rule) -> String {
        write_rule(self.format, rule, &self.with(&rule.variables))
    }

    pub(super) fn with<'a>(&'a self, variables: &'a [Variable]) -> impl Speller + 'a {
        ListedNames(self, variables)
    }
}

struct ListedNames<'a>(&'a Notation, &'a [Variable]);

impl Speller for ListedNames<'_> {
    fn separator(&self) -> &str {
        self.0.separator()
    }

    #[inline]
    fn start<P: Page>(&self, page: &mut P, head: Head) -> Result<(), P::Error> {
        match head {
            Head::Symbol(symbol) => page.put(self.0.open(symbol)),
            Head::Variable(id) => page.put(&variable(self.0.format, self.1, id)),
            Head::Number(_) => unreachable!("a number has no name"),
        }
    }

    fn unknown<P: Page>(&self, page: &mut P, name: &str) -> Result<(), P::Error> {
        page.put(&(self.0.escape)(&spell(self.0.format, name)))
    }

    #[inline]
    fn shape(&self, symbol: Symbol) -> SymbolShape {
        self.0.shapes[symbol.index()]
    }
}

pub(super) fn separator(format: Format) -> &'static str {
    if format == Format::Ari { " " } else { ", " }
}

pub(super) fn shape(system: &System, symbol: Symbol) -> SymbolShape {
    let builtin = match system.decl(symbol).kind {
        SymbolKind::Overload(builtin) => Some(builtin),
        _ => Builtin::of(symbol),
    };
    match builtin.map(|builtin| (builtin, Priority::of(builtin))) {
        Some((word @ (Builtin::Big | Builtin::Unknown | Builtin::Numeral), _)) => {
            SymbolShape::Word(word)
        }
        Some((builtin, Some(priority))) if system.format.has_builtins() => {
            SymbolShape::Operator(builtin, priority)
        }
        _ => SymbolShape::Call,
    }
}

/// A symbol up to its first argument. `is_variable` tells whether a variable has its name.
pub(super) fn start(system: &System, symbol: Symbol, is_variable: impl Fn(&str) -> bool) -> String {
    let decl = system.decl(symbol);
    let name = spell(system.format, &decl.name);
    match (system.format, decl.args.len()) {
        (Format::Trs, 0) if is_variable(&name) => format!("{name}()"),
        (_, 0) => name.into_owned(),
        (Format::Ari, _) => format!("({name} "),
        _ => format!("{name}("),
    }
}

/// Those of a `whr` in an input term have only a number.
pub(super) fn variable(format: Format, variables: &[Variable], id: VariableId) -> Cow<'_, str> {
    match variables.get(id.index()) {
        Some(variable) => spell(format, &variable.name),
        None => format!("v'{}", id.0).into(),
    }
}

/// A name, quoted where its format asks for that.
pub(crate) fn spell(format: Format, name: &str) -> Cow<'_, str> {
    const ARI_WORDS: [&str; 7] = ["format", "fun", "rule", "sort", "theory", "define-fun", "="];
    let is_simple = || {
        name.starts_with(|c: char| !c.is_ascii_digit())
            && name
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c))
            && !ARI_WORDS.contains(&name)
    };
    if format == Format::Ari && !is_simple() {
        Cow::Owned(format!("|{name}|"))
    } else {
        Cow::Borrowed(name)
    }
}
