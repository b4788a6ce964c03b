//! Rules that plainly never end.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::{Lint, Warning};
use crate::patterns::{Budget, Exhausted};
use crate::problem::quoted;
use crate::{ExprRef, Relation};

pub(super) const KIND: &str = "loop";

/// A call that is made whenever a rule is tried, and the rule that is then certain to be tried.
#[derive(Clone, Copy)]
struct Lead<'a> {
    call: ExprRef<'a>,
    to: usize,
}

impl Lint<'_> {
    pub(super) fn loops(&self) -> Vec<Result<Option<Warning>, Exhausted>> {
        let mut answers = Vec::new();
        let mut budget = Budget::new();
        let mut leads = Vec::new();
        for (number, rule) in self.system.rules.iter().enumerate() {
            // The same arguments choose the same rule again, whatever its conditions and its rivals.
            let own = match rule
                .rhs
                .root()
                .subterms()
                .find(|&call| call == rule.lhs.root())
            {
                Some(call) => Ok(vec![Lead { call, to: number }]),
                None => self.leads(number, &mut budget),
            };
            leads.push(own.unwrap_or_else(|exhausted| {
                answers.push(Err(exhausted));
                Vec::new()
            }));
        }
        answers.extend(
            cycles(&leads)
                .into_iter()
                .map(|(rule, lead)| Ok(Some(self.looping(rule, lead)))),
        );
        answers
    }

    fn leads(&self, number: usize, budget: &mut Budget) -> Result<Vec<Lead<'_>>, Exhausted> {
        let rule = &self.system.rules[number];
        let evaluated = match rule.conditions.first() {
            None => vec![&rule.rhs],
            Some(first) if first.relation == Relation::Matches => vec![&first.left],
            Some(first) => vec![&first.left, &first.right],
        };
        let is_defined = |symbol| self.is_defined(symbol);
        let mut leads = Vec::new();
        for call in evaluated
            .into_iter()
            .flat_map(|term| term.root().subterms())
        {
            if call.head().symbol().is_some_and(is_defined)
                && let Some(to) = self.index.first_candidate(call, is_defined, budget.allow(1))?
                && leads.last().is_none_or(|last: &Lead<'_>| last.to != to)
                && self.subsumes(to, call, budget)?
                // What a pattern looks for in the call must still be there once its arguments are rewritten.
                && !self.lhs(to).postfix().rev().skip(1).filter_map(|head| head.symbol()).any(is_defined)
            {
                leads.push(Lead { call, to });
            }
        }
        Ok(leads)
    }

    fn looping(&self, number: usize, lead: Lead<'_>) -> Warning {
        let rule = &self.system.rules[number];
        let call = self.show(lead.call, &rule.variables);
        let message = if lead.to == number {
            format!("this rule loops: {call} always leads back to it")
        } else {
            format!(
                "this rule loops: {call} always leads back to it, by way of {}",
                self.place(lead.to, number)
            )
        };
        let guarded_by =
            rule.rhs.root().subterms().find(|parent| {
                parent.strictly_contains(lead.call) && self.drops_an_argument(*parent)
            });
        let help = match guarded_by.and_then(|parent| parent.head().symbol()) {
            Some(symbol) => format!(
                "all arguments of {} are rewritten before it chooses; move the call into a rule with a condition, or into a helper's rule",
                quoted(&self.system.decl(symbol).name)
            ),
            None => "no earlier rule can stop it, and arguments are rewritten even if they are then dropped".to_owned(),
        };
        self.warn(KIND, number, message, help)
    }

    /// Whether the head of `call` acts like an `If`: its first rule picks one of several variables.
    fn drops_an_argument(&self, call: ExprRef<'_>) -> bool {
        let first = call
            .head()
            .symbol()
            .and_then(|symbol| self.by_head[symbol.index()].first());
        first.is_some_and(|&rule| {
            let rule = &self.system.rules[rule];
            rule.variables.len() > 1 && rule.rhs.root().size() == 1
        })
    }
}

/// For each group of rules that lead to each other, the last of them and its lead within the group.
fn cycles<'a>(leads: &[Vec<Lead<'a>>]) -> Vec<(usize, Lead<'a>)> {
    let edges = (leads.iter().enumerate())
        .flat_map(|(rule, own)| own.iter().map(move |lead| (rule, lead.to)));
    let groups = kosaraju_scc(&DiGraph::<(), (), usize>::from_edges(edges));
    let closing = groups.into_iter().filter_map(|mut group| {
        group.sort_unstable();
        let last = group.last()?.index();
        let is_within = |lead: &&Lead<'a>| group.binary_search(&lead.to.into()).is_ok();
        Some((last, *leads[last].iter().find(is_within)?))
    });
    closing.collect()
}
