//! `trs check`

use std::fs;

use serde_json::{Value, json};

use crate::support::{Sandbox, project};

const HALF: &str = "\
sort Nat = struct Z | S(Nat) | Half(Nat) | Quarter(Nat);
var N : Nat;
eqn Half(Z) = Z;
    Half(S(S(N))) = S(Half(N));
    Quarter(N) = Half(Half(N));
";

#[test]
fn the_examples_get_no_noise() {
    for example in fs::read_dir(project().join("examples")).unwrap() {
        let name = example.unwrap().file_name().into_string().unwrap();
        let ran = Sandbox::new().trs(&format!("check examples/{name}"));
        assert_eq!(ran.ends(0, &["no findings"]).err.lines().count(), 1);
    }
}

#[test]
fn json_has_a_line_for_each_finding_and_only_errors_fail() {
    let sandbox = Sandbox::new();
    sandbox.write("half.trs", HALF);
    let warning: Value = serde_json::from_str(&sandbox.trs("check half.trs --json").ok()).unwrap();
    let expected = json!({
        "severity": "warning", "kind": "missing-case", "file": "half.trs", "line": 3, "column": 5,
        "message": "the rules of `Half` miss a case",
        "help": "none matches `Half(S(Z))`, so that term is stuck",
    });
    assert_eq!(warning, expected);

    sandbox.write("half.trs", &format!("{HALF} input A; B;"));
    let ran = sandbox.trs("check half.trs --json").ends(1, &[]);
    let severity = |line| serde_json::from_str::<Value>(line).unwrap()["severity"].clone();
    assert_eq!(Vec::from_iter(ran.out.lines().map(severity)), ["error"; 2]);
    assert_eq!(ran.err, "");
}

#[test]
fn a_partial_helper_is_a_warning_only_if_an_input_gets_stuck_on_it() {
    let sandbox = Sandbox::new();
    let check = |input: &str, says| {
        sandbox.write("half.trs", &format!("{HALF} input {input};"));
        sandbox.trs("check half.trs").ends(0, &[says]).err
    };
    assert!(check("Quarter(S(S(Z)))", "gets stuck at `Half(S(Z))`").contains("warning"));
    assert!(!check("Quarter(Z)", "no rule matches `Half(S(Z))`").contains("warning"));
}

#[test]
fn a_model_is_told_what_can_be_run() {
    let sandbox = Sandbox::new();
    let model = "map next : Nat -> Nat; next : Bool -> Bool; seen : Set(Nat); old : Nat -> Bool;
        var n : Nat; b : Bool;
        eqn next(n) = n + 1; next(b) = !b;
            seen = {0};
            old(n) = exists m : Nat . m < n;";
    sandbox.write("model.mcrl2", model);
    let notes = [
        "`next(Nat)`, `next(Bool)` can be run",
        "`seen` cannot be run, because of sets at model.mcrl2:4",
        "`old` cannot be run, because of quantifiers at model.mcrl2:5",
    ];
    sandbox.trs("check model.mcrl2").ends(0, &notes);
}
