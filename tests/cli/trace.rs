//! `trs trace`

use crate::support::{Sandbox, tree};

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
