//! Warnings about rules that are legal, but unlikely to be meant. Each is certain of its fact: when
//! a question is too hard or the answer is in doubt, there is no warning.

mod dead;
mod loops;
mod missing;
mod overlap;
mod samples;
mod sorts;
mod trial;

use crate::patterns::{Budget, Exhausted, Index, Totality};
use crate::problem::{Problem, quoted};
use crate::source::Span;
use crate::{Core, ExprRef, Head, Openness, Symbol, System, Variable, printable};
use samples::Samples;

pub(crate) struct Warning {
    pub kind: &'static str,
    pub problem: Problem,
}

/// What the checks share.
struct Lint<'a> {
    system: &'a System,
    /// Where each rule was written.
    spans: &'a [Span],
    by_head: Vec<Vec<usize>>,
    core: &'a Core,
    index: Index<'a>,
    totality: Totality,
    samples: Samples,
}

/// See [`Warnings`](crate::Warnings).
pub(crate) struct Findings {
    /// In the order of the text.
    pub warnings: Vec<Warning>,
    pub partial: Vec<String>,
    pub complete: bool,
}

/// `main` is the file that the user named, as opposed to those that it includes.
pub(crate) fn run(system: &System, spans: &[Span], main: &str) -> Findings {
    let by_head = system.rules_by_head();
    let core = &Core::new(system, Openness::Closed);
    let lint = Lint {
        system,
        spans,
        core,
        index: Index::new(system),
        totality: Totality::of_values(system, core),
        samples: Samples::new(system, |symbol| !by_head[symbol.index()].is_empty()),
        by_head,
    };
    let mut warnings = Vec::new();
    let mut complete = true;
    let mut record = |answer: Result<Option<Warning>, Exhausted>| match answer {
        Ok(warning) => warnings.extend(warning),
        Err(Exhausted) => complete = false,
    };
    let (mut budget, mut trials) = (Budget::new(), Budget::new());
    for (number, rule) in system.rules.iter().enumerate() {
        let size = rule.lhs.root().size();
        record(lint.check_rule(number, budget.allow(size), trials.allow(size)));
    }
    let mut partial = Vec::new();
    lint.missing_cases(main, &mut partial)
        .into_iter()
        .for_each(&mut record);
    lint.loops().into_iter().for_each(&mut record);
    warnings.sort_by_key(|warning| warning.problem.span);
    // A rule that never fires does not loop either.
    let dead = warnings
        .iter()
        .filter(|warning| dead::KINDS.contains(&warning.kind));
    let dead: Vec<_> = dead.map(|warning| warning.problem.span).collect();
    warnings.retain(|warning| {
        warning.kind != loops::KIND || dead.binary_search(&warning.problem.span).is_err()
    });
    Findings {
        warnings,
        partial,
        complete,
    }
}

impl Lint<'_> {
    fn check_rule(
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
            .or_else(|| self.overlap(rule, &earlier, trials)))
    }

    fn lhs(&self, rule: usize) -> ExprRef<'_> {
        self.system.rules[rule].lhs.root()
    }

    fn is_defined(&self, symbol: Symbol) -> bool {
        !self.by_head[symbol.index()].is_empty()
    }

    fn warn(&self, kind: &'static str, rule: usize, message: String, help: String) -> Warning {
        let problem = Problem::new(self.spans[rule], message).help(help);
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
