//! The oracle against what is worked out on paper.

use trs_lang::load_bytes;

use super::normalise;

fn check(rules: &str, cases: &[(&str, &str, u64)]) {
    for &(term, normal_form, rewrites) in cases {
        let system = load_bytes("test", format!("{rules} input {term};").as_bytes());
        let system = system.unwrap_or_else(|errors| panic!("{errors}"));
        let answer = normalise(&system, system.inputs[0].root(), u64::MAX).unwrap();
        let shown = system.show_term(answer.normal_form.root(), &[]);
        assert_eq!(
            (&*shown, answer.rewrites),
            (normal_form, rewrites),
            "{term}"
        );
    }
}

#[test]
fn rules_and_conditions() {
    let rules = "
        sort T = struct A | B | Id(T) | Pair(T, T) | Twice(T) | Drop(T) | Test(T) | Same(T, T);
        var X : T;
        eqn Id(X) = X;
            Twice(X) = Pair(Id(X), Id(X));
            Drop(X) = A;
            Drop(B) = B;
            Test(X) = A if Id(X) == Id(X), Id(X) != B, Id(A) == X;
            Same(X, X) = Twice(X);
            Same(Test(X), A) = X;";
    check(
        rules,
        &[
            ("Pair(Id(A), Id(A))", "Pair(A, A)", 2),
            ("Twice(A)", "Pair(A, A)", 2),
            ("Drop(Id(B))", "A", 2),
            ("Test(A)", "A", 5),
            ("Test(B)", "Test(B)", 3),
            ("Same(Id(B), B)", "Pair(B, B)", 4),
            ("Same(A, B)", "Same(A, B)", 0),
            ("Same(Test(B), A)", "B", 4),
        ],
    );
}

#[test]
fn arithmetic_within_and_outside_its_domain() {
    check(
        "map u : Int; down : Nat -> Nat; var n : Nat; eqn down(n) = n - 1;",
        &[
            (
                "[7 div 2, -7 div 2, 7 div -2, -7 div -2, -8 div 2]",
                "[3, -4, -4, 3, -4]",
                0,
            ),
            (
                "[7 mod 2, -7 mod 2, 7 mod -2, -7 mod -2, -8 mod 2]",
                "[1, 1, -1, -1, 0]",
                0,
            ),
            (
                "[exp(0, 0), exp(-2, 3), exp(-1, exp(10, 30) + 1), sqrt(24)]",
                "[1, -8, -1, 4]",
                0,
            ),
            (
                "[1 div 0, 1 mod 0, exp(2, 0 - 1)]",
                "[1 div 0, 1 mod 0, exp(2, Int2Nat(-1))]",
                0,
            ),
            (
                "[down(1), down(0), Nat2Pos(0)]",
                "[0, Int2Nat(-1), Nat2Pos(0)]",
                2,
            ),
            ("[u * 0, min(u, u), max(u, 1)]", "[u * 0, u, max(u, 1)]", 0),
        ],
    );
}

#[test]
fn comparisons_know_only_constructors() {
    check(
        "sort T = struct z | a(Int, Int)?is_a | odd(Int); K; cons k : Int -> K; map u : Int;
         eqn odd(0) = z;",
        &[
            (
                "[u == u, u <= u, u < u, u == 1]",
                "[true, true, false, u == 1]",
                0,
            ),
            (
                "[a(u, 1) == a(1, 2), a(u, 1) < a(u, 2), z < a(u, u)]",
                "[false, true, true]",
                0,
            ),
            ("a(u, 1) < a(1, 2)", "a(u, 1) < a(1, 2)", 0),
            (
                "[k(1) == k(2), odd(1) != z]",
                "[k(1) == k(2), odd(1) != z]",
                0,
            ),
            ("[is_a(z), is_a(odd(1))]", "[false, is_a(odd(1))]", 0),
            (
                "[[] < [u], false < true, [2] < [1, 1]]",
                "[true, true, false]",
                0,
            ),
            ("[1 in [u, 1], 1 in [2, u]]", "[true, 1 == u || false]", 0),
        ],
    );
}

#[test]
fn branches_share_only_with_what_is_evaluated_anyway() {
    check(
        "map u : Bool; id, before, after, both, twice, bound : Nat -> Nat; c : Nat -> Bool; var n : Nat;
         eqn id(n) = n;  c(0) = false;  c(1) = true;
             before(n) = if(id(n) == 1, id(n), 0);
             after(n) = if(c(n), id(n), 0) + id(n);
             both(n) = if(c(n), id(n), id(n));
             twice(n) = if(c(n), id(n), 0) + if(c(n), id(n), 1);
             bound(n) = id(m) + id(n) + m whr m = id(n) end;",
        &[
            ("before(1)", "1", 2),
            ("after(1)", "2", 3),
            ("both(1)", "1", 3),
            ("both(2)", "2", 3),
            ("twice(1)", "2", 4),
            ("bound(1)", "3", 3),
            ("if(id(1) == 1, id(1), id(2))", "1", 2),
            ("[u && c(0), u || c(1), u => c(1), u && c(1)]", "[false, true, true, u && true]", 4),
            ("[c(0) && c(0), c(1) || c(0), c(0) => c(0)]", "[false, true, true]", 3),
        ],
    );
}
