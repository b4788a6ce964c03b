//! Each stated limit admits its value and refuses the next, and size alone breaks nothing.

use std::fs;

use trs_lang::{Document, Results, Target, TermParser, convert, limits, load_bytes, load_file};

use crate::load;

fn list(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn nest(depth: usize, open: &str, leaf: &str) -> String {
    format!("{}{leaf}{}", open.repeat(depth), ")".repeat(depth))
}

fn assert_limit(limit: usize, what: &str, text: impl Fn(usize) -> String) {
    load(&text(limit));
    let errors = load_bytes("test", text(limit + 1).as_bytes()).unwrap_err();
    let messages: Vec<_> = errors.iter().map(|error| error.message.clone()).collect();
    assert_eq!(messages, [format!("too many {what}: the limit is {limit}")]);
}

/// A term of `size` nodes that is shallow, and whose leaves are `leaf`.
fn bushy(size: usize, leaf: &mut impl FnMut() -> String) -> String {
    match size {
        1 => leaf(),
        2 => format!("s({})", leaf()),
        _ => format!(
            "p({},{})",
            bushy(size / 2, leaf),
            bushy(size - 1 - size / 2, leaf)
        ),
    }
}

#[test]
fn limits_on_declarations() {
    assert_limit(limits::SORTS, "sorts", |n| {
        format!("sort {}", list(n, "", |i| format!("S{i};")))
    });
    assert_limit(limits::SYMBOLS, "symbols", |n| {
        format!("sort T = {};", list(n, "|", |i| format!("c{i}")))
    });
    assert_limit(limits::ARITY, "arguments", |n| {
        format!("(format TRS)(fun f {n})")
    });
    assert_limit(limits::ARITY, "arguments", |n| {
        format!("(RULES a -> f({}))", list(n, ",", |_| "a".into()))
    });
    assert_limit(limits::NAME_LENGTH, "characters in a name", |n| {
        format!("sort T = {};", "é".repeat(n))
    });
}

#[test]
fn limits_on_sorts_and_literals() {
    assert_limit(limits::SORT_DEPTH, "levels in a sort", |n| {
        format!("map c : {};", nest(n, "List(", "Nat"))
    });
    assert_limit(limits::SORT_DEPTH, "levels in a sort", |n| {
        format!(
            "sort L0; {} map c : L0;",
            list(n, "", |i| format!("L{} = List(L{i});", i + 1))
        )
    });
    assert_limit(
        limits::SUCCESSORS,
        "successors in the literals of rules",
        |n| format!("sort N = Z | S(N) | a | b; eqn a = 7; b = {};", n - 7),
    );
}

#[test]
fn limits_on_rules() {
    assert_limit(limits::RULES, "rules", |n| {
        format!("(RULES {})", "a->b ".repeat(n))
    });
    let deep = |n: usize| nest(n - 1, "s(", "a");
    assert_limit(limits::PATTERN_DEPTH, "levels in a pattern", |n| {
        format!("(RULES {} -> a)", deep(n))
    });
    assert_limit(limits::PATTERN_DEPTH, "levels in a pattern", |n| {
        format!("(RULES b -> a | a == {})", deep(n))
    });
    assert_limit(limits::PATTERN_SIZE, "symbols in a pattern", |n| {
        format!("(RULES {} -> a)", bushy(n, &mut || "a".into()))
    });
    assert_limit(limits::VARIABLES, "variables in a rule", |n| {
        let variables = |separator| list(n - 1, separator, |i| format!("x{i}"));
        format!(
            "(VAR y {})(RULES f(y, g({})) -> y)",
            variables(" "),
            variables(",")
        )
    });
    assert_limit(limits::CONDITIONS, "conditions in a rule", |n| {
        format!("(RULES a -> b | {})", list(n, ",", |_| "b == b".into()))
    });
}

#[test]
fn limits_on_files() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: String| {
        fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    let include = |level: usize| format!("#include \"{level}\"\n");
    file("0", String::new());
    for level in 1..=limits::INCLUDE_DEPTH {
        file(&level.to_string(), include(level - 1));
    }
    let outcome = |body: String| {
        let loaded = load_file(&file("main", format!("REC-SPEC Main\n{body}END-SPEC")));
        loaded
            .err()
            .map(|errors| errors.iter().next().unwrap().message.clone())
    };
    assert_eq!(outcome(include(limits::INCLUDE_DEPTH - 1)), None);
    assert!(
        outcome(include(limits::INCLUDE_DEPTH))
            .unwrap()
            .contains("files within each other")
    );
    assert_eq!(outcome(include(0).repeat(limits::FILES - 1)), None);
    assert!(
        outcome(include(0).repeat(limits::FILES))
            .unwrap()
            .contains("too many files:")
    );

    let huge = file("huge", String::new());
    let sparse = fs::File::options().write(true).open(&huge).unwrap();
    sparse.set_len(limits::TEXT_BYTES as u64 + 1).unwrap();
    assert!(
        load_file(&huge)
            .unwrap_err()
            .to_string()
            .contains("larger than the limit")
    );
}

/// A test's thread has 2 MiB of stack, which any recursion on this depth would overflow.
#[test]
fn depth_is_bounded_by_memory_alone() {
    const DEPTH: usize = 200_000;
    let term = nest(DEPTH, "s(", "z");
    let text = format!("sort T = z | s(T) | f(T); var x : T; eqn f(x) = {term}; input {term};");
    let document = Document::from_bytes("test", text.as_bytes()).unwrap();
    assert_eq!(document.warnings().diagnostics.iter().count(), 0);
    let system = document.system();
    assert_eq!(system.show_term(system.inputs[0].root(), &[]), term);
    assert!(TermParser::new(system).parse("-e", &term).unwrap() == system.inputs[0]);
    for target in [Target::Rec, Target::Ari] {
        assert!(load(&convert(system, target).unwrap().text).rules[0].rhs == system.rules[0].rhs);
    }
    for target in [
        Target::Maude(Results::Terms),
        Target::Haskell(Results::Terms),
    ] {
        assert!(convert(system, target).unwrap().text.len() > 2 * term.len());
    }
}

#[test]
fn errors_on_a_huge_line_are_few_and_short() {
    let start = format!("sort T = z | s(T); input {}", "s(".repeat(1_000_000));
    let text = format!("{start}zz{};", ")".repeat(1_000_000));
    let errors = load_bytes("test", text.as_bytes()).unwrap_err();
    let message = errors.to_string();
    assert!(
        message.contains(&format!("test:1:{}", start.len() + 1)),
        "{message}"
    );
    assert!(
        message.contains("s(s(zz))") && message.len() < 600,
        "{message}"
    );

    let errors = load_bytes(
        "test",
        format!("sort T = z; input {}", "y;".repeat(100_000)).as_bytes(),
    )
    .unwrap_err();
    assert_eq!(errors.iter().count(), limits::ERRORS);
    assert!(errors.to_string().ends_with("Only the first 20 are shown."));
}

#[test]
fn a_large_table_is_checked_in_full() {
    const SIDE: usize = 100;
    let constants = list(SIDE, "|", |i| format!("c{i}"));
    let rows = list(SIDE * SIDE - 1, "\n", |i| {
        format!("f(c{}, c{}) = c0;", i / SIDE, i % SIDE)
    });
    let text = format!("sort T = {constants} | f(T, T); eqn {rows}\n f(c7, c7) = c1;");
    let warnings = Document::from_bytes("test", text.as_bytes())
        .unwrap()
        .warnings();
    let helps: Vec<_> = warnings
        .diagnostics
        .iter()
        .map(|warning| warning.help.clone().unwrap())
        .collect();
    let expected = [
        "none matches `f(c99, c99)`, so that term is stuck",
        "the rule at line 708 comes first and takes every term that it matches",
    ];
    assert_eq!(helps, expected);
    assert!(warnings.complete);
}

/// The rules say that some pigeon has no hole or some hole has two. That covers every case, but any
/// proof by case splits is exponential.
#[test]
fn a_hard_question_is_given_up() {
    const HOLES: usize = 12;
    const PLACES: usize = HOLES * (HOLES + 1);
    let rule = |value: &str, is_fixed: &dyn Fn(usize) -> bool| {
        let args = list(PLACES, ",", |i| {
            if is_fixed(i) {
                value.into()
            } else {
                format!("x{i}")
            }
        });
        format!("f({args}) = no;\n")
    };
    let mut rules = list(HOLES + 1, "", |pigeon| rule("no", &|i| i / HOLES == pigeon));
    for a in 0..PLACES {
        rules.extend(
            (a + HOLES..PLACES)
                .step_by(HOLES)
                .map(|b| rule("yes", &|i| i == a || i == b)),
        );
    }
    let (sorts, variables) = (
        list(PLACES, ",", |_| "B".into()),
        list(PLACES, ",", |i| format!("x{i}")),
    );
    let text = format!("sort B = yes | no | f({sorts}); var {variables} : B; eqn {rules}");
    let warnings = Document::from_bytes("test", text.as_bytes())
        .unwrap()
        .warnings();
    assert!(!warnings.complete);
    assert_eq!(warnings.diagnostics.iter().count(), 0);
}
