//! Systems of rules, and their symbols.

use std::collections::HashMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use trs_lang::{Diagnostics, Head, Notation, SymbolDecl, TermParser};

use crate::{Error, Term};

/// A function symbol of one [`System`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Symbol {
    system: u64,
    index: trs_lang::Symbol,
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
    by_name: HashMap<String, trs_lang::Symbol>,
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
        let names = rules.declared().iter().map(|decl| decl.name.clone());
        Ok(Self(Arc::new(Loaded {
            id: NEXT_ID.fetch_add(1, Relaxed),
            notation: Notation::new(&rules),
            parser: TermParser::new(&rules),
            by_name: names.zip(rules.declared_symbols()).collect(),
            rules: Arc::new(rules),
        })))
    }

    /// The symbol of this name.
    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        self.0.by_name.get(name).map(|&index| self.own(index))
    }

    /// The input terms that came with the rules.
    pub fn inputs(&self) -> impl ExactSizeIterator<Item = Term> + '_ {
        (self.0.rules.inputs.iter()).map(|expr| Term::new(self, expr.clone()))
    }

    /// Parses a term without variables, in the syntax of the rules.
    pub fn term(&self, text: &str) -> Result<Term, Error> {
        let parsed = self.0.parser.parse("<term>", text);
        Ok(Term::new(self, parsed.map_err(Error::of_input)?))
    }

    /// Builds a term from a symbol and copies of its arguments, whose number and sorts are checked.
    ///
    /// ```
    /// let system = trs::System::parse("sort Nat = struct Zero | S(Nat);")?;
    /// let [zero, successor] = ["Zero", "S"].map(|name| system.symbol(name).unwrap());
    ///
    /// let one = system.apply(successor, &[&system.apply(zero, &[])?])?;
    /// assert_eq!(one, system.term("S(Zero)")?);
    /// assert!(system.apply(successor, &[&one, &one]).is_err());
    /// # Ok::<(), trs::Error>(())
    /// ```
    pub fn apply(&self, symbol: Symbol, args: &[&Term]) -> Result<Term, Error> {
        self.check_owner(symbol.system)?;
        self.check_args(self.0.rules.decl(symbol.index), args)?;
        let size = 1 + args.iter().map(|arg| arg.expr.root().size()).sum::<usize>();
        let mut expr = Term::room_for(size)?;
        for arg in args {
            expr.append(arg.expr.root());
        }
        expr.push(Head::Symbol(symbol.index), args.len());
        Ok(Term::new(self, expr))
    }

    fn check_args(&self, decl: &SymbolDecl, args: &[&Term]) -> Result<(), Error> {
        let (rules, name) = (&self.0.rules, &decl.name);
        if args.len() != decl.args.len() {
            let (arity, given) = (decl.args.len(), args.len());
            return Err(Error::InvalidTerm(format!(
                "`{name}` has arity {arity}, not {given}"
            )));
        }
        for (position, (arg, &wanted)) in (1..).zip(args.iter().zip(&decl.args)) {
            self.check_owner(arg.system.0.id)?;
            let given = rules.decl(arg.head()).sort;
            if given != wanted {
                let [wanted, given] = [wanted, given].map(|sort| &rules.sorts[sort.index()]);
                return Err(Error::InvalidTerm(format!(
                    "argument {position} of `{name}` must be of sort `{wanted}`, not `{given}`"
                )));
            }
        }
        Ok(())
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
