//! Loops that only an example shows: some rule could end them, but not for every term.

use super::trial::{Halt, Site, TermId, Trial};
use super::{Lint, Warning, loops};
use crate::patterns::Budget;
use crate::{Expr, ExprRef, Format, Role, Symbol};

/// How deep a rule must be nested in itself, on a small example, to seem endless.
pub(super) const ENDLESS: usize = 30;
/// The same for any nesting, in a call that does not lead back to its rule.
const ENDLESS_ELSEWHERE: usize = 300;
/// How many calls of a rule that do not lead back to it are tried, one at a time.
const OTHER_CALLS: usize = 8;
/// How far a recursion is followed to the call that it drops, and how large that may be.
const HOPS: usize = 150;
const LARGEST_CALL: usize = 400;

/// A call whose result may go unused.
struct SpareCall {
    site: Site,
    callee: Symbol,
    dropper: Symbol,
}

impl Lint<'_> {
    /// A rule that only rearranges its left-hand side, on an example that such rules bring back.
    pub(super) fn permutation(&self, rule: usize, budget: &mut Budget) -> Option<Warning> {
        const STEPS: usize = 1_000;
        if !self.permutes(rule) {
            return None;
        }
        let example = self.on_examples(rule, budget, |example, budget| {
            let mut trial = self.trial(budget);
            trial.steps_left = STEPS;
            let Some(args) = self.reach(rule, example, &mut trial)? else {
                return Ok(None);
            };
            match trial.call(example.root().head(), args) {
                Err(Halt::Repeats(0)) if trial.active.iter().all(|&it| self.permutes(it)) => {
                    let is_last = trial.active.iter().all(|&other| other <= rule);
                    Ok(is_last.then(|| self.show(example.root(), &[])))
                }
                other => other.map(|_| None),
            }
        })?;
        let message = format!("this rule loops: {example} leads back to itself");
        let help = "a rule applies for as long as it matches, so one that only rearranges a term needs a condition that ends that";
        Some(self.warn(loops::KIND, rule, message, help.to_owned()))
    }

    /// Whether it makes a call of the size of its left-hand side, with the same variables.
    fn permutes(&self, rule: usize) -> bool {
        let variables = |term: ExprRef<'_>| {
            let mut variables: Vec<_> = term.variables().collect();
            variables.sort_unstable();
            variables
        };
        self.system.rules.get(rule).is_some_and(|rule| {
            let lhs = rule.lhs.root();
            loops::eager_parts(rule.rhs.root()).into_iter().any(|call| {
                call.size() == lhs.size()
                    && call.head().symbol().is_some_and(|it| self.is_defined(it))
                    && variables(call) == variables(lhs)
            })
        })
    }

    /// The arguments of `example`, if `rule` is the one that rewrites it.
    fn reach(
        &self,
        rule: usize,
        example: &Expr,
        trial: &mut Trial<'_>,
    ) -> Result<Option<Vec<TermId>>, Halt> {
        let args = trial.arguments(example.root())?;
        let rivals = self.rules_of(self.system.rules[rule].head());
        let before = rivals.partition_point(|&other| other <= rule);
        Ok((trial.choose(&rivals[..before], &args)? == Some(rule)).then_some(args))
    }

    /// A call that does not end, although its result would be dropped. A lazy rewriter never makes it.
    pub(super) fn needless_loop(&self, rule: usize, budget: &mut Budget) -> Option<Warning> {
        let head = self.system.rules[rule].head();
        let (recursive, others): (Vec<_>, Vec<_>) = (self.spare_calls(rule).into_iter())
            .partition(|it| self.calls.is_recursion(head, it.callee));
        // A model is promised the value that mCRL2 gives, so there any other call counts too.
        let others = others.iter().take(if self.system.format == Format::Mcrl2 {
            OTHER_CALLS
        } else {
            0
        });
        let mut trials = [None].into_iter().chain(others.map(Some));
        trials.find_map(|other| {
            let spare: Vec<_> = recursive.iter().chain(other).collect();
            spare.first()?;
            self.on_examples(rule, budget, |example, budget| {
                self.follow(rule, &spare, example.clone(), budget)
            })
        })
    }

    /// Rewrites `example` without making the `spare` calls, and then one that it needs, and so on.
    fn follow(
        &self,
        rule: usize,
        spare: &[&SpareCall],
        mut example: Expr,
        budget: &mut Budget,
    ) -> Result<Option<Warning>, Halt> {
        for _ in 0..HOPS {
            budget.spend(spare.len())?;
            let mut trial = self.trial(budget);
            let Some(args) = self.reach(rule, &example, &mut trial)? else {
                return Ok(None);
            };
            trial.lazy_sites.extend(spare.iter().map(|it| it.site));
            let result = trial.apply(rule, &args)?;
            let is_used = trial.terms.parts_of(result.as_slice());
            let calls = trial
                .postponed
                .iter()
                .take(OTHER_CALLS)
                .filter_map(|&(site, call)| {
                    Some((
                        site,
                        trial.terms.to_expr(call, LARGEST_CALL)?,
                        is_used[call.index()],
                    ))
                });
            let (used, dropped): (Vec<_>, Vec<_>) = calls.partition(|&(.., is_used)| is_used);
            for (site, call, _) in dropped {
                if let Some(verdict) = self.endlessness(rule, &call, budget)? {
                    let [example, call] = [example, call].map(|it| self.show(it.root(), &[]));
                    let message = format!(
                        "this rule {verdict}: {example} calls {call}, though it does not need the result"
                    );
                    let dropper = spare.iter().find(|it| it.site == site).map(|it| it.dropper);
                    let help = self.eagerness(dropper.filter(|&it| self.is_defined(it)));
                    return Ok(Some(self.warn(loops::KIND, rule, message, help)));
                }
            }
            let mut needed = used.into_iter().map(|(_, call, _)| call);
            match needed.find(|call| call.root().head() == example.root().head()) {
                Some(call) => example = call,
                None => return Ok(None),
            }
        }
        Err(Halt::TooLong)
    }

    /// Also those within its branches.
    fn spare_calls(&self, rule: usize) -> Vec<SpareCall> {
        let (mut spare, mut pending) = (Vec::new(), vec![rule]);
        while let Some(equation) = pending.pop() {
            let rhs = &self.core.equations[equation].rhs;
            for (index, dropper) in self.calls.droppers(rhs).into_iter().enumerate() {
                let Some(callee) = rhs.vertices()[index].head.symbol() else {
                    continue;
                };
                let (definition, site) = (self.core.definition(callee), (equation, index));
                match definition.role {
                    Role::Branch(_) => pending.extend(&definition.equations[..2]),
                    _ if !self.is_defined(callee) => {}
                    _ => spare.extend(dropper.map(|dropper| SpareCall {
                        site,
                        callee,
                        dropper,
                    })),
                }
            }
        }
        spare
    }

    fn endlessness(
        &self,
        rule: usize,
        call: &Expr,
        budget: &mut Budget,
    ) -> Result<Option<&'static str>, Halt> {
        const STEPS: usize = 20_000;
        let mut trial = self.trial(budget);
        trial.steps_left = STEPS;
        let Err(halt) = trial.normalise(call.root()) else {
            return Ok(None);
        };
        let nesting = trial.active.iter().filter(|&&it| it == rule).count();
        // Counting in unary is deep too, so depth alone is held only against a model.
        let is_deep =
            self.system.format == Format::Mcrl2 && trial.active.len() >= ENDLESS_ELSEWHERE;
        match halt {
            Halt::Repeats(_) => Ok(Some("loops")),
            _ if nesting >= ENDLESS || is_deep => Ok(Some("seems to loop")),
            _ => Err(halt),
        }
    }
}
