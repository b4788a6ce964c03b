//! A functional module for Maude, with a `reduce` command for each input term.

mod flat;
mod natives;

use super::formats::{add_rules, signature};
use super::names::{Kind, Naming};
use super::prepare::has_builtins;
use super::renamed::Renamed;
use super::{Lines, Results};
use crate::patterns::{Budget, Index};
use crate::{Builtin, Core, Expr, Notation, Openness, Relation, Rule, SortId, Symbol, System};
use flat::Flat;

/// Words that would make a statement ambiguous, or end the module.
const KEYWORDS: [&str; 4] = ["if", "endfm", "eof", "in"];
/// What the predefined modules that may be imported declare.
const TRUTH: [&str; 5] = ["true", "false", "then", "else", "fi"];
const NAT: [&str; 15] = [
    "0", "s", "not", "and", "or", "xor", "implies", "quo", "rem", "divides", "sd", "min", "max",
    "gcd", "lcm",
];

/// Its one sort holds numbers and truth values too, and `xor` must not mean both.
const INT: &str = "INT * (op _xor_ : Nat Nat -> Nat to _bitxor_)";

pub(super) fn print(mut system: System, results: Results, notes: &mut Vec<String>) -> Lines {
    system.unknowns_to_constants();
    system.numerals_to_calls();
    let has_builtins = has_builtins(&system);
    if has_builtins {
        system.forget_sorts();
    }
    let mut conditions = system.rules.iter().flat_map(|rule| &rule.conditions);
    let has_unequal = conditions.any(|condition| condition.relation == Relation::Unequal);
    let numbers = [&TRUTH[..], &NAT, &["modExp"]].concat();
    let (import, sorts, symbols): (_, &[&str], Vec<&str>) = match results {
        _ if has_builtins => (Some(INT), &[], [&numbers[..], &["abs", "bitxor"]].concat()),
        Results::Sizes => (Some("NAT"), &["Bool", "Zero", "NzNat", "Nat"], numbers),
        _ if has_unequal => (Some("TRUTH"), &["Bool"], TRUTH.to_vec()),
        _ => (None, &[], Vec::new()),
    };
    let spelling = Naming {
        // An underscore would mark the place of an argument.
        allows: |c| c.is_alphanumeric() || c == '\'',
        joiner: '-',
        fit: if results == Results::Sizes || has_builtins {
            no_numeral
        } else {
            |_, name| name
        },
        reserved_sorts: &[sorts, &KEYWORDS, &["Done"]].concat(),
        reserved: &[&symbols[..], &KEYWORDS].concat(),
        ..Naming::ANY
    };
    let mut renamed = Renamed::new(system, &spelling, notes);
    renamed.system.big_numbers_to_constants();
    let wrapper = renamed.taken.fresh(
        if results == Results::Sizes {
            "size"
        } else {
            "finish"
        },
        '-',
    );
    let done = renamed.taken.fresh("done", '-');
    let flat = Flat::new(&renamed.system, &mut renamed.taken);
    let (system, core) = (&flat.system, Core::new(&renamed.system, Openness::Closed));
    let notation = Notation::new(system);
    // A big number is a constant with no sort.
    let is_written = |it: &Symbol| flat.is_used[it.index()] && system.decl(*it).sort != SortId::ANY;
    let symbols: Vec<_> = system.all_symbols().filter(is_written).collect();

    let mut lines = Lines::default();
    lines.extend([
        "--- Run with `maude -no-banner -no-wrap FILE`. Deep terms need `ulimit -s unlimited`.",
        "set include BOOL off .",
        "set show command off .",
        "",
        "fmod REWRITE-SYSTEM is",
    ]);
    lines.extend(import.map(|module| format!("  protecting {module} .")));
    lines.extend(system.sorts.iter().map(|sort| format!("  sort {sort} .")));
    lines.extend(has_builtins.then_some("  subsorts Int Bool < Term ."));
    lines.gap();
    let by_head = system.rules_by_head();
    for &symbol in &symbols {
        let builtin = Builtin::of(symbol);
        let is_constructor =
            by_head[symbol.index()].is_empty() && !builtin.is_some_and(Builtin::is_native);
        let attribute = if is_constructor { " [ctor]" } else { "" };
        if !matches!(builtin, Some(Builtin::True | Builtin::False)) {
            lines.add(format!(
                "  op {}{attribute} .",
                signature(system, system.decl(symbol))
            ));
        }
    }
    lines.gap();
    let added = system.sorts.first().filter(|_| !flat.variables.is_empty());
    let added = added.map(|sort| {
        (
            sort.name.as_str(),
            flat.variables.iter().map(String::as_str).collect(),
        )
    });
    let variables = renamed.variables_by_sort().chain(added);
    lines.extend(variables.map(|(sort, names)| format!("  vars {} : {sort} .", names.join(" "))));
    lines.gap();
    let (otherwise, others_overlap) = order_of_rules(system);
    if others_overlap {
        lines.add(
            "  --- Some equations overlap. Maude tries them from the top, but does not promise to.",
        );
    }
    add_rules(&mut lines, system, |number, rule| {
        equation(&notation, rule, otherwise[number])
    });
    // Comparisons give truth values, even where no rule names one.
    let truth = [Builtin::False, Builtin::True]
        .map(Builtin::symbol)
        .into_iter()
        .filter(|_| has_builtins);
    let symbols: Vec<_> = truth
        .chain(
            symbols
                .into_iter()
                .filter(|it| it.index() > Builtin::True as usize),
        )
        .collect();
    let is_free = |it: &Symbol| it.index() < renamed.system.symbols.len() && core.is_free(*it);
    let free: Vec<_> = symbols.iter().copied().filter(is_free).collect();
    natives::add(&mut lines, &flat, &free, &mut renamed.taken);
    match results {
        Results::Terms => {}
        Results::Sizes => {
            add_size(&mut lines, system, &symbols, &wrapper);
            lines.extend(has_builtins.then(|| format!("  eq {wrapper}(T:Int) = 1 .")));
        }
        Results::Nothing => {
            lines.extend([
                "".to_owned(),
                "  sort Done .".to_owned(),
                format!("  op {done} : -> Done [ctor] ."),
            ]);
            for sort in &system.sorts {
                lines.add(format!("  op {wrapper} : {sort} -> Done ."));
                lines.add(format!("  eq {wrapper}(T:{sort}) = {done} ."));
            }
        }
    }
    lines.extend(["endfm", ""]);
    for input in &system.inputs {
        let term = notation.show(input.root(), &[]);
        lines.add(match results {
            Results::Terms => format!("reduce {term} ."),
            _ => format!("reduce {wrapper}({term}) ."),
        });
    }
    lines.add("quit");
    lines
}

fn no_numeral(_: Kind, name: String) -> String {
    if name.bytes().all(|byte| byte.is_ascii_digit()) {
        format!("n{name}")
    } else {
        name
    }
}

/// Which rules are the last of their symbol and overlap an earlier one, as `[owise]` can say; and
/// whether any other rule may overlap an earlier one.
fn order_of_rules(system: &System) -> (Vec<bool>, bool) {
    let (index, by_head) = (Index::new(system), system.rules_by_head());
    let mut budget = Budget::new();
    let mut others_overlap = false;
    let otherwise = system.rules.iter().enumerate().map(|(number, rule)| {
        let lhs = rule.lhs.root();
        let earlier = index.overlapping(lhs, number, budget.allow(lhs.size()));
        let overlaps = !earlier.is_ok_and(|earlier| earlier.is_empty());
        let is_last = by_head[rule.head().index()].last() == Some(&number);
        others_overlap |= overlaps && !is_last;
        overlaps && is_last
    });
    (otherwise.collect(), others_overlap)
}

fn equation(notation: &Notation, rule: &Rule, is_otherwise: bool) -> String {
    let attribute = if is_otherwise { " [owise]" } else { "" };
    let show = |term: &Expr| notation.show(term.root(), &rule.variables);
    let (lhs, rhs) = (show(&rule.lhs), show(&rule.rhs));
    let conditions = rule.conditions.iter().map(|condition| {
        let (left, right) = (show(&condition.left), show(&condition.right));
        match condition.relation {
            Relation::Equal => format!("{left} = {right}"),
            Relation::Unequal => format!("{left} =/= {right}"),
            Relation::Matches => format!("{right} := {left}"),
        }
    });
    match conditions.collect::<Vec<_>>().join(" /\\ ") {
        none if none.is_empty() => format!("  eq {lhs} = {rhs}{attribute} ."),
        conditions => format!("  ceq {lhs} = {rhs} if {conditions}{attribute} ."),
    }
}

fn add_size(lines: &mut Lines, system: &System, symbols: &[Symbol], size: &str) {
    lines.gap();
    lines.extend(
        system
            .sorts
            .iter()
            .map(|sort| format!("  op {size} : {sort} -> Nat .")),
    );
    for &symbol in symbols {
        let (term, args) = any_term(system, symbol);
        let sum = args.iter().fold("1".to_owned(), |sum, arg| {
            format!("({sum} + {size}({arg}))")
        });
        lines.add(format!("  eq {size}({term}) = {sum} ."));
    }
}

/// `symbol` applied to variables, and those.
fn any_term(system: &System, symbol: Symbol) -> (String, Vec<String>) {
    let decl = system.decl(symbol);
    let args = decl.args.iter().enumerate();
    let args: Vec<_> =
        (args.map(|(place, &sort)| format!("T{place}:{}", system.sort(sort)))).collect();
    match args.is_empty() {
        true => (decl.name.clone(), args),
        false => (format!("{}({})", decl.name, args.join(", ")), args),
    }
}
