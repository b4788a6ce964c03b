//! Printing and then parsing gives the same system.

use proptest::test_runner::{Config, RngSeed};
use proptest::{prop_assert_eq, proptest};
use trs_lang::Relation::{Equal, Matches, Unequal};
use trs_lang::{Expr, Format, Head, SortId, System, Target, convert};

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
        Target::Trs,
    );
    assert_eq!(
        rules,
        [
            "f(x, y) = x if x == c, matches(y, x) == matched",
            "matches(y, f(y, c)) = matched"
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
    for target in [Target::Trs, Target::Rec] {
        let binding = refusal("(VAR x)\n\n(RULES a -> x | b == x)", target);
        assert!(
            binding.starts_with("test:3: a condition that binds variables, here `x`"),
            "{binding}"
        );
    }
}
