//! Sorts and symbols by name.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{SortId, Symbol, SymbolDecl, printable};

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub sorts: Vec<crate::SortDecl>,
    pub symbols: Vec<SymbolDecl>,
    /// Those of the rules, to explain why a lone term cannot use one.
    pub variable_names: FxHashSet<String>,
    by_name: FxHashMap<Box<str>, Symbol>,
}

impl Default for Signature {
    fn default() -> Self {
        Self {
            sorts: Vec::new(),
            symbols: SymbolDecl::builtins(),
            variable_names: FxHashSet::default(),
            by_name: FxHashMap::default(),
        }
    }
}

impl Signature {
    pub fn add(&mut self, decl: SymbolDecl) {
        let symbol = Symbol::from_index(self.symbols.len());
        self.by_name.insert(decl.name.as_str().into(), symbol);
        self.symbols.push(decl);
    }

    /// Control characters in a name are kept as escapes, and either spelling finds it.
    pub fn find(&self, name: &str) -> Option<Symbol> {
        let escaped = || self.by_name.get(printable(name).as_ref());
        self.by_name.get(name).or_else(escaped).copied()
    }

    pub fn decl(&self, symbol: Symbol) -> &SymbolDecl {
        &self.symbols[symbol.index()]
    }

    pub fn sort_name(&self, sort: SortId) -> &str {
        &self.sorts[sort.index()].name
    }
}
