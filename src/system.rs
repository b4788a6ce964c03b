//! Systems of rules, and their symbols.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use trs_lang::{Diagnostics, Notation, TermParser};

use crate::{Error, Term};

/// A function symbol of one [`System`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    pub(crate) system: u64,
    pub(crate) index: trs_lang::Symbol,
}

/// Checked rules, in any format that the command `trs` reads.
///
/// A clone is cheap and is the same system. Loading a text twice gives two systems, whose symbols
/// and terms do not mix.
#[derive(Clone)]
pub struct System(pub(crate) Arc<Loaded>);

pub(crate) struct Loaded {
    pub id: u64,
    pub rules: Arc<trs_lang::System>,
    pub notation: Notation,
    parser: TermParser,
    by_name: HashMap<String, Vec<trs_lang::Symbol>>,
}

impl System {
    /// Reads a file, with all that it includes.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(trs_lang::load_file(path.as_ref()))
    }

    /// Parses a text. What it includes is looked for in the current folder.
    ///
    /// ```
    /// let error = trs::System::parse("sort T = struct A;\neqn A = B;").unwrap_err();
    /// assert!(matches!(error, trs::Error::Input { line: 2, column: 9, .. }));
    /// ```
    pub fn parse(text: &str) -> Result<Self, Error> {
        Self::new(trs_lang::load_bytes("<system>", text.as_bytes()))
    }

    fn new(loaded: Result<trs_lang::System, Diagnostics>) -> Result<Self, Error> {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let rules = loaded.map_err(Error::of_input)?;
        let mut by_name = HashMap::<_, Vec<_>>::new();
        for (decl, symbol) in rules.declared().iter().zip(rules.declared_symbols()) {
            by_name.entry(decl.name.clone()).or_default().push(symbol);
        }
        Ok(Self(Arc::new(Loaded {
            id: NEXT_ID.fetch_add(1, Relaxed),
            notation: Notation::new(&rules),
            parser: TermParser::new(&rules),
            by_name,
            rules: Arc::new(rules),
        })))
    }

    /// The first symbol that the file declares with this name. To choose among several, see
    /// [`symbol_for`](Self::symbol_for).
    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.symbols(name).next()
    }

    /// Every symbol that the file declares with this name, in the order of the file.
    pub fn symbols(&self, name: &str) -> impl Iterator<Item = Symbol> + use<'_> {
        let found = self.0.by_name.get(name).into_iter().flatten();
        found.map(|&index| self.own(index))
    }

    /// The input terms that came with the rules.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = Term> + '_ {
        (self.0.rules.inputs.iter()).map(|expr| Term::new(self, expr.clone()))
    }

    /// Parses a term in the syntax of the rules. A variable in it is an unknown.
    pub fn term(&self, text: &str) -> Result<Term, Error> {
        let parsed = self.0.parser.parse("<term>", text);
        Ok(Term::new(self, parsed.map_err(Error::of_input)?))
    }

    /// Compiled rules trust that a term is well sorted, which only its own system has checked.
    pub(crate) fn check_owner(&self, id: u64) -> Result<(), Error> {
        if id != self.0.id {
            return Err(Error::InvalidTerm(
                "a term or symbol is from another system".into(),
            ));
        }
        Ok(())
    }

    pub(crate) fn own(&self, index: trs_lang::Symbol) -> Symbol {
        Symbol {
            system: self.0.id,
            index,
        }
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System")
            .field("symbols", &self.0.rules.declared().len())
            .field("rules", &self.0.rules.rules.len())
            .finish_non_exhaustive()
    }
}
