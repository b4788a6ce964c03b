//! Programs for Maude and Haskell: their text, and what they print when run.

use std::fs;
use std::process::{Command, Stdio};

use trs_lang::{Results, System, Target, TermParser, convert};

use crate::load;

/// Rule order, a repeated variable, a stuck term, a shared call, conditions that bind, a defined
/// symbol in a pattern, a constant with conditions, and names that neither language can take.
const RULES: &str = r#"
(format CTRS oriented)
(fun |0| 0) (fun s 1) (fun |"é\| 2) (fun - 1) (fun where 2) (fun split_up 1) (fun true 0)
(rule (- (s x)) x)
(rule (where x x) |0|)
(rule (where (- x) y) y)
(rule (where x y) (|"é\| (- y) (- y)))
(rule (split_up x) z (= (where x (s x)) (|"é\| z z)))
(rule true (s |0|) (= (- |0|) |0|))
(rule true |0| (= |0| |0|))
"#;
const INPUTS: [&str; 4] = [
    "(where (- 0) (- 0))",
    "(where (- 0) true)",
    "(where (s 0) 0)",
    "(split_up (s 0))",
];

fn system() -> System {
    let mut system = load(RULES);
    let parser = TermParser::new(&system);
    system.inputs = INPUTS
        .iter()
        .map(|text| parser.parse("input", text).unwrap())
        .collect();
    system
}

fn run(command: &[&str], file: &str, system: &System, target: Target) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(file);
    fs::write(&path, convert(system, target).unwrap().text).unwrap();
    let output = Command::new(command[0])
        .args(&command[1..])
        .arg(path)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    String::from_utf8(output.stdout)
        .unwrap()
        .lines()
        .map(str::to_owned)
        .collect()
}

#[test]
fn programs_read_well() {
    for (name, target) in [
        ("maude", Target::Maude(Results::Terms)),
        ("haskell", Target::Haskell(Results::Terms)),
    ] {
        insta::assert_snapshot!(name, convert(&system(), target).unwrap().text);
    }
}

#[test]
#[ignore = "needs maude"]
fn maude_agrees() {
    let results = |system: &System, results| -> Vec<String> {
        let lines = run(
            &["maude", "-no-banner", "-no-wrap"],
            "a.maude",
            system,
            Target::Maude(results),
        );
        let results = lines
            .iter()
            .filter_map(|line| line.strip_prefix("result ")?.split_once(": "));
        results.map(|(_, term)| term.to_owned()).collect()
    };
    assert_eq!(
        results(&system(), Results::Terms),
        ["0", "0", "''é-backslash(minus(0), minus(0))", "s(0)"]
    );
    assert_eq!(results(&system(), Results::Sizes), ["1", "1", "5", "2"]);
    assert_eq!(results(&system(), Results::Nothing), ["done"; 4]);
    let unequal = load(
        "sort Bool = true | a | f(Bool); var X : Bool; eqn f(X) = true if X != true; input f(a); f(true);",
    );
    assert_eq!(results(&unequal, Results::Terms), ["true-2", "f(true-2)"]);
}

#[test]
#[ignore = "needs ghc"]
fn haskell_agrees() {
    let results = |results| {
        run(
            &["runghc", "--ghc-arg=-w"],
            "A.hs",
            &system(),
            Target::Haskell(results),
        )
    };
    assert_eq!(
        results(Results::Terms),
        ["|0|", "|0|", r#"(|"é\| (- |0|) (- |0|))"#, "(s |0|)"]
    );
    assert_eq!(results(Results::Sizes), ["1", "1", "5", "2"]);
    assert_eq!(results(Results::Nothing), ["done"; 4]);
}
