//! Printing and then parsing gives the same system.

use proptest::test_runner::{Config, RngSeed};
use proptest::{prop_assert_eq, proptest};
use trs_lang::Relation::{Equal, Matches, Unequal};
use trs_lang::{Expr, Format, Head, SortId, System, Target, convert};

use crate::peers::BUILT_INS;
use crate::systems::{AWKWARD, PLAIN, systems};
use crate::{describe, load};

fn round_trip(system: &System, target: Target) -> (System, Vec<String>) {
    let converted = convert(system, target).unwrap();
    (load(&converted.text), converted.notes)
}

fn as_ari(mut system: System) -> System {
    (system.format, system.sorts, system.inputs) = (
        Format::Ari,
        vec![trs_lang::SortDecl::declared("Term")],
        Vec::new(),
    );
    for decl in &mut system.symbols[trs_lang::Builtin::COUNT..] {
        decl.args.fill(SortId(0));
        decl.sort = SortId(0);
    }
    for variable in system.rules.iter_mut().flat_map(|rule| &mut rule.variables) {
        variable.sort = SortId(0);
    }
    system
}

/// The rules, with symbols numbered by first use, which leaves no trace of their names.
fn skeleton(system: &System) -> Vec<String> {
    let mut seen = Vec::new();
    let mut number = |head: Head| {
        let Head::Symbol(symbol) = head else {
            return format!("{head:?}");
        };
        if !seen.contains(&symbol) {
            seen.push(symbol);
        }
        format!(
            "{:?}/{}",
            seen.iter().position(|&other| other == symbol),
            system.arity(symbol)
        )
    };
    let terms = system.rules.iter().flat_map(|rule| {
        let sides = rule
            .conditions
            .iter()
            .flat_map(|condition| [&condition.left, &condition.right]);
        [&rule.lhs, &rule.rhs].into_iter().chain(sides)
    });
    terms
        .map(|term: &Expr| term.root().postfix().map(&mut number).collect())
        .collect()
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn sorted_formats_keep_everything(system in systems(PLAIN, &[Equal, Unequal])) {
        for (target, format) in [(Target::Trs, Format::Trs), (Target::Rec, Format::Rec)] {
            let (again, notes) = round_trip(&system, target);
            prop_assert_eq!(describe(&again), describe(&System { format, ..system.clone() }));
            prop_assert_eq!(notes.len(), 0);
        }
    }

    #[test]
    fn ari_keeps_all_but_sorts(joining in systems(PLAIN, &[Equal]), matching in systems(PLAIN, &[Matches])) {
        for system in [joining, matching] {
            prop_assert_eq!(describe(&round_trip(&system, Target::Ari).0), describe(&as_ari(system)));
        }
    }

    #[test]
    fn renaming_keeps_names_apart(system in systems(AWKWARD, &[Equal])) {
        for target in [Target::Trs, Target::Rec, Target::Ari] {
            prop_assert_eq!(skeleton(&round_trip(&system, target).0), skeleton(&system));
        }
    }
}

fn rules(text: &str, target: Target) -> (Vec<String>, Vec<String>) {
    let (system, notes) = round_trip(&load(text), target);
    (
        system
            .rules
            .iter()
            .map(|rule| system.show_rule(rule))
            .collect(),
        notes,
    )
}

#[test]
fn only_what_must_change_is_renamed() {
    let (rules, notes) = rules("(VAR x)(RULES +(x, plus) -> a-b)", Target::Trs);
    assert_eq!(rules, ["plus_2(x, plus) = a_b"]);
    assert_eq!(
        notes,
        [
            "the symbol `+` is renamed to `plus_2`",
            "the symbol `a-b` is renamed to `a_b`"
        ]
    );
}

#[test]
fn a_variable_gives_way_to_a_constant() {
    let text = "sort T = X() | f(T); var X : T; eqn f(X) = X();";
    assert_eq!(
        rules(text, Target::Trs),
        (vec!["f(X) = X()".to_owned()], Vec::new())
    );
    assert_eq!(rules(text, Target::Rec).0, ["f(X_2) -> X"]);
}

#[test]
fn a_pattern_in_a_condition_is_still_not_rewritten() {
    let (rules, notes) = rules(
        "(VAR x y)(RULES f(x, y) -> x | x == c, x == f(y, c))",
        Target::Rec,
    );
    assert_eq!(
        rules,
        [
            "f(x, y) -> x if x = c and-if matches(y, x) = matched",
            "matches(y, f(y, c)) -> matched"
        ]
    );
    assert_eq!(notes.len(), 1);
}

#[test]
fn mixed_conditions_become_oriented() {
    let (rules, _) = rules(
        "(VAR x y)(RULES f(x) -> y | x -><- f(a), x -> y)",
        Target::Ari,
    );
    assert_eq!(rules, ["(rule (f x) y (= x both) (= (f a) both) (= x y))"]);
}

#[test]
fn ari_gets_the_inputs_as_comments() {
    let converted = convert(&load("sort T = 0 | s(T); input s(0);"), Target::Ari).unwrap();
    assert!(
        converted.text.ends_with("\n; input: (s |0|)\n"),
        "{}",
        converted.text
    );
}

#[test]
fn refusals_name_the_rule_and_the_cause() {
    let refusal = |text, target| convert(&load(text), target).unwrap_err().to_string();
    let unequal = refusal("sort T = a | b;\neqn a = b if b != b;", Target::Ari);
    assert!(
        unequal.starts_with("test:2: a condition with `!=`"),
        "{unequal}"
    );
    let binding = refusal("(VAR x)\n\n(RULES a -> x | b == x)", Target::Rec);
    assert!(
        binding.starts_with("test:3: a condition that binds variables, here `x`"),
        "{binding}"
    );
}

#[test]
fn the_whole_language_comes_back_from_trs() {
    let open = "sort N = struct Z | S(N); var x, y : N; b : Bool; map f : N -> N;
                eqn f(x) = y if S(y) := x; input f(y); if(b, 70000, f(x));";
    for system in [load(BUILT_INS), load(open)] {
        let (again, notes) = round_trip(&system, Target::Trs);
        assert_eq!((describe(&again), notes), (describe(&system), Vec::new()));
    }
}

#[test]
fn a_format_without_built_ins_names_the_first_that_it_meets() {
    for (text, expected) in [
        (
            "map f : Nat;\neqn f = 1 + 1;",
            "test:2: the built-in `+` cannot",
        ),
        ("input 12345678901234567890;", "a built-in number cannot"),
        ("sort T = struct a?is_a;", "the recogniser `is_a` cannot"),
        (
            "sort N = Z | S(N); input S(70000);",
            "a literal for so many",
        ),
    ] {
        for target in [Target::Rec, Target::Ari] {
            let refusal = convert(&load(text), target).unwrap_err().to_string();
            assert!(refusal.starts_with(expected), "{refusal}");
        }
    }
}

#[test]
fn mcrl2_gets_only_what_it_reads() {
    let system = load(
        "sort Nat = struct 0 | succ(Nat) | same(Nat, Nat) | half(Nat); Stream = struct more(Stream);
         map ratio : Int # Int -> Int;
         var x, y : Nat; i, j : Int; s : Stream;
         eqn same(x, x) = 0;
             same(x, y) = succ(0);
             half(succ(succ(x))) = succ(half(x)) if x != 0, x == x;
             ratio(i, j) = i div j + i mod abs(j) + i mod 2;
         input half(y); same(70000, 0);",
    );
    let converted = convert(&system, Target::Mcrl2).unwrap();
    assert_eq!(load(&converted.text).format, Format::Mcrl2);
    insta::assert_snapshot!(converted.text);
}

#[test]
fn mcrl2_is_told_of_order_only_where_it_matters() {
    let notes = |rules: &str| {
        let text = format!("map f : Int -> Int; var n : Int; eqn {rules}");
        convert(&load(&text), Target::Mcrl2).unwrap().notes
    };
    assert_eq!(notes("n <= 0 -> f(n) = n; n >= 0 -> f(n) = -n;"), [""; 0]);
    for rules in [
        "f(0) = 1;\n f(n) = n * f(n - 1);",
        "n > 100 -> f(n) = 1;\n n > 50 -> f(n) = 2;",
    ] {
        let notes = notes(rules).concat();
        assert!(
            notes.contains("test:2 must come after the one at test:1"),
            "{notes}"
        );
    }
}
