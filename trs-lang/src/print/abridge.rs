//! Terms for a person to read, shortened.

use std::ops::Range;

use super::tree::{args, small};
use super::walk::{self, SymbolShape};
use super::{Notation, Tree};
use crate::{Builtin, Head, System};

const ELISION: &str = "…";
/// The digits of a number with more limbs take too long to find.
const MOST_LIMBS: u64 = 10_000;
/// How many digits take the room of one symbol.
const DIGITS_A_SYMBOL: usize = 8;

pub struct Abridged {
    pub text: String,
    pub is_whole: bool,
}

pub struct Abridger {
    notation: Notation,
    max_symbols: usize,
}

impl Abridger {
    pub fn new(system: &System, max_symbols: usize) -> Self {
        Self {
            notation: Notation::new(system),
            max_symbols,
        }
    }

    /// See [`Notation::with_numerals`].
    pub fn with_numerals(self, literals: bool) -> Self {
        let notation = self.notation.with_numerals(literals);
        Self { notation, ..self }
    }

    /// Keeps the symbols nearest to the root, so that the shape of the whole stays visible.
    pub fn show(&self, root: impl Tree) -> Abridged {
        let (mut terms, mut kept, mut is_full) = (vec![(root, None)], Vec::new(), false);
        while let Some(&(term, parent)) = terms.get(kept.len()) {
            let (start, given) = (terms.len(), term.text().map(String::from));
            let mut text = given.or_else(|| self.word(term, parent));
            if text.is_none() {
                terms.extend(term.args_reversed().map(|arg| (arg, Some(term.head()))));
                terms[start..].reverse();
            }
            is_full |= start > 1 && terms.len() > self.max_symbols;
            if is_full && terms.len() > start {
                terms.truncate(start);
                text = Some(ELISION.to_owned());
            }
            kept.push(Kept {
                head: term.head(),
                args: start..terms.len(),
                text,
            });
        }
        let mut text = String::new();
        let Ok(()) = self.notation.write(Part(&kept, 0), &mut text);
        let mut texts = kept.iter().filter_map(|term| term.text.as_ref());
        Abridged {
            text,
            is_whole: !texts.any(|text| text.contains(ELISION)),
        }
    }

    /// The text of a term that is printed as one word, although it has arguments.
    fn word<T: Tree>(&self, term: T, parent: Option<Head>) -> Option<String> {
        let spelling = self.notation.with(&[]);
        match walk::shape(term, &spelling) {
            // Under a successor that was no literal, there is none.
            SymbolShape::Successor if parent != Some(term.head()) => {
                let (count, below) = walk::count_successors(term, &spelling);
                below.is_none().then(|| count.to_string())
            }
            SymbolShape::Word(Builtin::Big)
                if small(args::<{ Builtin::Big.arity() }, T>(term)[0]).unsigned_abs()
                    > MOST_LIMBS =>
            {
                Some(ELISION.to_owned())
            }
            SymbolShape::Word(builtin) => {
                let mut text = String::new();
                let Ok(()) = self.notation.write(term, &mut text);
                let half = self.max_symbols.saturating_mul(DIGITS_A_SYMBOL / 2).max(20);
                if builtin != Builtin::Unknown && text.len() / 2 > half {
                    text.replace_range(half..text.len() - half, ELISION);
                }
                Some(text)
            }
            _ => None,
        }
    }
}

struct Kept {
    head: Head,
    args: Range<usize>,
    /// What stands for all of it.
    text: Option<String>,
}

/// One of the terms that were kept, by its index.
#[derive(Clone, Copy)]
struct Part<'a>(&'a [Kept], usize);

impl<'a> Part<'a> {
    fn kept(self) -> &'a Kept {
        &self.0[self.1]
    }
}

impl Tree for Part<'_> {
    fn head(self) -> Head {
        self.kept().head
    }

    fn args_reversed(self) -> impl Iterator<Item = Self> {
        let args = self.kept().args.clone();
        args.rev().map(move |index| Self(self.0, index))
    }

    fn text(&self) -> Option<&str> {
        self.kept().text.as_deref()
    }
}
