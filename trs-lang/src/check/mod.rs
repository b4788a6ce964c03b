//! From [`Syntax`] to a [`System`]: names, arities, sorts, variables and the stated limits.

mod declarations;
mod direct;
mod inputs;
mod reach;
mod rules;
mod signature;
mod sorts;
mod terms;
mod variables;

use rustc_hash::FxHashSet;

use crate::problem::{Problem, Problems};
use crate::source::{Sources, Span};
use crate::syntax::{NodeKind, Syntax, WrittenNode};
use crate::{
    Expr, Format, Rule, SortKind, Symbol, SymbolDecl, SymbolKind, System, TermSort, Variable,
    limits,
};
use declarations::Declarer;
pub(crate) use direct::DirectTerm;
use rules::Verdict;
pub(crate) use signature::Signature;
use sorts::LoneName;
use terms::TermChecker;
use variables::Variables;

/// A system, with where its parts were written.
pub(crate) struct Checked {
    pub system: System,
    pub rule_spans: Vec<Span>,
    /// For each symbol that is not built in.
    pub symbol_spans: Vec<Span>,
}

/// Returns nothing if there are problems, old or new.
pub(crate) fn system(
    format: Format,
    syntax: &Syntax,
    sources: &Sources,
    problems: &mut Problems,
) -> Option<Checked> {
    if let Some(excess) = syntax.rules.get(limits::RULES) {
        problems.push(Problem::past_limit(excess.span, "rules", limits::RULES));
        return None;
    }
    let check = |lone_name, problems: &mut Problems| {
        let mut declarer = Declarer::new(format, syntax, sources, problems);
        declarer.declare(lone_name)?;
        terms(declarer)
    };
    // A file that is right in the paper's format, which has no aliases, keeps that meaning.
    if format == Format::Trs
        && syntax.has_lone_names()
        && syntax.is_plain()
        && let Some(plain) = check(LoneName::Constructor, &mut Problems::default())
        && (plain.system.sorts.iter()).all(|sort| sort.kind == SortKind::Declared)
    {
        return problems.is_empty().then_some(plain);
    }
    check(LoneName::Alias, problems)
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
    let term = inputs::check(&mut checker, syntax.terms.nodes());
    problems.is_empty().then_some(term)
}

/// Checks the rules and inputs of a file whose declarations are right.
fn terms(mut declarer: Declarer<'_, '_>) -> Option<Checked> {
    find_numerals(&mut declarer);
    declare_overloads(&mut declarer);
    let Declarer {
        syntax,
        sources,
        problems,
        mut signature,
        places,
        variables,
        ..
    } = declarer;

    let (mut rules, mut blocked) = (Vec::with_capacity(syntax.rules.len()), Vec::new());
    let mut checker = TermChecker::new(sources, &signature, &variables, problems);
    for (index, written) in syntax.rules.iter().enumerate() {
        match rules::check(&mut checker, syntax, index) {
            Verdict::Rule(rule, variables) => rules.push((rule, variables, written.span)),
            Verdict::Blocked(heads, feature, span) => {
                blocked.extend(heads.into_iter().map(|head| (head, feature, span)));
            }
            Verdict::Overloads(_) | Verdict::Nothing => {}
        }
    }
    let runnable = rules.iter().map(|(rule, ..)| rule);
    signature.system.unrunnable =
        reach::unrunnable(&signature.system, runnable, blocked, &places, sources);
    rules.retain(|(rule, ..)| signature.system.obstacle(rule.head()).is_none());

    let mut checker = TermChecker::new(sources, &signature, &variables, problems);
    let inputs = syntax.inputs.iter();
    let inputs = inputs.map(|&term| inputs::check(&mut checker, &syntax.terms[term]));
    let inputs = inputs.collect();

    let complete = |(rule, variables, span): (Rule, Vec<(String, TermSort)>, Span)| {
        let variable = |(name, sort)| Variable {
            name,
            sort: signature.list_sort(sort),
        };
        let variables = variables.into_iter().map(variable).collect();
        (Rule { variables, ..rule }, span)
    };
    let (rules, rule_spans) = rules.into_iter().map(complete).unzip();
    problems.is_empty().then_some(Checked {
        system: System {
            rules,
            inputs,
            ..signature.system
        },
        rule_spans,
        symbol_spans: places,
    })
}

fn roots(syntax: &Syntax) -> impl Iterator<Item = WrittenNode> {
    syntax.rules.iter().map(|rule| syntax.terms.root(rule.lhs))
}

/// Literals are needed to resolve the rules, so here only names tell which symbols have rules.
fn find_numerals(declarer: &mut Declarer<'_, '_>) {
    let (signature, sources) = (&declarer.signature, declarer.sources);
    let heads = roots(declarer.syntax).map(|root| (sources.text(root.name), root.arity()));
    let defined: FxHashSet<_> = heads.collect();
    let maps = (signature.system.declared().iter()).filter(|decl| decl.kind == SymbolKind::Map);
    let maps: FxHashSet<_> = maps
        .map(|decl| (decl.name.as_str(), decl.args.len()))
        .collect();
    let has_rules = |symbol: Symbol| {
        let decl = signature.system.decl(symbol);
        let key = (decl.name.as_str(), decl.args.len());
        defined.contains(&key) && !maps.contains(&key)
    };
    declarer.signature.numerals = signature.system.numerals_given(has_rules);
}

/// Adds a symbol for each built-in that the file has rules for, at each of their sorts.
fn declare_overloads(declarer: &mut Declarer<'_, '_>) {
    let (syntax, sources, signature) = (declarer.syntax, declarer.sources, &mut declarer.signature);
    let mut candidates = Vec::new();
    for (index, root) in roots(syntax).enumerate() {
        let meanings = signature.find(sources.text(root.name));
        let (builtin, is_declared) = match root.form {
            NodeKind::Operator(builtin) => (Some(builtin), false),
            _ => (meanings.builtin, !meanings.symbols.is_empty()),
        };
        candidates.extend(builtin.map(|_| index));
        if let Some(builtin) = builtin.filter(|_| !is_declared) {
            signature.allow_own(builtin);
        }
    }
    let mut ignored = Problems::full();
    let mut checker = TermChecker::new(sources, signature, &declarer.variables, &mut ignored);
    let operations = candidates.into_iter().filter_map(|index| {
        match rules::check(&mut checker, syntax, index) {
            Verdict::Overloads(operation) => {
                Some((operation, syntax.terms.root(syntax.rules[index].lhs).name))
            }
            _ => None,
        }
    });
    for (operation, place) in operations.collect::<Vec<_>>() {
        let builtin = operation.builtin;
        if signature.overload(builtin, operation.args[0]).is_some() {
            continue;
        }
        if declarer.places.len() == limits::SYMBOLS {
            return (declarer.problems).push(Problem::past_limit(
                place,
                "symbols",
                limits::SYMBOLS,
            ));
        }
        let args = operation.args.into_iter();
        let decl = SymbolDecl {
            name: builtin.name().to_owned(),
            args: args.map(|sort| signature.list_sort(sort)).collect(),
            sort: signature.list_sort(operation.result),
            kind: SymbolKind::Overload(builtin),
        };
        signature.add(decl);
        declarer.places.push(place);
    }
}
