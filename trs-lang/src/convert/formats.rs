//! The formats that can be read back: the paper's, REC and ARI.

use super::conditions::{refuse_bindings, to_comparisons, to_one_relation};
use super::names::Naming;
use super::prepare::without_builtins;
use super::renamed::Renamed;
use super::sections::declarations;
use super::{Lines, Refusal};
use crate::parse::is_letter;
use crate::print::{is_unprintable, spell};
use crate::{Format, Notation, Relation, Rule, SymbolDecl, System};

/// The rules, with an empty line where the head changes after several rules.
pub(super) fn add_rules(lines: &mut Lines, system: &System, show: impl Fn(usize, &Rule) -> String) {
    let (mut numbers, mut previous) = (0.., 0);
    for group in system.rules.chunk_by(|a, b| a.head() == b.head()) {
        if previous > 1 || previous == 1 && group.len() > 1 {
            lines.gap();
        }
        previous = group.len();
        lines.extend(
            group
                .iter()
                .zip(&mut numbers)
                .map(|(rule, number)| show(number, rule)),
        );
    }
}

/// Adds the rules and returns the input terms.
pub(super) fn add_terms(
    lines: &mut Lines,
    system: &System,
    indent: &str,
    end: &str,
) -> Vec<String> {
    let notation = Notation::new(system);
    add_rules(lines, system, |_, rule| {
        let text = notation.show_rule(rule);
        format!("{indent}{text}{end}")
    });
    system
        .inputs
        .iter()
        .map(|input| notation.show(input.root(), &[]))
        .collect()
}

pub(super) fn argument_sorts<'a>(system: &'a System, decl: &SymbolDecl) -> Vec<&'a str> {
    decl.args
        .iter()
        .map(|sort| system.sort(*sort).name.as_str())
        .collect()
}

pub(super) fn trs(mut system: System, notes: &mut Vec<String>) -> Lines {
    system.format = Format::Trs;
    let spelling = Naming {
        allows: |c| is_letter(c) || c == '\'',
        variables_apart: true,
        has_overloads: true,
        ..Naming::ANY
    };
    let renamed = Renamed::new(system, &spelling, notes);
    let mut lines = declarations(&renamed);
    lines.add("eqn");
    let inputs = add_terms(&mut lines, &renamed.system, "  ", ";");
    if !inputs.is_empty() {
        lines.extend(["", "input"]);
        lines.extend(inputs.iter().map(|input| format!("  {input};")));
    }
    lines
}

/// In the spelling of 2019.
pub(super) fn rec(mut system: System, notes: &mut Vec<String>) -> Result<Lines, Refusal> {
    const KEYWORDS: [&str; 7] = ["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "META"];
    without_builtins(&mut system, "REC")?;
    refuse_bindings(&system, "REC")?;
    to_comparisons(&mut system, notes);
    system.format = Format::Rec;
    let spelling = Naming {
        allows: |c| is_letter(c) || c == '\'' || c == '"',
        reserved_sorts: &KEYWORDS,
        reserved: &KEYWORDS,
        ..Naming::ANY
    };
    let renamed = Renamed::new(system, &spelling, notes);
    let system = &renamed.system;
    let by_head = system.rules_by_head();

    let mut lines = Lines::default();
    lines.extend(["REC-SPEC Converted", "SORTS"]);
    lines.extend(system.sorts.iter().map(|sort| format!("  {sort}")));
    for (section, constructors) in [("CONS", true), ("OPNS", false)] {
        lines.add(section);
        for (decl, _) in system
            .symbols
            .iter()
            .zip(&by_head)
            .skip(crate::Builtin::COUNT)
            .filter(|(_, rules)| rules.is_empty() == constructors)
        {
            lines.add(format!("  {}", signature(system, decl)));
        }
    }
    lines.add("VARS");
    lines.extend(
        renamed
            .variables_by_sort()
            .map(|(sort, names)| format!("  {} : {sort}", names.join(" "))),
    );
    lines.add("RULES");
    let inputs = add_terms(&mut lines, system, "  ", "");
    lines.add("EVAL");
    lines.extend(inputs.iter().map(|input| format!("  {input}")));
    lines.add("END-SPEC");
    Ok(lines)
}

/// `name : A B -> C`, as in REC and Maude.
pub(super) fn signature(system: &System, decl: &SymbolDecl) -> String {
    let mut words = vec![decl.name.as_str(), ":"];
    words.extend(argument_sorts(system, decl));
    words.extend(["->", &system.sort(decl.sort).name]);
    words.join(" ")
}

pub(super) fn ari(mut system: System, notes: &mut Vec<String>) -> Result<Lines, Refusal> {
    without_builtins(&mut system, "ARI")?;
    system.format = Format::Ari;
    let relation = to_one_relation(&mut system)?;
    // Without sorts, variables of one name need not be told apart.
    system.forget_sorts();
    let spelling = Naming {
        allows: |c| c != '|' && !is_unprintable(c),
        ..Naming::ANY
    };
    let system = &Renamed::new(system, &spelling, notes).system;

    let mut lines = Lines::default();
    lines.add(match relation {
        None => "(format TRS)",
        Some(Relation::Matches) => "(format CTRS oriented)",
        Some(_) => "(format CTRS join)",
    });
    for decl in system.declared() {
        lines.add(format!(
            "(fun {} {})",
            spell(Format::Ari, &decl.name),
            decl.args.len()
        ));
    }
    lines.gap();
    let inputs = add_terms(&mut lines, system, "", "");
    if !inputs.is_empty() {
        lines.gap();
        lines.extend(inputs.iter().map(|input| format!("; input: {input}")));
    }
    Ok(lines)
}
