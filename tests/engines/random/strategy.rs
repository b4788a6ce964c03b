//! Random systems as a proptest strategy, which shrinks by dropping inputs and rules.

use std::fmt;

use proptest::strategy::{NewTree, Strategy, ValueTree};
use proptest::test_runner::TestRunner;
use trs_lang::{Relation, System};

use super::dice::Dice;
use super::system::random_system;

#[derive(Debug)]
pub struct Systems;

impl Strategy for Systems {
    type Tree = Shrinker;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let system = random_system(&Dice::new(runner.new_rng()));
        Ok(Shrinker {
            untried: system.rules.len() + system.inputs.len(),
            system,
            before: None,
        })
    }
}

pub struct Shrinker {
    pub system: System,
    /// The system with what was dropped last.
    before: Option<System>,
    /// How many of the rules and inputs, counted from the first rule, are still to be tried.
    untried: usize,
}

impl ValueTree for Shrinker {
    type Value = Case;

    fn current(&self) -> Case {
        Case(self.system.clone())
    }

    fn simplify(&mut self) -> bool {
        let Some(next) = self.untried.checked_sub(1) else {
            return false;
        };
        self.untried = next;
        self.before = Some(self.system.clone());
        match next.checked_sub(self.system.rules.len()) {
            Some(input) => drop(self.system.inputs.remove(input)),
            None => drop(self.system.rules.remove(next)),
        }
        true
    }

    fn complicate(&mut self) -> bool {
        self.before
            .take()
            .map(|before| self.system = before)
            .is_some()
            && self.simplify()
    }
}

/// A system that prints as a `.trs` file, but for the conditions that match, which that lacks.
pub struct Case(pub System);

impl fmt::Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let system = &self.0;
        writeln!(out)?;
        for (sort, name) in system.sorts.iter().enumerate() {
            let symbols = system
                .symbols
                .iter()
                .filter(|symbol| symbol.sort.index() == sort);
            let symbols = symbols.map(|symbol| {
                let args = symbol
                    .args
                    .iter()
                    .map(|arg| system.sort(*arg).name.as_str());
                format!("{}({})", symbol.name, args.collect::<Vec<_>>().join(", "))
            });
            writeln!(
                out,
                "sort {name} = {};",
                symbols.collect::<Vec<_>>().join(" | ")
            )?;
        }
        let variables = system.rules.iter().flat_map(|rule| &rule.variables);
        let mut variables: Vec<_> = variables.map(|it| (&it.name, it.sort)).collect();
        variables.sort();
        variables.dedup();
        for (name, sort) in variables {
            write!(out, "var {name} : {}; ", system.sorts[sort.index()])?;
        }
        for rule in &system.rules {
            write!(out, "\neqn {};", system.show_rule(rule))?;
            for (index, condition) in rule.conditions.iter().enumerate() {
                if condition.relation == Relation::Matches {
                    write!(out, " % condition {} matches", index + 1)?;
                }
            }
        }
        let mut inputs = system.inputs.iter();
        inputs.try_for_each(|term| write!(out, "\ninput {};", system.show_term(term.root(), &[])))
    }
}
