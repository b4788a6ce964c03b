//! Loops that only an example shows: some rule could end them, but not for every term.

use super::trial::{Halt, Site, Trial, Value};
use super::{LARGEST_SHOWN, Lint, Warning, loops};
use crate::patterns::Budget;
use crate::{Core, Expr, ExprRef, Format, Graph, Head, Premise, Role, Symbol};

/// How deep a rule must be nested in itself, on a small example, to seem endless.
pub(super) const ENDLESS: usize = 30;
/// The same for any nesting, in a call that does not lead back to its rule.
const ENDLESS_ELSEWHERE: usize = 300;
/// How many wrappers may stand between a call and the rule that drops its argument.
const WRAPPERS: usize = 2;

/// For each symbol, whether some equation can do without each argument.
pub(super) struct Droppable(Vec<Vec<bool>>);

impl Droppable {
    pub fn new(core: &Core) -> Self {
        let mut this = Self(
            core.all_symbols()
                .map(|it| vec![false; core.arity(it)])
                .collect(),
        );
        for equation in (0..=WRAPPERS).flat_map(|_| &core.equations) {
            let mut uses = vec![0; equation.variables];
            let mut count = |head| {
                if let Head::Variable(id) = head {
                    uses[id.index()] += 1;
                }
            };
            equation.lhs.root().postfix().for_each(&mut count);
            for term in equation.premises.iter().flat_map(Premise::terms) {
                term.vertices().iter().for_each(|vertex| count(vertex.head));
            }
            let vertices = equation
                .rhs
                .vertices()
                .iter()
                .zip(this.droppers(&equation.rhs));
            (vertices.filter(|(_, dropper)| dropper.is_none())).for_each(|(it, _)| count(it.head));
            let lhs = equation.lhs.root();
            let own = lhs
                .head()
                .symbol()
                .map(|symbol| &mut this.0[symbol.index()]);
            for (is_droppable, arg) in own.into_iter().flatten().rev().zip(lhs.args_reversed()) {
                *is_droppable |= matches!(arg.head(), Head::Variable(id) if uses[id.index()] == 1);
            }
        }
        this
    }

    /// For each vertex whose value may go unused, the outermost symbol that may drop it.
    fn droppers(&self, term: &Graph) -> Vec<Option<Symbol>> {
        let mut droppers = vec![None; term.vertices().len()];
        let mut is_needed = vec![false; droppers.len()];
        for (index, vertex) in term.vertices().iter().enumerate().rev() {
            if is_needed[index] {
                droppers[index] = None;
            }
            for (place, &arg) in vertex.args.iter().enumerate() {
                let own = vertex.head.symbol().filter(|it| self.0[it.index()][place]);
                droppers[arg] = droppers[index].or(own);
                is_needed[arg] |= droppers[arg].is_none();
            }
        }
        droppers
    }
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
    ) -> Result<Option<Vec<Value>>, Halt> {
        let args = trial.arguments(example.root())?;
        let rivals = self.rules_of(self.system.rules[rule].head());
        let before = rivals.partition_point(|&other| other <= rule);
        Ok((trial.choose(&rivals[..before], &args)? == Some(rule)).then_some(args))
    }

    /// A call that does not end, although its result would be dropped. A lazy rewriter never makes it.
    pub(super) fn needless_loop(
        &self,
        rule: usize,
        droppable: &Droppable,
        budget: &mut Budget,
    ) -> Option<Warning> {
        let sites = self.droppable_calls(rule, droppable);
        sites.first()?;
        self.on_examples(rule, budget, |example, budget| {
            let mut trial = self.trial(budget);
            let Some(args) = self.reach(rule, example, &mut trial)? else {
                return Ok(None);
            };
            trial.lazy_sites.extend(sites.iter().map(|&(site, _)| site));
            let result = trial.apply(rule, &args)?;
            let is_used = trial.terms.parts_of(result.as_slice());
            let dropped = (trial.postponed.iter().rev()).filter(|(_, call)| !is_used[call.index()]);
            let dropped: Vec<_> = dropped
                .filter_map(|&(site, call)| Some((site, trial.terms.to_expr(call, 4 * LARGEST_SHOWN)?)))
                .collect();
            for (site, call) in dropped {
                let Some(verdict) = self.endlessness(rule, &call, budget)? else {
                    continue;
                };
                let (example, call) = (self.show(example.root(), &[]), self.show(call.root(), &[]));
                let message = format!("this rule {verdict}: {example} calls {call}, though it does not need the result");
                let dropper = sites.iter().find(|(other, _)| *other == site).map(|&(_, it)| it);
                let help = self.eagerness(dropper.filter(|it| it.index() < self.system.symbols.len()));
                return Ok(Some(self.warn(loops::KIND, rule, message, help)));
            }
            Ok(None)
        })
    }

    /// The calls of a rule, also within its branches, each with a symbol that may drop it.
    fn droppable_calls(&self, rule: usize, droppable: &Droppable) -> Vec<(Site, Symbol)> {
        let (mut sites, mut pending) = (Vec::new(), vec![rule]);
        while let Some(equation) = pending.pop() {
            let rhs = &self.core.equations[equation].rhs;
            for (index, dropper) in droppable.droppers(rhs).into_iter().enumerate() {
                let Some(symbol) = rhs.vertices()[index].head.symbol() else {
                    continue;
                };
                let definition = self.core.definition(symbol);
                match definition.role {
                    Role::Branch(_) => pending.extend(&definition.equations[..2]),
                    _ if !self.is_defined(symbol) => {}
                    _ => sites.extend(dropper.map(|dropper| ((equation, index), dropper))),
                }
            }
        }
        sites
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
