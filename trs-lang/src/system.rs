//! A checked rewrite system, whatever format it came from.

use std::sync::Arc;

use crate::{Expr, Head, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Trs,
    Rec,
    Ari,
    Tpdb,
}

/// An index into [`System::sorts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SortId(pub u32);

impl SortId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolDecl {
    pub name: String,
    pub args: Vec<SortId>,
    pub sort: SortId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    pub sort: SortId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// The two sides have the same normal form.
    Equal,
    /// The two sides have different normal forms.
    Unequal,
    /// The normal form of the left side matches the right side: a pattern, which is not rewritten
    /// and may bind new variables.
    Matches,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    pub left: Expr,
    pub relation: Relation,
    pub right: Expr,
}

/// Where a rule was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub file: Arc<str>,
    /// Counted from 1.
    pub line: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub lhs: Expr,
    pub rhs: Expr,
    pub conditions: Vec<Condition>,
    pub variables: Vec<Variable>,
    pub origin: Origin,
}

impl Rule {
    /// The symbol that this rule defines.
    pub fn head(&self) -> Symbol {
        match self.lhs.root().head() {
            Head::Symbol(symbol) => symbol,
            Head::Variable(_) => unreachable!("the checker refuses a variable as left-hand side"),
        }
    }
}

/// Every term in a system is well sorted, and every variable is bound before it is used.
#[derive(Clone, Debug)]
pub struct System {
    pub format: Format,
    /// An unsorted format has exactly one.
    pub sorts: Vec<String>,
    /// In the order of declaration, indexed by [`Symbol`].
    pub symbols: Vec<SymbolDecl>,
    /// In the order of the file, which is their priority.
    pub rules: Vec<Rule>,
    pub inputs: Vec<Expr>,
}

impl System {
    pub fn decl(&self, symbol: Symbol) -> &SymbolDecl {
        &self.symbols[symbol.index()]
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        self.decl(symbol).args.len()
    }

    pub fn all_symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.symbols.len()).map(Symbol::from_index)
    }

    /// For each symbol, the indices of its rules.
    pub fn rules_by_head(&self) -> Vec<Vec<usize>> {
        let mut by_head = vec![Vec::new(); self.symbols.len()];
        for (index, rule) in self.rules.iter().enumerate() {
            by_head[rule.head().index()].push(index);
        }
        by_head
    }
}
