//! `trs FILE` and its flags.

use serde_json::Value;

use crate::support::{Sandbox, tree};

fn keys(object: &Value) -> Vec<&str> {
    let mut keys: Vec<_> = object
        .as_object()
        .unwrap()
        .keys()
        .map(String::as_str)
        .collect();
    keys.sort_unstable();
    keys
}

#[test]
fn results_go_to_standard_output_and_one_line_of_statistics_beside_them() {
    let ran = Sandbox::new()
        .trs("rules.trs")
        .ends(0, &["2 terms, 4 rewrites in "]);
    assert_eq!(ran.out, "S(S(Z))\nPair(Z, Z)\n");
    assert_eq!(ran.err.lines().count(), 1);
}

#[test]
fn terms_on_the_command_line_replace_those_of_the_file() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.trs("rules.trs -e Twice(Z) -e S(Z)").ok(),
        "Z\nS(Z)\n"
    );
    let ran = sandbox
        .trs("rules.trs -e Z -e Twise(Z)")
        .ends(1, &["-e:1:1", "Twice"]);
    assert_eq!(ran.out, "");
}

#[test]
fn a_dash_reads_standard_input() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.shell("trs - --print size < rules.trs").ok(),
        "3\n3\n"
    );
    sandbox
        .shell("echo 'sort T = struct A; input B;' | trs -")
        .ends(1, &["<stdin>:1:26"]);
    sandbox
        .shell("echo 'sort T = struct A;' | trs -")
        .ends(1, &["no input term", "-e"]);
}

#[test]
fn a_guess_at_the_encoding_of_a_name_is_told() {
    let sandbox = Sandbox::new();
    let run = |text: &str| sandbox.shell(&format!("printf '{text}' | trs -"));
    let in_a_name = run(r"sort T = \351; input \351;").ends(0, &["Windows-1252"]);
    assert_eq!(in_a_name.out, "é\n");
    assert!(
        !run(r"sort T = A; input A; %% \351")
            .ends(0, &[])
            .err
            .contains("Windows")
    );
}

#[test]
fn json_has_the_keys_that_print_and_the_engine_ask_for() {
    let sandbox = Sandbox::new();
    for (flags, more) in [
        ("", &["normal_form"][..]),
        ("--print size", &["size"]),
        ("--print none", &[]),
        (
            "--print none --engine sim --schedule paper",
            &["gpu_rewrites", "launches", "peak_nodes", "sweeps"],
        ),
    ] {
        let out = sandbox
            .trs(&format!("examples/peano.trs --json {flags}"))
            .ok();
        let object: Value = serde_json::from_str(&out).unwrap();
        let mut expected = [&["compile_seconds", "engine", "rewrites", "seconds"], more].concat();
        expected.sort_unstable();
        assert_eq!(keys(&object), expected);
        assert_eq!(object["rewrites"], 11);
    }
}

#[test]
fn a_size_may_be_beyond_64_bits() {
    let out = Sandbox::new()
        .trs(&format!("rules.trs -e {} --print size --json", tree(99)))
        .ok();
    assert!(
        out.ends_with(",\"size\":1267650600228229401496703205375}\n"),
        "{out}"
    );
}

#[test]
fn a_simulation_is_not_timed() {
    let ran = Sandbox::new().trs("examples/peano.trs --engine sim --schedule paper");
    ran.ends(0, &["11 rewrites on sim", "not a GPU"]);
}

#[test]
fn wrong_usage_is_status_2() {
    let sandbox = Sandbox::new();
    sandbox.trs("").ends(2, &["Usage"]);
    sandbox.trs("--json").ends(2, &["<FILE>"]);
    for flags in [
        "--threads 0",
        "--max-memory lots",
        "--timeout 0",
        "--engine fast",
        "--ptx x",
    ] {
        let flag = flags.split(' ').next().unwrap();
        sandbox.trs(&format!("rules.trs {flags}")).ends(2, &[flag]);
    }
}

#[test]
fn a_misspelt_subcommand_gets_a_hint() {
    let sandbox = Sandbox::new();
    sandbox.trs("proflie rules.trs").ends(2, &["profile"]);
    sandbox.trs("docter").ends(2, &["`trs doctor`"]);
    sandbox.trs("run rules.trs").ends(2, &["`trs FILE`"]);
    sandbox
        .trs("--json trace rules.trs")
        .ends(2, &["`trace` must come first"]);
    sandbox
        .trs("rules.trs Twice(Z)")
        .ends(2, &["`Twice(Z)`", "-e"]);
}

#[test]
fn the_command_describes_itself() {
    let sandbox = Sandbox::new();
    assert_eq!(
        sandbox.trs("--version").ok(),
        format!("trs {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(sandbox.trs("--help").ok().contains("Examples:"));
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.trs(&format!("completions {shell}")).ok();
        assert!(
            script.contains("max-rewrites") && script.contains("profile"),
            "{shell}"
        );
    }
}
