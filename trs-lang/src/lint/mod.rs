//! Warnings about rules that are legal, but unlikely to be meant. Each has a proof or an example of
//! its fact: when a question is too hard or the answer is in doubt, there is no warning.

mod calls;
mod conditions;
mod dead;
mod declarations;
mod examples;
mod inputs;
mod loops;
mod missing;
mod overlap;
mod runaway;
mod samples;
mod sorts;
mod trial;
mod uses;

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use crate::patterns::{Budget, Exhausted, Index, Totality};
use crate::problem::{Problem, quoted};
use crate::source::Span;
use crate::{Builtin, Core, ExprRef, Head, Symbol, SymbolKind, System, Variable, printable};
use calls::Calls;
use inputs::InputRun;
pub(crate) use inputs::stuck_on_the_way;
use overlap::{Conflict, Order};
use samples::Samples;
use uses::Uses;

/// A larger term is not shown.
const LARGEST_SHOWN: usize = 30;

pub(crate) struct Warning {
    pub kind: &'static str,
    pub problem: Problem,
}

/// Where the parts of a system were written.
#[derive(Clone, Copy, Default)]
pub(crate) struct Places<'a> {
    /// The file that the user named, as opposed to those that it includes.
    pub main: &'a str,
    pub rules: &'a [Span],
    /// For each symbol that is not built in.
    pub symbols: &'a [Span],
    /// Each `*` as in `8 div 2 * 2`.
    pub misleading_products: &'a [Span],
}

impl Places<'_> {
    fn of_symbol(&self, symbol: Symbol) -> Option<Span> {
        self.symbols.get(symbol.index() - Builtin::COUNT).copied()
    }
}

/// What the checks share.
struct Lint<'a> {
    system: &'a System,
    /// With the first input terms as equations, after the rules.
    core: &'a Core,
    places: Places<'a>,
    by_head: Vec<Vec<usize>>,
    uses: Vec<Uses<'a>>,
    is_stuck: Vec<bool>,
    /// The built-ins that have rules in the file.
    overloaded: FxHashSet<Builtin>,
    calls: Calls,
    index: Index<'a>,
    totality: Totality,
    samples: Samples,
    input_run: OnceCell<InputRun>,
}

/// See [`Warnings`](crate::Warnings).
pub(crate) struct LintReport {
    /// In the order of the text.
    pub warnings: Vec<Warning>,
    pub partial: Vec<String>,
    pub complete: bool,
}

pub(crate) fn run(system: &System, places: Places<'_>) -> LintReport {
    let core = inputs::core_of(system);
    let lint = Lint::new(system, &core, places);
    let (mut warnings, mut partial, mut complete) = (Vec::new(), Vec::new(), true);
    let mut record = |answer: Result<Option<Warning>, Exhausted>| match answer {
        Ok(warning) => warnings.extend(warning),
        Err(Exhausted) => complete = false,
    };
    let mut loops = lint.loops();
    // Each kind of question has its own budget, so that a costly one does not starve the others.
    let mut budgets: [_; 5] = std::array::from_fn(|_| Budget::new());
    for rule in 0..system.rules.len() {
        let size = lint.lhs(rule).size();
        let [patterns, overlaps, conditions, cycles, drops] =
            budgets.each_mut().map(|it| it.allow(size));
        let verdict = lint.check_pattern(rule, patterns, overlaps);
        let is_dead = matches!(&verdict, Ok(Some(it)) if dead::KINDS.contains(&it.kind));
        record(verdict);
        if !is_dead {
            record(Ok(lint.stuck_condition(rule, conditions)));
            let proved = loops.remove(&rule).transpose();
            record(proved.map(|proved| {
                let seen = || lint.needless_loop(rule, drops);
                (proved.or_else(seen)).or_else(|| lint.permutation(rule, cycles))
            }));
        }
    }
    lint.missing_cases(&mut partial)
        .into_iter()
        .for_each(record);
    warnings.extend(lint.hidden_constants());
    warnings.extend(lint.without_rules());
    warnings.extend(places.misleading_products.iter().map(misleading_product));
    warnings.sort_by_key(|warning| warning.problem.span);
    LintReport {
        warnings,
        partial,
        complete,
    }
}

/// The rules that examples show to depend on an earlier one coming first.
pub(crate) fn conflicts(system: &System) -> Vec<(usize, Conflict)> {
    let core = inputs::core_of(system);
    let lint = Lint::new(system, &core, Places::default());
    let (mut patterns, mut trials) = (Budget::new(), Budget::new());
    let conflict = |rule| {
        let lhs = lint.lhs(rule);
        let earlier = lint
            .index
            .overlapping(lhs, rule, patterns.allow(lhs.size()));
        let found = lint.conflict(rule, &earlier.ok()?, Order::Lost, trials.allow(lhs.size()));
        Some((rule, found?))
    };
    (0..system.rules.len()).filter_map(conflict).collect()
}

fn misleading_product(&span: &Span) -> Warning {
    let problem = Problem::new(
        span,
        "this `*` is done before the `div` or `mod` on its left",
    );
    let problem =
        problem.help("as in mCRL2, `8 div 2 * 2` is 2; write `8 div (2 * 2)` or `(8 div 2) * 2`");
    let kind = "precedence";
    Warning { kind, problem }
}

impl<'a> Lint<'a> {
    fn new(system: &'a System, core: &'a Core, places: Places<'a>) -> Self {
        let uses = Uses::of(system);
        let overloaded = system.declared().iter().filter_map(|decl| match decl.kind {
            SymbolKind::Overload(builtin) => Some(builtin),
            _ => None,
        });
        Self {
            system,
            core,
            places,
            by_head: system.rules_by_head(),
            is_stuck: system.stuck_heads(),
            overloaded: overloaded.collect(),
            calls: Calls::new(core),
            index: Index::new(system),
            totality: Totality::of_values(system, core),
            samples: Samples::new(system, core, &uses),
            uses,
            input_run: OnceCell::new(),
        }
    }

    fn check_pattern(
        &self,
        rule: usize,
        budget: &mut Budget,
        trials: &mut Budget,
    ) -> Result<Option<Warning>, Exhausted> {
        if let Some(warning) = self.reducible_pattern(rule, budget)? {
            return Ok(Some(warning));
        }
        let earlier = self.index.overlapping(self.lhs(rule), rule, budget)?;
        Ok(self
            .shadowed(rule, &earlier, budget)?
            .or_else(|| self.computed_pattern(rule))
            .or_else(|| self.overlap(rule, &earlier, trials)))
    }

    fn lhs(&self, rule: usize) -> ExprRef<'a> {
        self.system.rules[rule].lhs.root()
    }

    fn uses(&self, symbol: Symbol) -> &Uses<'a> {
        &self.uses[symbol.index()]
    }

    /// Those that the file wrote.
    fn rules_of(&self, symbol: Symbol) -> &[usize] {
        self.by_head.get(symbol.index()).map_or(&[], Vec::as_slice)
    }

    fn is_defined(&self, symbol: Symbol) -> bool {
        !self.rules_of(symbol).is_empty()
    }

    /// Whether it has a *guard*: a condition with a built-in.
    fn is_guarded(&self, rule: usize) -> bool {
        let sides = self.system.rules[rule].condition_sides();
        sides
            .flat_map(ExprRef::postfix)
            .any(|head| head.builtin().is_some())
    }

    fn has_guards(&self, symbol: Symbol) -> bool {
        self.rules_of(symbol)
            .iter()
            .any(|&rule| self.is_guarded(rule))
    }

    fn name(&self, symbol: Symbol) -> String {
        quoted(&self.system.decl(symbol).name)
    }

    fn warn(&self, kind: &'static str, rule: usize, message: String, help: String) -> Warning {
        let problem = Problem::new(self.places.rules[rule], message).help(help);
        Warning { kind, problem }
    }

    fn show(&self, term: ExprRef<'_>, variables: &[Variable]) -> String {
        quoted(&self.system.show_term(term, variables))
    }

    /// Where `rule` is, for a message about `from`.
    fn place(&self, rule: usize, from: usize) -> String {
        let origin = &self.system.rules[rule].origin;
        if origin.file == self.system.rules[from].origin.file {
            format!("line {}", origin.line)
        } else {
            format!("{}:{}", printable(&origin.file), origin.line)
        }
    }

    /// Whether the left-hand side of `rule` matches `term`, whatever its variables stand for.
    fn subsumes(
        &self,
        rule: usize,
        term: ExprRef<'_>,
        budget: &mut Budget,
    ) -> Result<bool, Exhausted> {
        let mut bindings = vec![None; self.system.rules[rule].variables.len()];
        let mut unread = term.size();
        for head in self.lhs(rule).postfix().rev() {
            let subterm = term.ending_at(unread);
            budget.spend(1)?;
            match head {
                Head::Variable(id) => {
                    if let Some(earlier) = bindings[id.index()].replace(subterm) {
                        budget.spend(subterm.size())?;
                        if earlier != subterm {
                            return Ok(false);
                        }
                    }
                    unread -= subterm.size();
                }
                _ if head == subterm.head() => unread -= 1,
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
