//! Random well-sorted systems.

use proptest::prelude::{Rng, Strategy, any};
use proptest::test_runner::TestRng;
use trs_lang::{
    Builtin, Condition, Expr, Format, Head, Origin, Relation, Rule, SortId, Symbol, SymbolDecl,
    System, Variable, VariableId,
};

/// Names that every format can spell.
pub const PLAIN: &[&str] = &[
    "a", "B", "c'", "_d", "0", "17", "é", "数", "if", "sort", "var", "eqn", "input", "Input",
    "struct", "rule", "fun", "format", "and", "include",
];
pub const AWKWARD: &[&str] = &[
    "a", "a_2", "", "+", "plus", "->", "=", "a b", "a-b", "a_b", "(", "%", "#", ";", "\"", "'",
    "|", "\n", "EVAL", "0", ":x", "if",
];

pub fn systems(
    names: &'static [&'static str],
    relations: &'static [Relation],
) -> impl Strategy<Value = System> {
    any::<()>().prop_perturb(move |(), rng| {
        Generator {
            rng,
            names,
            relations,
        }
        .system()
    })
}

struct Generator {
    rng: TestRng,
    names: &'static [&'static str],
    relations: &'static [Relation],
}

impl Generator {
    fn below(&mut self, count: usize) -> usize {
        self.rng.next_u32() as usize % count
    }

    fn system(&mut self) -> System {
        let mut names = self.names.to_vec();
        let mut names: Vec<_> = (0..14)
            .map(|_| names.swap_remove(self.below(names.len())).to_owned())
            .collect();
        let sorts = names[..2].to_vec();
        let variables = names.split_off(10).into_iter().zip([0, 0, 1, 1]);
        let variables: Vec<_> = variables
            .map(|(name, sort)| Variable {
                name,
                sort: SortId(sort),
            })
            .collect();
        // The first two are constants, so that both sorts have terms.
        let symbols = (0..).zip(names).map(|(index, name)| {
            let arity = if index < 2 { 0 } else { self.below(4) };
            let args = (0..arity).map(|_| SortId(self.below(2) as u32)).collect();
            SymbolDecl {
                name,
                args,
                sort: SortId(index % 2),
                kind: trs_lang::SymbolKind::Struct,
            }
        });
        let symbols = SymbolDecl::builtins().into_iter().chain(symbols).collect();
        let mut system = System {
            sorts: Vec::into_iter(sorts)
                .map(trs_lang::SortDecl::declared)
                .collect(),
            symbols,
            ..System::new(Format::Trs)
        };
        system.rules = (0..self.below(8))
            .map(|_| self.rule(&system, &variables))
            .collect();
        system.inputs = (0..self.below(3))
            .map(|_| self.term(&system, SortId(0), 3, &[], &mut Vec::new()))
            .collect();
        system
    }

    fn rule(&mut self, system: &System, pool: &[Variable]) -> Rule {
        let head = Symbol::from_index(Builtin::COUNT + self.below(system.declared().len()));
        let mut variables = Vec::new();
        let lhs = self.application(system, head, 2, pool, &mut variables);
        let bound = variables.clone();
        let mut built = |this: &mut Self, sort| this.term(system, sort, 2, &bound, &mut variables);
        let conditions = (0..self.below(3)).map(|_| {
            let (sort, relation) = (
                SortId(self.below(2) as u32),
                self.relations[self.below(self.relations.len())],
            );
            Condition {
                left: built(self, sort),
                relation,
                right: built(self, sort),
            }
        });
        let conditions = conditions.collect();
        let rhs = built(self, system.decl(head).sort);
        Rule {
            lhs,
            rhs,
            conditions,
            variables,
            origin: Origin {
                file: "random".into(),
                line: 1,
            },
        }
    }

    /// Takes variables from `pool`, and numbers them in `used`.
    fn term(
        &mut self,
        system: &System,
        sort: SortId,
        depth: usize,
        pool: &[Variable],
        used: &mut Vec<Variable>,
    ) -> Expr {
        if let Some(variable) = pool
            .get(self.below(5))
            .filter(|variable| variable.sort == sort)
        {
            if !used.contains(variable) {
                used.push(variable.clone());
            }
            let id = used.iter().position(|other| other == variable).unwrap();
            return Expr::from_iter([(Head::Variable(VariableId(id as u32)), 0)]);
        }
        let choices = if depth == 0 {
            1
        } else {
            system.declared().len() / 2
        };
        let head = Symbol::from_index(Builtin::COUNT + 2 * self.below(choices) + sort.index());
        self.application(system, head, depth.saturating_sub(1), pool, used)
    }

    fn application(
        &mut self,
        system: &System,
        head: Symbol,
        depth: usize,
        pool: &[Variable],
        used: &mut Vec<Variable>,
    ) -> Expr {
        let mut term = Expr::default();
        for &sort in &system.decl(head).args {
            term.append(self.term(system, sort, depth, pool, used).root());
        }
        term.push(Head::Symbol(head), system.arity(head));
        term
    }
}
