//! Checks one rule.

use std::mem;

use super::terms::{Asker, Operation, ReadTerm, TermChecker, TermRole};
use super::variables::RulePlace;
use crate::problem::{Problem, quoted};
use crate::source::Span;
use crate::syntax::{NodeKind, Syntax, WrittenCondition, WrittenNode};
use crate::{
    Builtin, Condition, Element, Expr, Feature, Format, Head, Relation, Rule, Symbol, TermSort,
    VariableId, Width, limits,
};

pub(super) enum Verdict {
    /// With its variables, whose sorts may not be listed yet. It means nothing after a problem.
    Rule(Rule, Vec<(String, TermSort)>),
    /// It needs a feature, so the symbols that it may be about cannot be run.
    Blocked(Vec<Symbol>, Feature, Span),
    /// It is about a built-in, and no symbol holds the rules for that at these sorts yet.
    Overloads(Operation),
    Nothing,
}

/// A condition after the first pass. One without a right side must be true.
struct ReadCondition<'a> {
    left: ReadTerm<'a>,
    relation: Relation,
    right: Option<(ReadTerm<'a>, Span)>,
}

pub(super) fn check<'a>(
    checker: &mut TermChecker<'a>,
    syntax: &'a Syntax,
    index: usize,
) -> Verdict {
    let written = &syntax.rules[index];
    let section = (syntax.rule_sections).partition_point(|&at| at < written.span.start);
    checker.begin(RulePlace { index, section });
    if let Some((feature, span)) = first_feature(syntax.nodes_of(written)) {
        checker.refuse(feature, span);
    }
    let root = syntax.terms.root(written.lhs);
    let left = checker.read(&syntax.terms[written.lhs], TermRole::Pattern);
    let conditions = written.conditions.iter();
    let read: Vec<_> =
        (conditions.map(|&written| read_condition(checker, syntax, written))).collect();
    let right = checker.read(&syntax.terms[written.rhs], TermRole::Built);
    let sort = checker.rule_sort(left, right);

    let (mut conditions, mut bounds) = (Vec::new(), Vec::new());
    let lhs = pattern(checker, left, sort, Asker::Lhs, root.name);
    add_bounds(checker, &mut bounds, 0);
    for condition in read {
        conditions.push(choose_condition(checker, condition));
        add_bounds(checker, &mut bounds, conditions.len());
    }
    let rhs = checker.choose(right, sort, Asker::Rhs);
    // A rule that was printed with its bounds must not gain them again.
    for (at, bound) in bounds.into_iter().rev() {
        if !conditions[at..].contains(&bound) {
            conditions.insert(at, bound);
        }
    }

    let variables = mem::take(&mut checker.found.variables);
    checker.limit(
        root.name,
        variables.len(),
        "variables in a rule",
        limits::VARIABLES,
    );
    checker.limit(
        root.name,
        conditions.len(),
        "conditions in a rule",
        limits::CONDITIONS,
    );
    let rule = Rule {
        lhs,
        rhs,
        conditions,
        variables: Vec::new(),
        origin: checker.sources.origin(written.span.start),
    };
    verdict(checker, root, rule, variables)
}

/// The leftmost of the features that show in the text.
pub(super) fn first_feature<'n>(
    nodes: impl IntoIterator<Item = &'n WrittenNode>,
) -> Option<(Feature, Span)> {
    let features = nodes.into_iter().filter_map(|node| match node.form {
        NodeKind::Unsupported(feature, _) => Some((feature, node.name)),
        _ => None,
    });
    features.min_by_key(|&(_, span)| span)
}

fn verdict(
    checker: &mut TermChecker<'_>,
    root: WrittenNode,
    rule: Rule,
    variables: Vec<(String, TermSort)>,
) -> Verdict {
    let head = rule.lhs.root().head();
    let named = &checker
        .signature
        .find(checker.sources.text(root.name))
        .symbols;
    let own = match head {
        Head::Symbol(symbol) if head.builtin().is_none() => Some(symbol),
        _ => None,
    };
    match (own, checker.found.operation.take(), checker.found.obstacle) {
        (Some(_), _, None) => return Verdict::Rule(rule, variables),
        (Some(own), _, Some((feature, span))) => return Verdict::Blocked(vec![own], feature, span),
        (None, Some(operation), _) if can_overload(&operation) => return Verdict::Overloads(operation),
        // Models state such laws for mCRL2's provers. They give no closed term another value.
        (None, Some(operation), _)
            if checker.signature.format() == Format::Mcrl2 && !is_constructor(operation.builtin) => {}
        (None, _, Some((feature, span))) => return Verdict::Blocked(named.clone(), feature, span),
        _ if head == Builtin::Number.into() => {}
        _ => checker.report(|checker| {
            let name = quoted(checker.sources.text(root.name));
            match head {
                Head::Variable(_) => Problem::new(root.name, "a left-hand side cannot be a variable")
                    .help("it must start with the symbol that the rule defines"),
                _ => Problem::new(root.name, format!("no rule can redefine {name} here")).help(
                    "a built-in operation takes rules for lists and for the file's own sorts, unless it is lazy",
                ),
            }
        }),
    }
    Verdict::Nothing
}

fn is_constructor(builtin: Builtin) -> bool {
    matches!(
        builtin,
        Builtin::Nil | Builtin::Cons | Builtin::True | Builtin::False
    )
}

fn can_overload(operation: &Operation) -> bool {
    let is_open = |sort: &TermSort| sort.lists > 0 || matches!(sort.element, Element::Declared(_));
    let is_known =
        |sort: &TermSort| sort.element != Element::Any && sort.lists as usize <= limits::SORT_DEPTH;
    operation.args.iter().all(is_known)
        && !operation.builtin.is_lazy()
        && !is_constructor(operation.builtin)
        && operation.args.iter().any(is_open)
}

fn read_condition<'a>(
    checker: &mut TermChecker<'a>,
    syntax: &'a Syntax,
    written: WrittenCondition,
) -> ReadCondition<'a> {
    let (left, relation, right) = match written {
        WrittenCondition::Holds(term) => (term, Relation::Equal, None),
        WrittenCondition::Related(left, _, right) if syntax.joins => {
            (left, Relation::Equal, Some(right))
        }
        WrittenCondition::Related(left, relation, right) => (left, relation, Some(right)),
    };
    let role = match relation {
        Relation::Matches => TermRole::Pattern,
        _ => TermRole::Built,
    };
    ReadCondition {
        left: checker.read(&syntax.terms[left], TermRole::Built),
        relation,
        right: right.map(|term| {
            (
                checker.read(&syntax.terms[term], role),
                syntax.terms.root(term).name,
            )
        }),
    }
}

fn choose_condition(checker: &mut TermChecker<'_>, read: ReadCondition<'_>) -> Condition {
    let ReadCondition {
        left,
        relation,
        right,
    } = read;
    let (left, right) = match right {
        Some((right, head)) => {
            let sort = checker.common_sort(left, right);
            let left = checker.choose(left, sort, Asker::Inner);
            match relation {
                Relation::Matches => (left, pattern(checker, right, sort, Asker::Compared, head)),
                _ => (left, checker.choose(right, sort, Asker::Compared)),
            }
        }
        None => {
            let (truth, sort) = truth(checker, left);
            let left = checker.choose(left, sort, Asker::Condition);
            (left, Expr::from_iter([(truth, 0)]))
        }
    };
    Condition {
        left,
        relation,
        right,
    }
}

/// What a condition must rewrite to, and its sort. A file's own `Bool` and `true` come first.
fn truth(checker: &TermChecker<'_>, condition: ReadTerm<'_>) -> (Head, TermSort) {
    let system = &checker.signature.system;
    let own = checker.signature.constant("true").and_then(|symbol| {
        let sort =
            Some(system.decl(symbol).sort).filter(|&sort| system.sort(sort).name == "Bool")?;
        Some((Head::Symbol(symbol), system.term_sort(sort)))
    });
    own.filter(|&(_, sort)| checker.can_have_sort(condition, sort))
        .unwrap_or((Builtin::True.into(), Element::Bool.into()))
}

fn pattern(
    checker: &mut TermChecker<'_>,
    term: ReadTerm<'_>,
    sort: TermSort,
    place: Asker,
    head: Span,
) -> Expr {
    let pattern = checker.choose(term, sort, place);
    let size = pattern.root().size();
    if size > limits::PATTERN_DEPTH {
        let mut depths = Vec::<usize>::new();
        for part in pattern.root().subterms() {
            let first = depths.len() - part.args_reversed().count();
            let below = depths.drain(first..).max();
            depths.push(below.unwrap_or(0) + 1);
        }
        checker.limit(
            head,
            depths[0],
            "levels in a pattern",
            limits::PATTERN_DEPTH,
        );
    }
    checker.limit(head, size, "symbols in a pattern", limits::PATTERN_SIZE);
    pattern
}

/// As in mCRL2, a variable of sort `Pos` or `Nat` matches no other number. Each of the last pattern
/// that could meet one gets a condition, to go after so many of the rule's own.
fn add_bounds(checker: &mut TermChecker<'_>, bounds: &mut Vec<(usize, Condition)>, after: usize) {
    let mut narrow = mem::take(&mut checker.found.narrow);
    narrow.sort_unstable();
    narrow.dedup();
    let bound = |(variable, width): (VariableId, Width)| {
        let mut left = Expr::from_iter([(Head::Variable(variable), 0)]);
        left.push_number(&u8::from(width == Width::Pos).into());
        left.push(Builtin::GreaterEqual.into(), 2);
        Condition {
            left,
            relation: Relation::Equal,
            right: Expr::from_iter([(Builtin::True.into(), 0)]),
        }
    };
    bounds.extend(narrow.into_iter().map(|entry| (after, bound(entry))));
}
