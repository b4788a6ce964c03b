//! Which symbols are not meant to stay in a normal form.

use crate::{Builtin, Head, Symbol, SymbolKind, System};

impl System {
    /// For each symbol, whether a normal form that it heads is *stuck*: a call that no rule applies
    /// to. A constructor that patterns match on is data even with rules, as `S` is under
    /// `S(P(x)) = x`, and so is a `map` that they match on and that has none.
    pub fn stuck_heads(&self) -> Vec<bool> {
        use Builtin::{Big, Cons, False, Limbs, Nil, Number, True, Unknown};
        let mut has_rules = vec![false; self.symbols.len()];
        let mut is_matched = has_rules.clone();
        for rule in &self.rules {
            has_rules[rule.head().index()] = true;
            for head in rule.lhs.root().postfix().rev().skip(1) {
                if let Head::Symbol(symbol) = head {
                    is_matched[symbol.index()] = true;
                }
            }
        }
        let is_stuck = |symbol: Symbol| {
            let (has_rules, is_matched) = (has_rules[symbol.index()], is_matched[symbol.index()]);
            match self.decl(symbol).kind {
                SymbolKind::Struct | SymbolKind::Cons => has_rules && !is_matched,
                SymbolKind::Map => has_rules || !is_matched,
                _ => !matches!(
                    Builtin::of(symbol),
                    Some(Number | Big | Limbs | False | True | Nil | Cons | Unknown)
                ),
            }
        };
        self.all_symbols().map(is_stuck).collect()
    }
}
