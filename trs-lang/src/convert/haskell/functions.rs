//! Rules as equations.

use super::results::string_literal;
use super::terms::{ClauseScope, LOOSEST};
use super::{HaskellModule, apply};
use crate::convert::Lines;
use crate::convert::formats::argument_sorts;
use crate::sorts::Scheme;
use crate::{Builtin, Premise, Symbol, SymbolKind};

/// One equation of a function.
struct Clause {
    args: Vec<String>,
    guards: Vec<String>,
    body: String,
}

impl HaskellModule<'_> {
    /// `by_sort` are the data constructors.
    pub(super) fn add_function(
        &mut self,
        lines: &mut Lines,
        symbol: Symbol,
        by_sort: &[Vec<Symbol>],
    ) {
        let (system, decl) = (self.system, self.system.decl(symbol));
        let mut sorts = argument_sorts(system, decl);
        sorts.push(&system.sort(decl.sort).name);
        lines.add(format!("{} :: {}", decl.name, sorts.join(" -> ")));
        let cases = self.cases(symbol, by_sort);
        // A constant can have only one equation, so its rules become guards.
        let has_one_equation = decl.args.is_empty() && cases.len() > 1;
        if has_one_equation {
            lines.add(&decl.name);
        }
        for Clause { args, guards, body } in cases {
            let (left, guards) = (apply(&decl.name, &args), guards.join(", "));
            lines.add(match (has_one_equation, guards.is_empty()) {
                (true, true) => format!("  | P.otherwise = {body}"),
                (true, false) => format!("  | {guards} = {body}"),
                (false, true) => format!("{left} = {body}"),
                (false, false) => format!("{left} | {guards} = {body}"),
            });
        }
        lines.gap();
    }

    fn cases(&mut self, symbol: Symbol, by_sort: &[Vec<Symbol>]) -> Vec<Clause> {
        let (decl, args) = (self.system.decl(symbol), self.parameters(symbol));
        let plain = |args, body: &str| Clause {
            args,
            guards: Vec::new(),
            body: body.to_owned(),
        };
        let stuck = format!("stuck {}", string_literal(&self.original.decl(symbol).name));
        let mut equations = &self.core.definition(symbol).equations[..];
        let mut last = Vec::new();
        match decl.kind {
            SymbolKind::Recogniser(_) => {
                equations = &equations[..equations.len() - 1];
                let others = by_sort[decl.args[0].index()]
                    .iter()
                    .filter(|&&it| !self.core.is_free(it));
                last.extend(
                    others.map(|&it| plain(vec![format!("{}{{}}", self.constructor(it))], &stuck)),
                );
                last.push(plain(args, "False"));
            }
            SymbolKind::Overload(builtin) if Scheme::of_own(builtin).is_some() => {
                equations = &equations[..equations.len() - 1];
                last.push(plain(args, &stuck));
            }
            _ if self.totality.is_total(symbol) => {}
            _ if self.constructors[symbol.index()].is_none() => last.push(plain(args, &stuck)),
            _ => last.push(plain(args.clone(), &apply(self.constructor(symbol), &args))),
        }
        let cases = equations.iter().map(|&number| self.case(number));
        cases.chain(last).collect()
    }

    pub(super) fn scope(&mut self, number: usize) -> ClauseScope {
        let (count, mut temporaries) = (self.core.equations[number].variables, 0);
        let names = match self.system.rules.get(number) {
            Some(rule) => rule.variables.iter().map(|it| it.name.clone()).collect(),
            None => (0..count)
                .map(|_| self.next_temporary(&mut temporaries))
                .collect(),
        };
        ClauseScope {
            names,
            is_bound: vec![false; count],
            temporaries,
            guards: Vec::new(),
        }
    }

    fn case(&mut self, number: usize) -> Clause {
        let (equation, mut scope) = (&self.core.equations[number], self.scope(number));
        let pattern = |this: &mut Self, pattern, scope: &mut ClauseScope| {
            let mut out = String::new();
            this.pattern(pattern, scope, &mut out);
            out
        };
        let args = equation.lhs.root().args().into_iter();
        let args = args.map(|arg| pattern(self, arg, &mut scope)).collect();
        for premise in &equation.premises {
            let needed = if matches!(premise, Premise::Matches(..)) {
                1
            } else {
                5
            };
            let sides: Vec<_> = premise
                .terms()
                .map(|it| self.expression(it, &mut scope, needed))
                .collect();
            let place = scope.guards.len();
            let guard = match premise {
                Premise::Matches(_, wanted) if wanted.root().head() == Builtin::True.into() => {
                    sides.concat()
                }
                Premise::Matches(_, wanted) => format!(
                    "{} <- {}",
                    pattern(self, wanted.root(), &mut scope),
                    sides[0]
                ),
                Premise::Identical(..) => sides.join(&format!(" {} ", self.identical("=="))),
                Premise::Different(..) => sides.join(&format!(" {} ", self.identical("/="))),
            };
            // A match comes before the tests of its repeated variables.
            scope.guards.insert(place, guard);
        }
        let body = self.expression(&equation.rhs, &mut scope, LOOSEST);
        Clause {
            args,
            guards: scope.guards,
            body,
        }
    }
}
