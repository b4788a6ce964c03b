//! Names that do not mean what they seem to.

use rustc_hash::FxHashMap;

use super::uses::built_terms;
use super::{Lint, Warning};
use crate::problem::{Problem, quoted};
use crate::{ExprRef, Head, Symbol, SymbolKind};

impl Lint<'_> {
    /// One warning for each constant, at the first rule whose pattern seems to look for it.
    pub(super) fn hidden_constants(&self) -> Vec<Warning> {
        let system = self.system;
        let mut constants = FxHashMap::<&str, Vec<Symbol>>::default();
        for symbol in system
            .declared_symbols()
            .filter(|&it| system.arity(it) == 0)
        {
            constants
                .entry(&system.decl(symbol).name)
                .or_default()
                .push(symbol);
        }
        let mut warnings = Vec::new();
        for (number, rule) in system.rules.iter().enumerate() {
            for head in rule.argument_patterns().flat_map(ExprRef::postfix) {
                let Head::Variable(id) = head else { continue };
                let variable = &rule.variables[id.index()];
                let sort = system.term_sort(variable.sort);
                let fits = |it: &Symbol| system.term_sort(system.decl(*it).sort).is_within(sort);
                let namesakes = constants.get(variable.name.as_str()).into_iter().flatten();
                let Some(constant) = namesakes.copied().find(fits) else {
                    continue;
                };
                // A rule that writes both tells them apart.
                let terms = built_terms(rule).chain(rule.argument_patterns());
                if terms
                    .flat_map(ExprRef::postfix)
                    .any(|it| it == Head::Symbol(constant))
                {
                    continue;
                }
                constants.remove(variable.name.as_str());
                let name = quoted(&variable.name);
                let message = format!("the variable {name} hides the constant of that name");
                let help = format!(
                    "here {name} matches every term of sort {}; rename the variable",
                    quoted(&system.sort(variable.sort).name)
                );
                warnings.push(self.warn("hidden-constant", number, message, help));
            }
        }
        warnings
    }

    /// A `map` without rules is meant if it stands for a value: in a pattern, or in a sort that has
    /// no other.
    pub(super) fn without_rules(&self) -> impl Iterator<Item = Warning> {
        let is_forgotten = |&symbol: &Symbol| {
            self.system.decl(symbol).kind == SymbolKind::Map
                && !self.is_defined(symbol)
                && !self.uses(symbol).is_matched
                && !self.samples.has_head(symbol)
                && self.system.obstacle(symbol).is_none()
        };
        let forgotten = self.system.declared_symbols().filter(is_forgotten);
        forgotten.filter_map(|symbol| {
            let message = format!("{} has no rules", self.name(symbol));
            let problem = Problem::new(self.places.of_symbol(symbol)?, message);
            let problem = problem.help("so it is stuck wherever it is used");
            let kind = "no-rules";
            Some(Warning { kind, problem })
        })
    }
}
