//! Input terms as equations, for the tools that do not run them on an engine.

use super::{Core, Openness};
use crate::{
    Builtin, Expr, Head, Origin, Rule, SortId, Symbol, SymbolDecl, SymbolKind, System, Variable,
};

impl Core {
    /// The equation after the system's last rule defines a constant as its first input term, and so on.
    pub(crate) fn with_inputs(system: &System) -> Self {
        Self::with_first_inputs(system, system.inputs.len())
    }

    pub(crate) fn with_first_inputs(system: &System, count: usize) -> Self {
        let mut system = system.clone();
        for rhs in std::mem::take(&mut system.inputs).into_iter().take(count) {
            let constant = Symbol::from_index(system.symbols.len());
            system.symbols.push(SymbolDecl {
                name: "input".into(),
                args: Vec::new(),
                sort: SortId::ANY,
                kind: SymbolKind::Map,
            });
            let binding = Variable {
                name: String::new(),
                sort: SortId::ANY,
            };
            let bindings = rhs
                .root()
                .postfix()
                .filter(|&head| head == Builtin::Where.into())
                .count();
            system.rules.push(Rule {
                lhs: Expr::from_iter([(Head::Symbol(constant), 0)]),
                rhs,
                conditions: Vec::new(),
                variables: vec![binding; bindings],
                origin: Origin {
                    file: "".into(),
                    line: 0,
                },
            });
        }
        Self::new(&system, Openness::Closed)
    }
}
