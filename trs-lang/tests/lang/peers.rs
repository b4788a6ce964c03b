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

/// Every built-in, on values, beside a sort that also has stuck terms.
pub const BUILT_INS: &str = "
sort Shape = struct dot?is_dot | box(width : Nat, height : Nat); Key;
cons key : Nat -> Key;
map gcd : Int # Int -> Int; twice : Int -> Int; twice : List(Nat) -> List(Nat);
    grow : Shape -> Shape; huge : Int -> Bool;
var m, n : Int; k, j : Nat; l : List(Nat); s : Shape;
eqn gcd(m, n) = if(n == 0, m, if(n < 0, -rest, rest) whr rest = gcd(n, m mod n) end);
    twice(n) = m + m whr m = n * 1, unused = n + 1 end;
    twice([]) = [];
    twice(k |> l) = k |> k |> twice(l);
    !is_dot(s) && width(s) > 0 -> grow(s) = box(width(s) + 1, height(s));
    huge(-100000000000000000000) = true;
    huge(n) = n != -1 => false || n > 0;
    key(k) == key(j) = k mod 10 == j mod 10;
input gcd(1071, 462); twice(-7 div 2); -7 mod 2 + (7 mod -2) * 10; sqrt(99) - abs(pred(0)) + succ(2);
      huge(-exp(10, 20)) && huge(-1) && !huge(0); min(3, -1) + max(Int2Nat(3 - 1), Nat2Pos(#[dot]));
      twice([1] <| 2) ++ rtail(tail([3, 4, 5])); [4, 5] . 1 + head([6]) + rhead([7, 8]);
      5 in [4, 5]; key(3) == key(13); grow(box(1, 2)); grow(dot);
      [grow(dot), dot] == [grow(dot), box(0, 0)]; max([dot, box(1, 5)], [dot, box(1, 4)]);
";
const BUILT_IN_RESULTS: [&str; 14] = [
    "21",
    "-8",
    "-9",
    "11",
    "true",
    "1",
    "[1, 1, 2, 2, 4]",
    "19",
    "true",
    "true",
    "box(2, 2)",
    "grow(dot)",
    "false",
    "[dot, box(1, 5)]",
];
const BUILT_IN_SIZES: [&str; 14] = [
    "1", "1", "1", "1", "1", "1", "11", "1", "1", "1", "3", "2", "1", "7",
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
        let numbers = load(
            "map sum : Nat # List(Nat) -> Nat; var n : Nat; l : List(Nat);
             eqn sum(n, l) = if(n == 0 || l == [], 0, x * (x + 1) + sum(n div 2, tail(l)) whr x = head(l) + 1 end);
             input sum(2, [1, 2]);",
        );
        insta::assert_snapshot!(
            format!("{name}-numbers"),
            convert(&numbers, target).unwrap().text
        );
    }
}

#[test]
fn haskell_refuses_a_stuck_term_that_its_types_cannot_hold() {
    for (text, term) in [
        ("input #[1 div (1 - 1)];", "`1 div 0`"),
        ("var n : Nat; input n;", "`n`"),
        ("sort T = struct a; input head(tail([a]));", "`head([])`"),
    ] {
        let refusal = convert(&load(text), Target::Haskell(Results::Terms)).unwrap_err();
        assert!(refusal.to_string().contains(term), "{refusal}");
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

    let mut expected = BUILT_IN_RESULTS;
    expected[6] = "Cons(1, Cons(1, Cons(2, Cons(2, Cons(4, Nil)))))";
    expected[13] = "Cons(dot, Cons(box(1, 5), Nil))";
    assert_eq!(results(&load(BUILT_INS), Results::Terms), expected);
    assert_eq!(results(&load(BUILT_INS), Results::Sizes), BUILT_IN_SIZES);
    let stuck = load(&format!(
        "sort N = Z | S(N); map low : N -> Bool; var b : Bool; n : Nat; x : N; eqn low(S(x)) = true;
         input 1 div 0 + n; if(b, n, n); b && false; [n] < [1]; low(70000); {};",
        (0..40).fold("x0".to_owned(), |body, i| format!("({body} whr x{i} = x{0} + x{0} end)", i + 1)) + " whr x40 = 1 end"
    ));
    let expected = [
        "Add(Div(1, 0), n)",
        "n",
        "false",
        "Less(Cons(n, Nil), Cons(1, Nil))",
        "true",
        "1099511627776",
    ];
    assert_eq!(results(&stuck, Results::Terms), expected);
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
    for (results, expected) in [
        (Results::Terms, BUILT_IN_RESULTS),
        (Results::Sizes, BUILT_IN_SIZES),
    ] {
        let (command, target) = (["runghc", "--ghc-arg=-w"], Target::Haskell(results));
        assert_eq!(run(&command, "A.hs", &load(BUILT_INS), target), expected);
    }
}
