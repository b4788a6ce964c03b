//! How each format spells a term.

use std::borrow::Cow;

use rustc_hash::FxHashSet;

use super::{Page, Tree, walk};
use crate::{ExprRef, Format, Head, Symbol, System, Variable};

/// The pieces from which a term is printed so that it parses back: [`constant`](Self::constant), or
/// else [`open`](Self::open), the arguments with [`separator`](Self::separator) between them, and
/// [`close`](Self::close).
#[derive(Clone, Debug)]
pub struct Notation {
    format: Format,
    /// For each symbol, its text up to the first argument.
    starts: Vec<Box<str>>,
}

impl Notation {
    pub fn new(system: &System) -> Self {
        let variables = system.rules.iter().flat_map(|rule| &rule.variables);
        let variables: FxHashSet<&str> = variables.map(|variable| variable.name.as_str()).collect();
        let starts = system.symbols.iter().map(|decl| {
            let mut text = String::new();
            let shadowed = || variables.contains(decl.name.as_str());
            write_start(
                &mut text,
                system.format,
                &decl.name,
                decl.args.len(),
                shadowed,
            );
            text.into()
        });
        Self {
            format: system.format,
            starts: starts.collect(),
        }
    }

    /// The same with each name passed through `escape`, as for a JSON string.
    pub fn escaped(mut self, escape: impl Fn(&str) -> String) -> Self {
        for start in &mut self.starts {
            *start = escape(start).into();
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

    pub fn separator(&self) -> &str {
        separator(self.format)
    }

    pub fn close(&self) -> &str {
        ")"
    }

    /// Streams a term without variables.
    pub fn write<P: Page>(&self, term: impl Tree, page: &mut P) -> Result<(), P::Error> {
        walk::write(term, self.separator(), page, |page, term| {
            self.start(page, term.head())
        })
    }

    #[inline]
    pub(super) fn start<P: Page>(&self, page: &mut P, head: Head) -> Result<(), P::Error> {
        match head {
            Head::Symbol(symbol) => page.put(self.open(symbol)),
            Head::Number(small) => page.put(&small.value().to_string()),
            Head::Variable(_) => unreachable!("the term has no variables"),
        }
    }

    /// Unlike [`System::show_term`], this keeps constants apart from the variables of all rules.
    pub(crate) fn show(&self, term: ExprRef<'_>, variables: &[Variable]) -> String {
        let mut out = String::new();
        term.write(&mut out, self.separator(), |out, head| match head {
            Head::Symbol(symbol) => out.push_str(self.open(symbol)),
            Head::Number(small) => out.push_str(&small.value().to_string()),
            Head::Variable(id) => out.push_str(&spell(self.format, &variables[id.index()].name)),
        });
        out
    }
}

pub(super) fn separator(format: Format) -> &'static str {
    if format == Format::Ari { " " } else { ", " }
}

/// Writes a symbol up to its first argument. `shadowed` tells whether a variable has its name.
pub(super) fn write_start(
    out: &mut String,
    format: Format,
    name: &str,
    arity: usize,
    shadowed: impl FnOnce() -> bool,
) {
    let name = spell(format, name);
    match (format, arity) {
        (Format::Trs, 0) if shadowed() => out.extend([&name, "()"]),
        (_, 0) => out.push_str(&name),
        (Format::Ari, _) => out.extend(["(", &name, " "]),
        _ => out.extend([&name, "("]),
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
