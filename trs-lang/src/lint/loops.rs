//! Rules that plainly never end.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use super::{Lint, Warning};
use crate::patterns::{Budget, Exhausted};
use crate::{Builtin, ExprRef, Format, Relation, Symbol};

pub(super) const KIND: &str = "loop";

/// A call that is made whenever a rule is tried, and the rule that is then certain to be tried.
#[derive(Clone, Copy)]
struct Lead<'a> {
    call: ExprRef<'a>,
    to: usize,
}

impl Lint<'_> {
    /// By the numbers of their rules.
    pub(super) fn loops(&self) -> FxHashMap<usize, Result<Warning, Exhausted>> {
        let mut answers = FxHashMap::default();
        let mut budget = Budget::new();
        let mut leads = Vec::new();
        for (number, rule) in self.system.rules.iter().enumerate() {
            // The same arguments choose the same rule again, whatever its conditions and its rivals.
            let own = match (eager_parts(rule.rhs.root()).into_iter())
                .find(|&call| call == rule.lhs.root())
            {
                Some(call) => Ok(vec![Lead { call, to: number }]),
                None => self.leads(number, &mut budget),
            };
            leads.push(own.unwrap_or_else(|exhausted| {
                answers.insert(number, Err(exhausted));
                Vec::new()
            }));
        }
        answers.extend(
            cycles(&leads)
                .into_iter()
                .map(|(rule, lead)| (rule, Ok(self.looping(rule, lead)))),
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
        let is_defined = |symbol| !self.core.is_constructor(symbol);
        let mut leads = Vec::new();
        for call in evaluated
            .into_iter()
            .flat_map(|term| eager_parts(term.root()))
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
        // The outermost symbol that may drop the call, or else `None` for a `whr`.
        let chooser = eager_parts(rule.rhs.root())
            .into_iter()
            .rev()
            .find_map(|parent| {
                let holds_call =
                    |arg: ExprRef<'_>| arg == lead.call || arg.strictly_contains(lead.call);
                let symbol = parent
                    .head()
                    .symbol()
                    .filter(|_| parent.strictly_contains(lead.call))?;
                match parent.args().into_iter().position(holds_call)? {
                    1 if symbol == Builtin::Where.symbol() => Some(None),
                    place => self.calls.may_drop(symbol, place).then_some(Some(symbol)),
                }
            });
        let help = match chooser {
            Some(chooser) => self.eagerness(chooser),
            None => "no earlier rule can stop it, and arguments are rewritten even if they are then dropped".to_owned(),
        };
        self.warn(KIND, number, message, help)
    }

    /// What to do about a call that is made before `chooser`, or else the body of a `whr`, drops it.
    pub(super) fn eagerness(&self, chooser: Option<Symbol>) -> String {
        let Some(chooser) = chooser else {
            return "a binding of `whr` is rewritten even if it is not used; move it into the branch that needs it".to_owned();
        };
        let cure = match self.system.format {
            Format::Trs => "the built-in `if` rewrites only the branch that it takes",
            Format::Mcrl2 => {
                "mCRL2 waits until one is needed, but here only `if`, `&&`, `||` and `=>` do"
            }
            _ => "move the call into a rule with a condition, or into a helper's rule",
        };
        format!(
            "all arguments of {} are rewritten before it chooses; {cure}",
            self.name(chooser)
        )
    }
}

/// The subterms that are rewritten whichever way the lazy operators go, in postfix order.
pub(super) fn eager_parts(term: ExprRef<'_>) -> Vec<ExprRef<'_>> {
    let (mut parts, mut pending) = (Vec::new(), vec![term]);
    while let Some(part) = pending.pop() {
        parts.push(part);
        let is_lazy = part.head().builtin().is_some_and(Builtin::is_lazy);
        pending.extend(
            part.args()
                .into_iter()
                .take(if is_lazy { 1 } else { usize::MAX }),
        );
    }
    parts.reverse();
    parts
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
