//! A functional module for Maude, with a `reduce` command for each input term.

use super::formats::{add_rules, signature};
use super::names::{Kind, Renamed, Spelling};
use super::{Lines, Results};
use crate::patterns::{Budget, Index};
use crate::{Expr, Format, Notation, Relation, Rule, System};

/// Words that would make a statement ambiguous, or end the module.
const KEYWORDS: [&str; 4] = ["if", "endfm", "eof", "in"];
/// What the predefined modules that may be imported declare.
const TRUTH: [&str; 5] = ["true", "false", "then", "else", "fi"];
const NAT: [&str; 15] = [
    "0", "s", "not", "and", "or", "xor", "implies", "quo", "rem", "divides", "sd", "min", "max",
    "gcd", "lcm",
];

pub(super) fn print(system: &System, results: Results, notes: &mut Vec<String>) -> Lines {
    let mut conditions = system.rules.iter().flat_map(|rule| &rule.conditions);
    let has_unequal = conditions.any(|condition| condition.relation == Relation::Unequal);
    let (import, sorts, symbols): (_, &[&str], Vec<&str>) = match results {
        Results::Sizes => (
            Some("NAT"),
            &["Bool", "Zero", "NzNat", "Nat"],
            [&TRUTH[..], &NAT, &["modExp"]].concat(),
        ),
        _ if has_unequal => (Some("TRUTH"), &["Bool"], TRUTH.to_vec()),
        _ => (None, &[], Vec::new()),
    };
    let spelling = Spelling {
        // An underscore would mark the place of an argument.
        allows: |c| c.is_alphanumeric() || c == '\'',
        joiner: '-',
        fit: if results == Results::Sizes {
            no_numeral
        } else {
            |_, name| name
        },
        reserved_sorts: &[sorts, &KEYWORDS, &["Done"]].concat(),
        reserved: &[&symbols[..], &KEYWORDS].concat(),
        variables_apart: false,
    };
    // Maude's prefix terms are written like those of REC.
    let system = System {
        format: Format::Rec,
        ..system.clone()
    };
    let mut renamed = Renamed::new(system, &spelling, notes);
    let wrapper = renamed.taken.fresh(
        if results == Results::Sizes {
            "size"
        } else {
            "finish"
        },
        '-',
    );
    let done = renamed.taken.fresh("done", '-');
    let system = &renamed.system;
    let notation = Notation::new(system);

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
    lines.gap();
    for (decl, rules) in system
        .symbols
        .iter()
        .zip(system.rules_by_head())
        .skip(crate::Builtin::COUNT)
    {
        let attribute = if rules.is_empty() { " [ctor]" } else { "" };
        lines.add(format!("  op {}{attribute} .", signature(system, decl)));
    }
    lines.gap();
    lines.extend(
        renamed
            .variables_by_sort()
            .map(|(sort, names)| format!("  vars {} : {sort} .", names.join(" "))),
    );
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
    match results {
        Results::Terms => {}
        Results::Sizes => add_size(&mut lines, system, &wrapper),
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

fn add_size(lines: &mut Lines, system: &System, size: &str) {
    lines.gap();
    lines.extend(
        system
            .sorts
            .iter()
            .map(|sort| format!("  op {size} : {sort} -> Nat .")),
    );
    for decl in system.declared() {
        let args = decl.args.iter().enumerate();
        let args: Vec<_> = args
            .map(|(place, sort)| format!("T{place}:{}", system.sorts[sort.index()]))
            .collect();
        let term = if args.is_empty() {
            decl.name.clone()
        } else {
            format!("{}({})", decl.name, args.join(", "))
        };
        let sum = args.iter().fold("1".to_owned(), |sum, arg| {
            format!("({sum} + {size}({arg}))")
        });
        lines.add(format!("  eq {size}({term}) = {sum} ."));
    }
}
