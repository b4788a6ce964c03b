//! Terms for a person to read, shortened.

use trs_host::Node;
use trs_host::observe::Subterm;
use trs_lang::{ExprRef, Head, Notation, Symbol, System};

const ELISION: &str = "…";

/// A ground term, however it is stored.
pub trait Tree: Copy {
    fn symbol(self) -> Symbol;
    fn args(self) -> Vec<Self>;
}

impl Tree for Node<'_> {
    fn symbol(self) -> Symbol {
        self.symbol()
    }

    fn args(self) -> Vec<Self> {
        (0..self.arity()).map(|index| self.arg(index)).collect()
    }
}

impl Tree for Subterm<'_> {
    fn symbol(self) -> Symbol {
        self.symbol()
    }

    fn args(self) -> Vec<Self> {
        self.args()
    }
}

impl Tree for ExprRef<'_> {
    fn symbol(self) -> Symbol {
        match self.head() {
            Head::Symbol(symbol) => symbol,
            _ => unreachable!("an input term has no variables"),
        }
    }

    fn args(self) -> Vec<Self> {
        self.args()
    }
}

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
        let mut terms = vec![root];
        // For each of `terms`, where its arguments are, unless it is left out.
        let mut args_of = Vec::new();
        let mut is_full = false;
        while let Some(&term) = terms.get(args_of.len()) {
            let (start, args) = (terms.len(), term.args());
            is_full |= start > 1 && start + args.len() > self.max_symbols;
            let is_kept = args.is_empty() || !is_full;
            args_of.push(is_kept.then_some(start..start + args.len()));
            if is_kept {
                terms.extend(args);
            }
        }
        let mut text = String::new();
        // `None` closes a bracket.
        let mut pending = vec![Some(0)];
        while let Some(next) = pending.pop() {
            match next.map(|index| (terms[index].symbol(), args_of[index].clone())) {
                None => text += self.notation.close(),
                Some((_, None)) => text += ELISION,
                Some((symbol, Some(args))) if args.is_empty() => {
                    text += self.notation.constant(symbol);
                }
                Some((symbol, Some(args))) => {
                    text += self.notation.open(symbol);
                    pending.push(None);
                    pending.extend(args.rev().map(Some));
                    continue;
                }
            }
            if let Some(Some(_)) = pending.last() {
                text += self.notation.separator();
            }
        }
        Abridged {
            text,
            is_whole: args_of.iter().all(Option::is_some),
        }
    }
}
