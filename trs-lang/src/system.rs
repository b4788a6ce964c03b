//! A checked rewrite system, whatever format it came from.

use std::sync::Arc;

use crate::{Builtin, Expr, Feature, Head, SortDecl, SortId, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    Trs,
    /// The same language, with mCRL2's rules for aliases and for where a variable holds.
    Mcrl2,
    Rec,
    Ari,
    Tpdb,
}

impl Format {
    pub fn has_sorts(self) -> bool {
        !matches!(self, Self::Ari | Self::Tpdb)
    }

    /// Whether a file can use numbers, lists and the other built-ins.
    pub fn has_builtins(self) -> bool {
        matches!(self, Self::Trs | Self::Mcrl2)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolDecl {
    pub name: String,
    pub args: Vec<SortId>,
    pub sort: SortId,
    pub kind: SymbolKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Builtin,
    /// Listed with its sort. Unless it has rules, `==` tells it from the others, and `<` orders them
    /// as they were declared.
    Struct,
    /// A constructor of which `==` knows nothing.
    Cons,
    Map,
    /// Gives the argument at this index of each of these constructors, if no rule of its own applies.
    Projection(Vec<(Symbol, usize)>),
    /// Tells this constructor from the others of its sort, if no rule of its own applies.
    Recogniser(Symbol),
    /// Holds a file's rules for a built-in on its own sorts. The built-in applies if none does.
    Overload(Builtin),
}

impl SymbolDecl {
    /// What the symbols of every system start with.
    pub fn builtins() -> Vec<Self> {
        let decl = |builtin: &Builtin| Self {
            name: builtin.name().into(),
            args: vec![SortId::ANY; builtin.arity()],
            sort: SortId::ANY,
            kind: SymbolKind::Builtin,
        };
        Builtin::ALL.iter().map(decl).collect()
    }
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
            _ => unreachable!("the checker wants a symbol at the top of a left-hand side"),
        }
    }
}

/// A symbol whose rules can reach what cannot be run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unrunnable {
    pub symbol: Symbol,
    pub feature: Feature,
    /// Where the feature is used.
    pub origin: Origin,
}

/// Every term in a system is well sorted, and every variable is bound before it is used.
#[derive(Clone, Debug)]
pub struct System {
    pub format: Format,
    /// The file's own, and the built-in ones that it names. An unsorted format has exactly one.
    pub sorts: Vec<SortDecl>,
    /// The built-ins, then the file's own in the order of declaration. Indexed by [`Symbol`].
    pub symbols: Vec<SymbolDecl>,
    /// In the order of the file, which is their priority.
    pub rules: Vec<Rule>,
    pub inputs: Vec<Expr>,
    /// As declared, once for each of their sorts. Input terms may hold them as unknowns.
    pub variables: Vec<Variable>,
    /// In the order of their symbols. No term holds one but in a pattern, and their rules are left out.
    pub unrunnable: Vec<Unrunnable>,
}

impl System {
    /// One with nothing but the built-ins.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            sorts: Vec::new(),
            symbols: SymbolDecl::builtins(),
            rules: Vec::new(),
            inputs: Vec::new(),
            variables: Vec::new(),
            unrunnable: Vec::new(),
        }
    }

    pub fn sort(&self, id: SortId) -> &SortDecl {
        &self.sorts[id.index()]
    }

    /// Why a symbol cannot be run, if it cannot.
    pub fn obstacle(&self, symbol: Symbol) -> Option<&Unrunnable> {
        let found = (self.unrunnable).binary_search_by_key(&symbol.0, |entry| entry.symbol.0);
        found.ok().map(|index| &self.unrunnable[index])
    }

    pub fn decl(&self, symbol: Symbol) -> &SymbolDecl {
        &self.symbols[symbol.index()]
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        self.decl(symbol).args.len()
    }

    pub fn all_symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.symbols.len()).map(Symbol::from_index)
    }

    /// Those that are not built in.
    pub fn declared_symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        self.all_symbols().skip(Builtin::COUNT)
    }

    /// The declarations of [`declared_symbols`](Self::declared_symbols).
    pub fn declared(&self) -> &[SymbolDecl] {
        &self.symbols[Builtin::COUNT..]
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
