//! Which symbols have rules, and which construct each sort.

use trs_lang::{ExprRef, Head, SortId, Symbol, System};

pub struct Signature<'a> {
    pub system: &'a System,
    rules: Vec<Vec<usize>>,
    constructors: Vec<Vec<Symbol>>,
}

impl<'a> Signature<'a> {
    pub fn new(system: &'a System) -> Self {
        let rules = system.rules_by_head();
        let mut constructors = vec![Vec::new(); system.sorts.len()];
        for symbol in system
            .declared_symbols()
            .filter(|symbol| rules[symbol.index()].is_empty())
        {
            constructors[system.decl(symbol).sort.index()].push(symbol);
        }
        Self {
            system,
            rules,
            constructors,
        }
    }

    /// The indices of a symbol's rules, in order.
    pub fn rules(&self, symbol: Symbol) -> &[usize] {
        &self.rules[symbol.index()]
    }

    pub fn is_defined(&self, symbol: Symbol) -> bool {
        !self.rules(symbol).is_empty()
    }

    pub fn defined(&self) -> impl Iterator<Item = Symbol> {
        self.system
            .all_symbols()
            .filter(|&symbol| self.is_defined(symbol))
    }

    /// The symbols of a sort that have no rules, in the order of declaration.
    pub fn constructors(&self, sort: SortId) -> &[Symbol] {
        &self.constructors[sort.index()]
    }

    /// Whether a term is made of constructors alone, and so is its own normal form.
    pub fn is_value(&self, term: ExprRef<'_>) -> bool {
        term.postfix()
            .all(|head| matches!(head, Head::Symbol(symbol) if !self.is_defined(symbol)))
    }
}
