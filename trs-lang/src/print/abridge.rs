//! Terms for a person to read, shortened.

use std::ops::Range;

use super::{Notation, Page, Tree, walk};
use crate::{Head, System};

const ELISION: &str = "…";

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

    /// Keeps the symbols nearest to the root, so that the shape of the whole stays visible.
    pub fn show(&self, root: impl Tree) -> Abridged {
        let (mut terms, mut kept, mut is_full) = (vec![root], Vec::new(), false);
        while let Some(&term) = terms.get(kept.len()) {
            let start = terms.len();
            terms.extend(term.args_reversed());
            terms[start..].reverse();
            is_full |= start > 1 && terms.len() > self.max_symbols;
            let is_elided = is_full && terms.len() > start;
            if is_elided {
                terms.truncate(start);
            }
            kept.push(Kept {
                head: term.head(),
                args: start..terms.len(),
                is_elided,
            });
        }
        let (mut text, separator) = (String::new(), self.notation.separator());
        let Ok(()) = walk::write(
            Part(&kept, 0),
            separator,
            &mut text,
            |text, part| match part.kept().is_elided {
                true => text.put(ELISION),
                false => self.notation.start(text, part.head()),
            },
        );
        Abridged {
            text,
            is_whole: !kept.iter().any(|term| term.is_elided),
        }
    }
}

struct Kept {
    head: Head,
    args: Range<usize>,
    is_elided: bool,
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
}
