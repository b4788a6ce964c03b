//! `trs trace`

use crate::support::{Ran, Sandbox, tree};

#[test]
fn each_step_has_its_line_redex_and_result() {
    let expected = "\
input: Pair(Twice(S(Z)), Zeroed(Z))
   1  rules.trs:4  Twice(S(Z)) -> S(S(Twice(Z)))
   2  rules.trs:3  Twice(Z) -> Z
   3  rules.trs:3  | Twice(Z) -> Z
   4  rules.trs:10  Zeroed(Z) -> Z
normal form after 4 rewrites: Pair(S(S(Z)), Z)
";
    assert_eq!(
        Sandbox::new()
            .trs("trace rules.trs -e Pair(Twice(S(Z)),Zeroed(Z))")
            .ok(),
        expected
    );
}

#[test]
fn only_filters_by_head_and_keeps_the_numbers() {
    let sandbox = Sandbox::new();
    let out = sandbox
        .trs("trace rules.trs -e Tree(Twice(Z)) --only Tree")
        .ok();
    let steps: Vec<_> = out.lines().filter(|line| line.contains("->")).collect();
    assert_eq!(steps, ["   2  rules.trs:5  Tree(Z) -> Z"]);
    sandbox
        .trs("trace rules.trs --only Tere")
        .ends(2, &["`Tere`", "did you mean `Tree`"]);
}

#[test]
fn big_terms_keep_their_top() {
    let out = Sandbox::new()
        .trs(&format!("trace rules.trs -e {} --max-symbols 7", tree(80)))
        .ok();
    let last = "normal form after 81 rewrites: Pair(Pair(…, …), Pair(…, …))";
    assert_eq!(out.lines().last(), Some(last));
    assert!(out.lines().all(|line| line.len() < 100));
}

#[test]
fn the_steps_before_a_limit_are_all_there() {
    let ran = Sandbox::new()
        .trs("trace rules.trs -e Ping --max-rewrites 2")
        .ends(3, &[]);
    let steps = "input: Ping\n   1  rules.trs:7  Ping -> Pong\n   2  rules.trs:8  Pong -> Ping\n";
    assert_eq!(ran.out, steps);
}

#[test]
fn a_stuck_term_is_traced_to_its_innermost_cause() {
    let out = Sandbox::new()
        .trs("trace rules.trs -e Pair(Z,Tree(Zeroed(S(Z))))")
        .ok();
    assert_eq!(out.lines().last(), Some("no rule applies to Zeroed(S(Z))"));
}

const PARTIAL: &str = "\
sort N = struct Z | S(N) | P(N) | Pair(N, N) | Half(N) | Tag(N) | Both(N);
var X : N;
eqn S(P(X)) = X;  P(S(X)) = X;
    Half(Z) = Z;
    Tag(X) = Z if Half(X) != S(Z);
    Both(X) = Z if X == X, Pair(S(Half(S(Z))), X) == Pair(S(Z), Z);
    Both(X) = X;";

fn trace_of(rules: &str, term: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("a.trs", rules);
    sandbox
        .command("trace a.trs -e")
        .arg(term)
        .output()
        .map(Ran::from)
        .unwrap()
        .ok()
}

#[test]
fn a_constructor_that_has_rules_is_not_called_stuck() {
    let out = trace_of(PARTIAL, "S(S(P(Z)))");
    assert_eq!(
        out.lines().last(),
        Some("normal form after 1 rewrite: S(Z)")
    );
}

#[test]
fn a_condition_is_doubted_only_if_a_stuck_term_decides_it() {
    let holds =
        "      a.trs:5  the condition holds only because Half(S(Z)) is stuck\n   1  a.trs:5";
    assert!(trace_of(PARTIAL, "Tag(S(Z))").contains(holds));
    let fails = "a.trs:6  condition 2 fails only because Half(S(Z)) is stuck";
    assert!(trace_of(PARTIAL, "Both(Z)").contains(fails));
    for sound in ["Tag(Z)", "Both(S(Z))"] {
        assert!(!trace_of(PARTIAL, sound).contains("stuck"), "{sound}");
    }
}

const BUILT_IN: &str = "\
sort Shape = struct dot | box(side : Nat)?is_box;
map gcd : Int # Int -> Int;  area : Shape -> Nat;  spin : Nat -> Nat;  half : Nat -> Nat;
var m, n : Int;  s : Shape;  k, j : Nat;
eqn gcd(m, n) = if(n == 0, m, gcd(n, m mod n));
    is_box(s) -> area(s) = k * k whr k = side(s) end;
    spin(k) = spin(k + 1);
    half(k) = k div 2 if s := dot, side(s) > 0;";

#[test]
fn only_the_rules_of_the_file_are_steps() {
    let expected = "\
input: #[gcd(12, 8), area(box(3))] + gcd(5, 0)
   1  a.trs:4  gcd(12, 8) -> if(8 == 0, 12, gcd(8, 12 mod 8))
   2  a.trs:4  gcd(8, 4) -> if(4 == 0, 8, gcd(4, 8 mod 4))
   3  a.trs:4  gcd(4, 0) -> if(0 == 0, 4, gcd(0, 4 mod 0))
   4  a.trs:5  area(box(3)) -> k * k whr k = side(box(3)) end
   5  a.trs:4  gcd(5, 0) -> if(0 == 0, 5, gcd(0, 5 mod 0))
normal form after 5 rewrites: 7
";
    assert_eq!(
        trace_of(BUILT_IN, "#[gcd(12, 8), area(box(3))] + gcd(5, 0)"),
        expected
    );
    assert!(trace_of(BUILT_IN, "half(2)").contains("fails only because side(dot) is stuck"));
}

#[test]
fn a_trace_ends_as_the_engines_do() {
    let sandbox = Sandbox::new();
    sandbox.write("a.trs", BUILT_IN);
    for term in [
        "if(gcd(4, 2) == 2, area(box(2)), spin(0))",
        "gcd(1, 0) > 1 && spin(0) > 0 || (false => spin(0) > 0)",
        "if(m > 0, gcd(4, 0), gcd(6, 2))",
        "m > 0 && gcd(3, 0) == 4",
        "[x, x + y, y] whr x = gcd(9, 6), y = z * z whr z = gcd(2, 0) end end",
        "gcd(exp(6, 90), exp(10, 70)) - exp(2, 70) + min(exp(2, 50), exp(3, 50))",
        "[area(dot), 1 div 0, [4, 5] . 1, Int2Nat(-exp(2, 64))]",
        "box(exp(2, 64)) in [dot, box(exp(4, 32))]",
    ] {
        let [engine, trace] = ["a.trs --engine interp --json -e", "trace a.trs -e"]
            .map(|line| Ran::from(sandbox.command(line).arg(term).output().unwrap()).ok());
        let engine: serde_json::Value = serde_json::from_str(&engine).unwrap();
        let end = trace
            .lines()
            .find_map(|line| line.strip_prefix("normal form after "))
            .unwrap();
        assert_eq!(
            end.split(' ').next().unwrap(),
            engine["rewrites"].to_string(),
            "{term}"
        );
        assert_eq!(
            end.split_once(": ").unwrap().1,
            engine["normal_form"],
            "{term}"
        );
    }
}

#[test]
fn work_that_is_no_rewrite_obeys_the_limits() {
    let sandbox = Sandbox::new();
    let doubled = |times| {
        (0..times).fold("[1]".to_owned(), |list, _| {
            format!("l ++ l whr l = {list} end")
        })
    };
    let searches = format!(
        "[{}] whr big = {} end",
        ["0 in big"; 2000].join(", "),
        doubled(18)
    );
    for command in ["trace", "profile"] {
        for (term, limit) in [
            (doubled(40), "--max-memory 8M"),
            ("Down(100000000000)".into(), "--max-memory 8M"),
            ("exp(3, exp(2, 40))".into(), "--max-memory 8M"),
            (searches.clone(), "--timeout 0.3"),
        ] {
            let mut line =
                sandbox.command(&format!("{command} examples/merge-sort.trs {limit} -e"));
            let flag = limit.split(' ').next().unwrap();
            Ran::from(line.arg(term).output().unwrap()).ends(3, &[flag]);
        }
    }
}

#[test]
fn numerals_are_literals_on_request() {
    let sandbox = Sandbox::new();
    let out = sandbox
        .trs("trace examples/peano.trs -e Plus(1,40) --numerals")
        .ok();
    assert!(
        out.contains("Plus(1, 40) -> S(Plus(0, 40))") && out.ends_with(": 41\n"),
        "{out}"
    );
    let out = sandbox
        .trs("profile examples/peano.trs -e Plus(1,40) --numerals")
        .ok();
    assert!(out.starts_with("input: Plus(1, 40)\n"), "{out}");
}
