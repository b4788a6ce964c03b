//! The equations that declarations imply.

use rustc_hash::FxHashMap;

use super::{Builder, Graph, Role, variable};
use crate::{Builtin, Head, SortId, Symbol, SymbolKind, System};

impl Builder {
    pub(super) fn derived(&mut self, system: &System) {
        let mut constructors = FxHashMap::<SortId, Vec<Symbol>>::default();
        for symbol in system.declared_symbols() {
            let decl = system.decl(symbol);
            if decl.kind == SymbolKind::Struct && self.core.is_constructor(symbol) {
                constructors.entry(decl.sort).or_default().push(symbol);
            }
        }
        let variables = |symbol| (0..system.arity(symbol)).map(variable);
        let pattern = |symbol| variables(symbol).chain([Head::Symbol(symbol)]);
        let leaf = |head| Graph::flat(head, []);
        let mut testers = FxHashMap::default();
        for symbol in system.declared_symbols() {
            match system.decl(symbol).kind {
                SymbolKind::Projection(ref fields) => {
                    for &(constructor, index) in fields {
                        self.define(symbol, pattern(constructor), leaf(variable(index)));
                    }
                }
                SymbolKind::Recogniser(constructor) => {
                    self.define(symbol, pattern(constructor), leaf(Builtin::True.into()));
                    // An equation for each other constructor would make their number quadratic.
                    let sort = system.decl(constructor).sort;
                    let tester = *testers.entry(sort).or_insert_with(|| {
                        let tester = self.auxiliary("is_constructor".into(), 1, Role::Auxiliary);
                        for &other in constructors.get(&sort).into_iter().flatten() {
                            self.define(tester, pattern(other), leaf(Builtin::True.into()));
                        }
                        self.define(tester, [variable(0)], leaf(Builtin::False.into()));
                        tester
                    });
                    self.define(symbol, [variable(0)], leaf(Builtin::False.into()));
                    let test = Graph::flat(Head::Symbol(tester), [variable(0)]);
                    let holds = [(Builtin::True.into(), 0)].into_iter().collect();
                    let equation = self.uncounted.last_mut().expect("it was just added");
                    equation.premises.push(super::Premise::Matches(test, holds));
                }
                SymbolKind::Overload(builtin) => {
                    let call = Graph::flat(builtin.into(), variables(symbol));
                    self.define(symbol, variables(symbol), call);
                }
                _ => {}
            }
        }
    }
}
