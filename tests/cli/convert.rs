//! `trs convert`

use crate::support::Sandbox;

#[test]
fn a_converted_file_has_the_same_normal_forms() {
    let sandbox = Sandbox::new();
    let terms = "-e Sort(Down(3)) -e Lt(1,2)";
    let expected = "Cons(Zero, Cons(S(Zero), Cons(S(S(Zero)), Nil)))\nTrue\n";
    for format in ["trs", "rec"] {
        let line = format!("convert examples/merge-sort.trs {terms} --to {format} -o out");
        assert_eq!(sandbox.trs(&line).ends(0, &[]).err, "");
        assert_eq!(sandbox.trs("out").ok(), expected);
    }
    let script = r#"trs convert rules.trs --to ari -o out
        sed -n 's/^; input: //p' out | trs repl out"#;
    assert_eq!(sandbox.shell(script).ok(), "(S (S Z))\n(Pair Z Z)\n");
}

#[test]
fn mcrl2_gets_the_same_values() {
    let sandbox = Sandbox::new();
    let rules = "map split : Int # Int -> List(Int); var m, n : Int;
        eqn split(m, n) = [m div n, m mod n] if n != 0, m >= -7;
        map swap : Int -> List(Int); var k, l : List(Int);
        eqn swap(m) = l <| n if n |> k := split(m, 2), n > 0, m |> l := m |> k;
        input split(7, 2); split(7, -2); split(-7, -2); split(-7, 2); swap(7); swap(1);";
    sandbox.write("split.trs", rules);
    let script = "trs convert split.trs --to mcrl2 -o out
        sed -n 's/^% input: //p' out | trs out --terms -";
    let expected = "[3, 1]\n[-4, -1]\n[3, -1]\n[-4, 1]\n[1, 3]\nswap(1)\n";
    assert_eq!(sandbox.shell(script).ok(), expected);
}

#[test]
fn renaming_is_noted_and_a_refusal_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("plus.trs", "(VAR x)(RULES +(x, 0) -> x)");
    sandbox
        .trs("convert plus.trs --to rec")
        .ends(0, &["`+` is renamed to `plus`"]);
    sandbox.write("unequal.trs", "sort T = A | B;\neqn A = B if B != B;");
    sandbox
        .trs("convert unequal.trs --to ari -o out")
        .ends(1, &["unequal.trs:2", "`!=`"]);
    assert!(!sandbox.path("out").exists());
}
