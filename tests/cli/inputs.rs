//! Input terms with numbers, unknowns, lazy operators and `whr`.

use crate::support::Sandbox;

const RULES: &str = "
    sort N = struct Z | S(N);
    map  spin : Nat;  id : Nat -> Nat;  upto : Nat -> List(Nat);
    var  n, x : Nat;  c : Bool;
    eqn  spin = spin;  id(n) = n;
         upto(n) = if(n == 0, [], n |> upto(Int2Nat(n - 1)));";

/// The normal form and the rewrites of each term.
fn run(rules: &str, terms: &[&str], flags: &str) -> Vec<(String, u64)> {
    let sandbox = Sandbox::new();
    sandbox.write("own.trs", rules);
    sandbox.write("terms", &terms.join("\n"));
    let out = sandbox
        .trs(&format!(
            "own.trs --terms terms --json --max-rewrites 10000000 {flags}"
        ))
        .ok();
    let read = |line| {
        let json: serde_json::Value = serde_json::from_str(line).unwrap();
        let result = json["normal_form"]
            .as_str()
            .map_or_else(|| json["size"].to_string(), String::from);
        (result, json["rewrites"].as_u64().unwrap())
    };
    out.lines().map(read).collect()
}

#[test]
fn only_what_is_needed_is_rewritten_and_nothing_is_shared() {
    let cases = [
        ("if(id(1) == 1, id(2), spin)", "2", 2),
        ("id(if(id(1) == 2, spin, id(1)))", "1", 3),
        (
            "[id(0) == 1 && spin == 0, id(0) == 0 || spin == 0, id(0) == 1 => spin == 0]",
            "[false, true, true]",
            3,
        ),
        (
            "[true && id(0) == 1, false || id(0) == 0, true => id(0) == 1]",
            "[false, true, false]",
            3,
        ),
        ("if(if(id(0) == 0, false, true), spin, 7)", "7", 1),
        (
            "[n, n, if(n == 3, n, spin)] whr n = id(3) end",
            "[3, 3, 3]",
            1,
        ),
        ("5 whr n = id(3) end", "5", 1),
        (
            "(n whr n = n + 1 end) + n whr n = id(exp(2, 70)) end",
            "2361183241434822606849",
            1,
        ),
        ("#l + #(l ++ l) whr l = upto(3) end", "9", 4),
        ("if(c, id(1), id(2))", "if(c, 1, 2)", 2),
        ("if(c, id(x), x)", "x", 1),
        ("c && id(1) == 2", "false", 1),
    ];
    let expected: Vec<_> = cases
        .iter()
        .map(|case| (case.1.to_owned(), case.2))
        .collect();
    for flags in [
        "--engine interp",
        "--engine interp --no-shortcuts",
        "--engine sim",
    ] {
        assert_eq!(
            run(RULES, &cases.map(|case| case.0), flags),
            expected,
            "{flags}"
        );
    }
}

#[test]
fn stages_may_be_deep_or_large_and_need_no_printing() {
    const DEPTH: usize = 50_000;
    let in_conditions = format!(
        "{}true{}",
        "if(".repeat(DEPTH),
        ", id(1) == 1, false)".repeat(DEPTH)
    );
    let in_branches = format!(
        "{}1{}",
        "id(if(true, ".repeat(DEPTH),
        ", spin))".repeat(DEPTH)
    );
    let terms = [
        &*in_conditions,
        &in_branches,
        "head(l) + #l whr l = upto(300000) end",
    ];
    let expected = [
        ("true".into(), 50_000),
        ("1".into(), 50_000),
        ("600000".into(), 300_001),
    ];
    assert_eq!(run(RULES, &terms, "--engine interp"), expected);
    let unprinted = run(
        RULES,
        &["if(id(1) == 1, id(2), spin)"],
        "--engine sim --print none",
    );
    assert_eq!(unprinted[0].1, 2);
}

#[test]
fn the_limit_on_rewrites_is_for_all_stages_together() {
    let sandbox = Sandbox::new();
    sandbox.write("own.trs", RULES);
    for engine in ["interp", "sim"] {
        let line = format!("own.trs -e if(id(1)==1,id(2),0) --engine {engine} --max-rewrites");
        assert_eq!(sandbox.trs(&format!("{line} 2")).ok(), "2\n");
        sandbox
            .trs(&format!("{line} 1"))
            .ends(3, &["--max-rewrites"]);
    }
}

#[test]
fn a_number_or_an_unknown_is_one_symbol() {
    let sizes = run(
        RULES,
        &["exp(10, 500)", "x", "[x, exp(2, 100)]"],
        "--engine interp --print size",
    );
    assert_eq!(sizes, ["1", "1", "5"].map(|size| (size.into(), 0)));
}

#[test]
fn an_unknown_is_named_once_and_never_taken_for_a_constructor() {
    let sandbox = Sandbox::new();
    let terms = "-e Plus(S(Zero),Zero) -e Plus(M,Zero) -e Plus(S(M),N) -e Plus(S(Zero),Zero)";
    for engine in ["interp", "cpu"] {
        let ran = sandbox.trs(&format!("examples/peano.trs {terms} --engine {engine}"));
        let ran = ran.ends(0, &["the variables `M`, `N` in the input"]);
        assert_eq!(ran.out, "S(Zero)\nPlus(M, Zero)\nS(Plus(M, N))\nS(Zero)\n");
        assert_eq!(ran.err.matches("unknown").count(), 1);
    }
}

#[test]
fn a_long_numeral_is_packed_or_else_charged() {
    let rules = "sort N = struct Z | S(N) | Up(N); var n : N; eqn Up(n) = S(n);";
    let terms = ["Up(1000000000000)", "Up(17592186044420)"];
    let expected = ["1000000000001", "17592186044421"].map(|it| (it.into(), 1));
    assert_eq!(run(rules, &terms, "--engine interp --numerals"), expected);
    let plain = run(
        rules,
        &["Up(100000)"],
        "--engine interp --no-shortcuts --print size",
    );
    assert_eq!(plain, [("100002".into(), 1)]);

    let sandbox = Sandbox::new();
    sandbox.write("own.trs", rules);
    for term in [
        "Up(1000000000000) --no-shortcuts",
        &format!("Up(1{})", "0".repeat(60)),
    ] {
        sandbox
            .trs(&format!("own.trs --engine interp -e {term}"))
            .ends(3, &["--max-memory"]);
    }
}
