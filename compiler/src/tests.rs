//! Each pass applies to the shapes that it is meant for, and to no others. That it keeps results
//! and counts is tested against the oracle, with the engines.

use crate::tree::{Op, Purpose, Stmt};
use crate::{Program, Variant};
use crate::{emit_rust, step_words};
use trs_lang::{Openness, Symbol, System, load_bytes};

const DECLARATIONS: &str = "
sort Nat = Zero | S(Nat) | Plus(Nat, Nat) | Pred(Nat) | Two | Spin;
     Bool = True | False | Lt(Nat, Nat) | Not(Bool);
     Bits = One | Bit(Bool, Bits);
     Pair = Both(Bool, Bool);
     Maybe = None | Some(Pair);
     List = Nil | Cons(Nat, List) | F(List) | G(List) | Pick(Nat, Nat);
var X, Y : Nat; L : List; B : Bool; P : Bits;
eqn Plus(Zero, Y) = Y; Plus(S(X), Y) = S(Plus(X, Y));
    Pred(S(X)) = X; Spin = Spin; Two = Plus(S(Zero), S(Zero));
    Not(True) = False; Not(False) = True;
";
const LESS: &str = "Lt(X, Zero) = False; Lt(Zero, S(Y)) = True; Lt(S(X), S(Y)) = Lt(X, Y);";

struct Case {
    system: System,
    program: Program,
}

impl Case {
    fn new(rules: &str) -> Self {
        let system = load_bytes("case.trs", format!("{DECLARATIONS}{rules}").as_bytes()).unwrap();
        Self {
            program: Program::new(&system, Variant::Optimised),
            system,
        }
    }

    fn symbol(&self, name: &str) -> Symbol {
        self.system
            .declared_symbols()
            .find(|&symbol| self.system.decl(symbol).name == name)
            .unwrap()
    }

    /// Looks in the helper that counts successors too.
    fn has(&self, name: &str, test: fn(&Stmt) -> bool) -> bool {
        let symbol = self.symbol(name);
        let functions = self.program.functions.iter().flatten();
        functions
            .filter(|function| function.purpose == Purpose::Accumulate(symbol))
            .chain(self.program.function(symbol))
            .any(|function| function.body.any(test))
    }

    fn has_unboxed_form(&self, name: &str) -> bool {
        let function = format!("fn {}_{}_unboxed", name.to_lowercase(), self.symbol(name).0);
        emit_rust(&self.system, &self.program).contains(&function)
    }
}

fn leaps(stmt: &Stmt) -> bool {
    matches!(stmt, Stmt::Leap { .. })
}

fn calls(stmt: &Stmt) -> bool {
    matches!(stmt.op(), Some(Op::Call(..)))
}

#[test]
fn a_counted_loop_leaps_unless_an_earlier_rule_overlaps_or_it_has_a_condition() {
    assert!(Case::new(LESS).has("Lt", leaps));
    assert!(Case::new(LESS).has("Plus", leaps));
    for other in [
        "Lt(S(Zero), Y) = True; Lt(S(X), S(Y)) = Lt(X, Y);",
        "Lt(S(X), S(Y)) = Lt(X, Y) if X != Y;",
        "Lt(S(X), S(X)) = Lt(X, X);",
        "Lt(S(X), S(Y)) = Lt(Y, X);",
        "Lt(X, Y) = Lt(S(X), Y);",
    ] {
        assert!(!Case::new(other).has("Lt", leaps), "{other}");
    }
}

#[test]
fn a_ground_call_is_folded_unless_it_runs_on() {
    let case = Case::new(LESS);
    assert!(!case.has("Two", calls));
    assert!(case.has("Two", |stmt| matches!(stmt, Stmt::Count(2))));
    assert!(!case.has("Spin", |stmt| matches!(stmt, Stmt::Count(_))));
}

#[test]
fn neighbouring_rules_share_an_equal_condition_only() {
    let recounts = |stmt: &Stmt| matches!(stmt, Stmt::Recount(_));
    let rules = |second| {
        format!(
            "{LESS} Pick(X, Y) = Nil if Lt(X, Y) == True; Pick(X, Y) = Cons(X, Nil) if {second} == False;"
        )
    };
    assert!(Case::new(&rules("Lt(X, Y)")).has("Pick", recounts));
    assert!(!Case::new(&rules("Lt(Y, X)")).has("Pick", recounts));
}

#[test]
fn mutual_recursion_under_a_constructor_is_a_loop() {
    let case = Case::new("F(Cons(X, L)) = Cons(X, G(L)); G(Cons(X, L)) = F(L);");
    assert!(case.has("F", |stmt| matches!(stmt, Stmt::Extend { .. })));
    assert!(!case.has("F", calls) && !case.has("G", calls));
}

#[test]
fn recursion_under_a_successor_is_a_loop_unless_it_has_a_partner_or_cannot_end() {
    let repeats = |stmt: &Stmt| matches!(stmt, Stmt::Repeat(_));
    let rules = "sort Nat = Len(List); eqn Len(Cons(X, L)) = S(S(Len(L)));";
    assert!(Case::new(rules).has("Len", repeats));
    let partnered = Case::new(&format!(
        "{rules} sort Nat = Size(List); eqn Len(L) = Size(L); Size(Cons(X, L)) = Len(L);"
    ));
    assert!(partnered.has("Len", calls));
    assert!(!Case::new("sort Nat = Up(Nat); eqn Up(X) = S(Up(S(X)));").has("Up", repeats));
}

#[test]
fn a_matched_node_is_not_built_again() {
    let builds = |stmt: &Stmt| matches!(stmt, Stmt::Let(_, Op::Build(..)));
    let case = |rebuilt| Case::new(&format!("G(L) = L; F(Cons(X, Cons(Y, L))) = G({rebuilt});"));
    assert!(!case("Cons(X, Cons(Y, L))").has("F", builds));
    assert!(case("Cons(X, L)").has("F", builds));
}

#[test]
fn a_tail_call_on_a_fresh_node_is_matched_unless_an_argument_is_a_call() {
    let calls_g = |inner: &str| {
        let case = Case::new(&format!(
            "G(Cons(X, L)) = L; F(L) = G(Cons(Zero, {inner}));"
        ));
        let body = &case.program.function(case.symbol("F")).unwrap().body;
        body.callees().contains(&case.symbol("G"))
    };
    assert!(!calls_g("Cons(Zero, L)"));
    assert!(calls_g("G(L)"));
}

#[test]
fn linear_recursion_on_packed_terms_is_unboxed() {
    let case = Case::new(
        "sort Bits = Flip(Bits) | Twice(Bits); Nat = Len(List);
     eqn Lt(X, Y) = True; Flip(One) = One; Flip(Bit(B, P)) = Bit(Not(B), Flip(P));
         Twice(Bit(B, P)) = Twice(Twice(P));
         Len(Nil) = Zero; Len(Cons(X, L)) = S(Len(L));",
    );
    assert!(case.has_unboxed_form("Flip") && case.has_unboxed_form("Not"));
    assert!(!case.has_unboxed_form("Twice") && !case.has_unboxed_form("Len"));
}

#[test]
fn a_partial_symbol_opens_every_sort_that_depends_on_its_own() {
    let total = |stmt: &Stmt| matches!(stmt, Stmt::Unreachable);
    assert!(Case::new("Lt(X, Y) = True;").has("Not", total));
    // `Pred(Zero)` is stuck, so `Lt` can be, so `Not` can be.
    assert!(!Case::new(LESS).has("Not", total));
}

#[test]
fn numerals_bits_and_records_are_packed_but_not_lists_of_numbers() {
    let case = Case::new("Lt(X, Y) = True;");
    let packed = |name| case.program.layout.packed(case.symbol(name));
    assert!(packed("S").is_some_and(|form| form.end == Some(case.symbol("Zero"))));
    assert!(packed("Bit").is_some_and(|form| form.end == Some(case.symbol("One"))));
    assert!(packed("Both").is_some_and(|form| form.always));
    assert!(packed("Some").is_some_and(|form| form.end == Some(case.symbol("None"))));
    assert!(packed("Cons").is_none());
}

#[test]
fn a_record_is_packed_with_one_number_but_not_with_two() {
    let case = Case::new("sort Fill = Solid | Hollow; Shape = Circle(Fill, Int) | Box(Int, Int);");
    let is_packed = |name| case.program.layout().packed(case.symbol(name)).is_some();
    assert!(is_packed("Circle") && !is_packed("Box"));
}

#[test]
fn wide_patterns_give_a_tree_no_larger_than_the_rules() {
    const WIDTH: usize = 60;
    let rule = |first: usize| {
        let arg = |index| {
            if index % (WIDTH / 2) == first {
                "Yes".into()
            } else {
                format!("V{index}")
            }
        };
        format!(
            "Wide({}) = Yes;",
            (0..WIDTH).map(arg).collect::<Vec<_>>().join(",")
        )
    };
    let variables: Vec<_> = (0..WIDTH).map(|index| format!("V{index}")).collect();
    let rules: String = (0..WIDTH / 2).map(rule).collect();
    let text = format!(
        "sort T = Yes | No | Wide({}); var {} : T; eqn {rules}",
        ["T"; WIDTH].join(","),
        variables.join(",")
    );
    let system = load_bytes("wide.trs", text.as_bytes()).unwrap();
    for variant in [Variant::Plain, Variant::Optimised] {
        assert!(Program::new(&system, variant).size() < 3 * WIDTH);
    }
}

#[test]
fn a_long_side_costs_the_other_rules_of_its_symbol_nothing() {
    let words = |length: usize| {
        let list = format!("{}Nil{}", "Cons(X, ".repeat(length), ")".repeat(length));
        let case = Case::new(&format!(
            "G(L) = L; F(Cons(X, Nil)) = {list}; F(Cons(X, L)) = G(F(L));"
        ));
        step_words(&case.program)[case.symbol("F").index()]
    };
    assert_eq!(words(3000), words(200));
    assert!(words(3000) < words(20));
}

#[test]
fn a_call_under_if_is_a_loop() {
    let case = Case::new(
        "map gcd : Int # Int -> Int; var m, n : Int;
         eqn gcd(m, n) = if(n == 0, m, if(m < n, gcd(n, m), gcd(n, m mod n)));",
    );
    assert!(case.has("gcd", |stmt| matches!(stmt, Stmt::Repeat(_))));
    assert!(!case.has("gcd", calls));
}

#[test]
fn an_open_program_takes_no_sort_to_be_closed() {
    let case = Case::new("Lt(X, Y) = True;");
    let open = Program::with(&case.system, Variant::Optimised, Openness::Open);
    assert!(emit_rust(&case.system, &case.program).contains("unreachable_unchecked()"));
    assert!(!emit_rust(&case.system, &open).contains("unreachable_unchecked()"));
    assert!(
        open.layout
            .packed(case.symbol("Both"))
            .is_some_and(|form| !form.always)
    );
    assert_ne!(open.fingerprint(), case.program.fingerprint());
}
