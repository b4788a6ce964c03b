//! Operators, built-in sorts, overloading and literals: what a text is taken to mean.

use trs_lang::{Builtin, Head, Notation, SortKind, System, TermParser, load_bytes};

use crate::load;

const SHAPES: &str = "
    sort Coin = struct heads | tails;  N = struct Z | S(N);  Key;
         Shape = struct dot?is_dot | box(width : Nat, height : Pos) | bar(width : Nat);
    cons key : Nat -> Key;
    map  pos : Pos -> Bool;  nats : List(Nat) -> Bool;  twice : N # Nat -> N;
         flip : Coin -> Coin;  flip : Bool -> Bool;  flip : List(Coin) -> List(Coin);
    var  p : Pos;  n : Nat;  i : Int;  b : Bool;  l : List(Nat);  ints : List(Int);";

fn show(system: &System, term: &str) -> String {
    match TermParser::new(system).parse("-e", term) {
        Ok(term) => system.show_term(term.root(), &[]),
        Err(errors) => errors.iter().next().unwrap().message.clone(),
    }
}

fn sort(system: &System, term: &str) -> String {
    let term = TermParser::new(system).parse("-e", term).unwrap();
    system.sort_of(term.root(), &[]).name(&system.sorts)
}

fn rules(text: &str) -> Vec<String> {
    let system = load(text);
    (system.rules.iter().map(|rule| system.show_rule(rule))).collect()
}

#[test]
fn only_the_brackets_that_matter_are_printed() {
    let system = load(SHAPES);
    let cases = [
        ("(n + (p * 2)) - (i - 1)", "n + p * 2 - (i - 1)"),
        ("(8 div (2 * 2)) mod (8 div 2)", "8 div 2 * 2 mod (8 div 2)"),
        ("(8 div 2) * 2", "(8 div 2) * 2"),
        (
            "(b => (b => b)) && ((b || b) || b)",
            "(b => b => b) && ((b || b) || b)",
        ),
        ("((n < p) == (n in l)) != b", "n < p == n in l != b"),
        ("n |> (p |> ((l ++ l) <| n))", "n |> p |> l ++ l <| n"),
        ("(n |> l) ++ (1 |> (2 |> []))", "(n |> l) ++ [1, 2]"),
        ("(n |> l) |> [[], (l)]", "[n |> l, [], l]"),
        ("(-(n + 1)) * (#l) - (-(3))", "-(n + 1) * #l - -3"),
        ("![b].0 || !(!b)", "!([b] . 0) || !!b"),
        ("(x whr x = 1 end) + n", "(v'0 whr v'0 = 1 end) + n"),
        ("-(18446744073709551616)", "-18446744073709551616"),
    ];
    for (written, printed) in cases {
        assert_eq!(show(&system, written), printed);
        let parse = |text| TermParser::new(&system).parse("-e", text);
        assert_eq!(parse(written), parse(printed));
    }
}

#[test]
fn results_have_the_sorts_of_mcrl2() {
    let system = load(SHAPES);
    let cases = [
        (
            "Pos",
            "1; p + n; n + p; p * p; max(i, p); succ(n); exp(p, n); min(p, 2)",
        ),
        (
            "Nat",
            "0; n + n; p * n; p div p; i mod p; abs(i); pred(p); max(i, n); min(p, n); #l",
        ),
        (
            "Int",
            "-1; p - p; p + i; i div p; n div i; n mod i; pred(n); succ(i); if(b, p, i)",
        ),
        ("List(Nat)", "[p, 0]; l <| p; [] ++ l; head([l])"),
        ("List(List(Int))", "[[], l, [i]]"),
    ];
    for (expected, terms) in cases {
        for term in terms.split(';') {
            assert_eq!(sort(&system, term), expected, "{term}");
        }
    }
}

#[test]
fn a_wider_number_is_converted_where_it_arises() {
    let system = load(SHAPES);
    let cases = [
        ("box(p, n)", "box(p, Nat2Pos(n))"),
        ("box(i, i)", "box(Int2Nat(i), Int2Pos(i))"),
        ("bar(if(b, n, i))", "bar(if(b, n, Int2Nat(i)))"),
        (
            "nats(i |> [p, -1] ++ l)",
            "nats(Int2Nat(i) |> [p, Int2Nat(-1)] ++ l)",
        ),
        ("bar(head(ints))", "bar(Int2Nat(head(ints)))"),
        ("l . i div i", "l . Int2Nat(i) div i"),
        (
            "nats(ints)",
            "`ints` has sort `List(Int)`, but its place has sort `List(Nat)`",
        ),
    ];
    for (written, meant) in cases {
        assert_eq!(show(&system, written), meant);
    }
}

#[test]
fn overloads_are_resolved_as_in_mcrl2() {
    let system = load(
        "sort A; B; C;
         map f : Nat # Nat -> A;  f : Nat # Pos -> B;  f : Pos # Nat -> C;
             g : Int -> Int;  g : Pos -> Pos;  h : Int -> A;  h : Pos -> B;
             both : A -> A;  both : A -> B;  a : A;  b : B;",
    );
    // An exact fit comes first, then the first that fits by widening; arguments before their parent.
    let cases = [
        ("f(0, 1)", "B"),
        ("f(1, 0)", "C"),
        ("f(1, 1)", "A"),
        ("f(-1, 1)", "B"),
    ];
    for (term, expected) in cases
        .into_iter()
        .chain([("h(g(1))", "B"), ("h(g(0))", "A")])
    {
        assert_eq!(sort(&system, term), expected, "{term}");
    }
    assert_eq!(sort(&system, "if(true, both(a), b)"), "B");
    assert_eq!(show(&system, "both(a)"), "`both` is ambiguous here");

    let system = load("map g : Nat -> Nat;  g : Int -> Int;  c : Int;  eqn c = g(0);");
    let rhs = system.rules[0].rhs.root();
    assert_eq!(system.sort_of(rhs, &[]).name(&system.sorts), "Int");
}

#[test]
fn own_names_win_wherever_they_fit() {
    let system = load("sort Nat = 0 | 1 | succ(Nat) | min(Nat, Nat);  Bool = true | false;");
    let is_own = |term: &str| {
        let term = TermParser::new(&system).parse("-e", term).unwrap();
        let heads: Vec<_> = term
            .root()
            .postfix()
            .map(|head| head.builtin().is_none())
            .collect();
        heads
    };
    assert_eq!(is_own("min(succ(0), 1)"), [true; 4]);
    assert_eq!(is_own("succ(1 + 1)"), [false; 4]);
    assert_eq!(is_own("if(true, true, false)"), [false, true, true, false]);
    assert_eq!(is_own("0 == 1"), [true, true, false]);
}

#[test]
fn no_word_is_reserved() {
    let words =
        "map cons act proc init glob input eqn var sort whr end in div mod if lambda exists";
    for w in words.split(' ') {
        let symbol =
            format!("sort T = a | {w}(T); var x : T; eqn {w}(a) = a; {w}(x) = x; input {w}(a);");
        assert_eq!(
            rules(&symbol),
            [format!("{w}(a) = a"), format!("{w}(x) = x")]
        );
        let variable = format!(
            "map f : Nat -> Nat; var {w} : Nat; eqn f(0) = 0; {w} mod 2 > {w} -> f({w}) = {w} div 2;"
        );
        assert_eq!(
            rules(&variable)[1],
            format!("{w} mod 2 > {w} -> f({w}) = {w} div 2")
        );
    }
    let system = load(
        "map c : Int; eqn (1 < 2) -> c = 1; input (1 + 2) * 3; input -c; input [c]; input #[];",
    );
    assert_eq!(system.inputs.len(), 4);
}

#[test]
fn a_lone_name_is_an_alias_unless_the_file_is_right_without() {
    let names = |text: &str| {
        let system = load(text);
        let names: Vec<_> = system
            .declared()
            .iter()
            .map(|decl| decl.name.as_str())
            .collect();
        names.join(" ")
    };
    assert_eq!(
        names("sort A = B; B = b; L = List(B); input List(b);"),
        "B b List"
    );
    assert_eq!(names("sort A = B; B = b; W = w(A); input w(b);"), "b w");
    assert_eq!(names("sort A = B; B = b; L = List(A); map f : L;"), "b f");
    assert_eq!(names("sort L = List(Nat); U = U;"), "U");
    let system = load("sort A = List(B); B = List(C); C = Int; map f : A;");
    let sort = system.sort(system.declared()[0].sort);
    assert!(matches!(sort.kind, SortKind::List(_)) && sort.name == "List(List(Int))");
}

#[test]
fn conditions_and_bindings_are_printed_so_that_they_parse_back() {
    let declarations =
        "map f : Int -> Int;  var p : Pos;  n : Nat;  i, j : Int;  l : List(Int);  eqn ";
    let cases = [
        ("i == 0 -> f(i) = 1", "i == 0 -> f(i) = 1"),
        ("f(i) = 1 if i == 0", "f(i) = 1 if i == 0"),
        (
            "f(i) = 1 if i > 0, (i != 1) == true, i != 2",
            "f(i) = 1 if i > 0, (i != 1) == true, i != 2",
        ),
        (
            "f(i) = j if j |> l := [i, 1]",
            "f(i) = j if j |> l := [i, 1]",
        ),
        // A narrower variable matches only the numbers of its sort.
        ("f(p) = 1", "p >= 1 -> f(p) = 1"),
        (
            "f(i) = n if n := i - 1, n < 9",
            "f(i) = n if n := i - 1, n >= 0, n < 9",
        ),
        // The bindings of one `whr` do not see each other.
        (
            "f(i) = i + j whr i = 1, j = i end",
            "f(i) = i_1 + j whr j = i end whr i_1 = 1 end",
        ),
    ];
    for (written, printed) in cases {
        assert_eq!(rules(&format!("{declarations}{written};")), [printed]);
        assert_eq!(rules(&format!("{declarations}{printed};")), [printed]);
    }
}

#[test]
fn rules_for_a_built_in_hold_at_their_own_sorts() {
    let system = load(&format!(
        "{SHAPES} m : Nat; x : N; eqn key(m) == key(n) = true; key(m) < key(n) = m < n; Z + x = x;"
    ));
    let head = |term| {
        TermParser::new(&system)
            .parse("-e", term)
            .unwrap()
            .root()
            .head()
    };
    assert_eq!(
        head("key(1) == key(2)"),
        Head::Symbol(system.rules[0].head())
    );
    assert_eq!(head("heads == tails"), Builtin::Equal.into());
    assert_eq!(show(&system, "key(1) != key(2)"), "!(key(1) == key(2))");
    assert_eq!(show(&system, "key(1) > key(2)"), "key(2) < key(1)");
    assert_eq!(show(&system, "1 + Z"), "S(Z) + Z");
    assert_eq!(
        show(&system, "heads + heads"),
        "no rule defines `+` for sort `Coin`"
    );
}

#[test]
fn literals_stand_for_numerals_in_every_format_with_sorts() {
    let rec = "REC-SPEC A\nSORTS N\nCONS\nZ : -> N\nS : N -> N\nOPNS\nF : N -> N\nRULES\nF(1) -> 2\nEND-SPEC";
    for text in ["sort N = Z | S(N) | F(N); eqn F(1) = 2;", rec] {
        let system = load(text);
        assert_eq!(system.rules[0].rhs.root().size(), 3);
        assert_eq!(show(&system, "F(S(1))"), "F(S(S(Z)))");
        assert_eq!(
            show(&system, "F(99999999999999999999)"),
            "F(99999999999999999999)"
        );
        let term = TermParser::new(&system)
            .parse("-e", "S(S(F(S(11))))")
            .unwrap();
        let mut text = String::new();
        let Ok(()) = Notation::new(&system)
            .with_numerals(true)
            .write(term.root(), &mut text);
        assert_eq!(text, "S(S(F(12)))");
    }
    assert!(load_bytes("test", b"sort N = Z | S(N) | P(N); input S(1);").is_err());
}

/// A `whr` around a term keeps it from both shortcuts.
#[test]
fn the_shortcuts_agree_with_the_full_checker() {
    let system = load(SHAPES);
    let parser = TermParser::new(&system);
    let atoms =
        "0 2 -1 -0 17592186044416 Z heads true dot [] [1] [[],[0]] [heads] flip key(1)".split(' ');
    let mut terms = Vec::new();
    for x in atoms.clone() {
        terms.extend(
            ["flip", "pos", "nats", "S", "head", "abs", "-", "#"].map(|f| format!("{f}({x})")),
        );
        for y in atoms.clone() {
            terms.extend(["twice", "box", "max", "exp"].map(|f| format!("{f}( {x} ,{y})")));
            terms.extend(["+", "==", "|>", "++", "."].map(|op| format!("{x} {op} {y}")));
            terms.extend([format!("[{x}, {y}]"), format!("S(if(true, {x}, {y}))")]);
        }
    }
    let mut accepted = 0;
    for term in terms {
        let full = parser.parse("-e", &format!("{term} whr z = 0 end")).ok();
        let full = full.map(|whole| whole.root().args()[2].to_expr());
        assert_eq!(parser.parse("-e", &term).ok(), full, "{term}");
        accepted += usize::from(full.is_some());
    }
    assert!(accepted > 300, "{accepted}");
}

#[test]
fn overloads_and_operators_nest_to_any_depth() {
    const DEPTH: usize = 50_000;
    let system = load(SHAPES);
    let forms = [
        ("flip(", "[]", ")"),
        ("if(b, 1, ", "i", ")"),
        ("n - (", "n - 1", ")"),
        ("[", "n", "]"),
        ("n |> ", "l", ""),
        ("!", "b", ""),
        ("", "n", " + 1"),
    ];
    for (open, core, close) in forms {
        let text = [&open.repeat(DEPTH), core, &close.repeat(DEPTH)].concat();
        assert!(show(&system, &text) == text, "{open}{core}{close}");
    }
    let bindings = format!("x{}", " whr x = x + 1 end".repeat(DEPTH));
    assert_eq!(
        sort(&system, &format!("pos({bindings} whr x = 1 end)")),
        "Bool"
    );
}
