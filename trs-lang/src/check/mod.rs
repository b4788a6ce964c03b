//! From [`Syntax`] to a [`System`]: names, arities, sorts, variables and the stated limits.

mod declarations;
mod signature;
mod terms;

use crate::problem::{Problem, Problems};
use crate::source::Sources;
use crate::syntax::{self, Syntax};
use crate::{Condition, Expr, Format, Head, Relation, Rule, System, limits};
use declarations::{Variables, declare};
pub(crate) use signature::Signature;
use terms::{Role, TermChecker};

/// Returns nothing if there are problems, old or new.
pub(crate) fn system(
    format: Format,
    syntax: &Syntax,
    sources: &Sources,
    problems: &mut Problems,
) -> Option<System> {
    if let Some(excess) = syntax.rules.get(limits::RULES) {
        problems.push(Problem::past_limit(excess.span, "rules", limits::RULES));
        return None;
    }
    let (signature, variables) = declare(format, syntax, sources, problems)?;
    let mut checker = TermChecker::new(sources, &signature, &variables, problems);
    let rules = syntax
        .rules
        .iter()
        .map(|written| rule(&mut checker, syntax, written))
        .collect();
    let input = |&term| checker.term(syntax.nodes(term), Role::Input).0;
    let inputs = syntax.inputs.iter().map(input).collect();
    problems.is_empty().then_some(System {
        sorts: signature.sorts,
        symbols: signature.symbols,
        rules,
        inputs,
        ..System::new(format)
    })
}

/// Checks the only term of `syntax`.
pub(crate) fn input(
    signature: &Signature,
    syntax: &Syntax,
    sources: &Sources,
    problems: &mut Problems,
) -> Option<Expr> {
    let variables = Variables::default();
    let mut checker = TermChecker::new(sources, signature, &variables, problems);
    let (expr, _) = checker.term(&syntax.nodes, Role::Input);
    problems.is_empty().then_some(expr)
}

fn rule(checker: &mut TermChecker<'_>, syntax: &Syntax, written: &syntax::Rule) -> Rule {
    let (lhs, left) = checker.term(syntax.nodes(written.lhs), Role::Pattern);
    if let Head::Variable(_) = lhs.root().head() {
        let problem = Problem::new(left.head, "a left-hand side cannot be a variable");
        checker
            .problems
            .push(problem.help("it must start with the symbol that the rule defines"));
    }
    let conditions = written.conditions.iter();
    let conditions: Vec<_> = conditions
        .map(|written| condition(checker, syntax, written))
        .collect();
    let (rhs, right) = checker.term(syntax.nodes(written.rhs), Role::Built);
    if let Some(sort) = left.sort {
        checker.expect_sort(right, sort, || "the left-hand side".to_owned());
    }
    let variables = checker.end_rule();
    checker.limit(
        left.head,
        variables.len(),
        "variables in a rule",
        limits::VARIABLES,
    );
    checker.limit(
        left.head,
        conditions.len(),
        "conditions in a rule",
        limits::CONDITIONS,
    );
    Rule {
        lhs,
        rhs,
        conditions,
        variables,
        origin: checker.sources.origin(written.span.start),
    }
}

fn condition(
    checker: &mut TermChecker<'_>,
    syntax: &Syntax,
    written: &syntax::Condition,
) -> Condition {
    let relation = if syntax.joins {
        Relation::Equal
    } else {
        written.relation
    };
    let role = if relation == Relation::Matches {
        Role::Pattern
    } else {
        Role::Built
    };
    let (left, first) = checker.term(syntax.nodes(written.left), Role::Built);
    let (right, second) = checker.term(syntax.nodes(written.right), role);
    if let Some(sort) = first.sort {
        checker.expect_sort(second, sort, || {
            "the other side of the condition".to_owned()
        });
    }
    Condition {
        left,
        relation,
        right,
    }
}
