//! The sorts of a file's own whose terms can be written as literals.

use rustc_hash::FxHashMap;

use crate::{Expr, Head, SortId, Symbol, SymbolKind, System};

/// The only two constructors of a sort.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numerals {
    pub zero: Symbol,
    pub successor: Symbol,
}

impl Numerals {
    /// Appends the term of so many successors.
    pub(crate) fn push(self, term: &mut Expr, count: usize) {
        term.push(Head::Symbol(self.zero), 0);
        for _ in 0..count {
            term.push(Head::Symbol(self.successor), 1);
        }
    }
}

impl System {
    /// The sorts that have one constant and one successor, and no other constructor.
    pub fn numerals(&self) -> FxHashMap<SortId, Numerals> {
        let mut has_rules = vec![false; self.symbols.len()];
        let heads = self.rules.iter().map(|rule| rule.head());
        for symbol in heads.chain(self.unrunnable.iter().map(|entry| entry.symbol)) {
            has_rules[symbol.index()] = true;
        }
        self.numerals_given(|symbol| has_rules[symbol.index()])
    }

    pub(crate) fn numerals_given(
        &self,
        has_rules: impl Fn(Symbol) -> bool,
    ) -> FxHashMap<SortId, Numerals> {
        let mut constructors = vec![Vec::new(); self.sorts.len()];
        for symbol in self.declared_symbols().filter(|_| self.format.has_sorts()) {
            let decl = self.decl(symbol);
            if matches!(decl.kind, SymbolKind::Struct | SymbolKind::Cons) && !has_rules(symbol) {
                constructors[decl.sort.index()].push(symbol);
            }
        }
        let unary = |(sort, mut symbols): (SortId, Vec<Symbol>)| {
            symbols.sort_by_key(|&symbol| self.arity(symbol));
            let [zero, successor] = symbols.try_into().ok()?;
            (self.arity(zero) == 0 && self.decl(successor).args == [sort])
                .then_some((sort, Numerals { zero, successor }))
        };
        let sorts = (0..).map(SortId);
        sorts.zip(constructors).filter_map(unary).collect()
    }
}
