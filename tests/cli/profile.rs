//! `trs profile`

use crate::support::Sandbox;

#[test]
fn rules_are_counted_and_the_chain_is_measured() {
    let expected = "\
input: Pair(Twice(S(S(Z))), Twice(S(Z)))

rewrites   share  rule
       3   60.0%  rules.trs:4  Twice(S(X)) = S(S(Twice(X)))
       2   40.0%  rules.trs:3  Twice(Z) = Z
       0          6 other rules

total work     5 rewrites
longest chain  3 rewrites
width          1.67 rewrites a sweep

This run is too narrow for a GPU, and too short for more cores to help.
";
    let out = Sandbox::new()
        .trs("profile rules.trs -e Pair(Twice(S(S(Z))),Twice(S(Z)))")
        .ok();
    assert_eq!(out, expected);
}

#[test]
fn the_verdict_follows_the_term_and_not_the_rules() {
    let sandbox = Sandbox::new();
    for (term, verdict) in [
        ("Nil", "No rule fires"),
        ("Down(9)", "more cores cannot help"),
        (
            "Tree(10,Down(5))",
            "too narrow for a GPU, and more cores can make it at most",
        ),
        ("Tree(15,Down(5))", "wide enough for a GPU"),
        ("Node(Tree(15,Down(5)),Leaf(Down(2000)))", "--engine hybrid"),
    ] {
        let out = sandbox
            .trs(&format!("profile examples/tree-merge-sort.trs -e {term}"))
            .ok();
        assert!(out.contains(verdict), "{out}");
    }
}

#[test]
fn a_plot_is_small_however_long_the_run() {
    let sandbox = Sandbox::new();
    for term in ["Nil", "Sort(Down(200))"] {
        sandbox
            .trs(&format!(
                "profile examples/merge-sort.trs -e {term} --plot out.svg"
            ))
            .ok();
        let svg = sandbox.read("out.svg");
        assert!(svg.contains("Width") && svg.contains("Live nodes") && svg.ends_with("</svg>\n"));
        assert_eq!(svg.matches("<polygon").count(), 2);
        assert!(svg.len() < 100_000);
    }
}

#[test]
fn a_stopped_run_has_its_counts_and_no_verdict() {
    let ran = Sandbox::new().trs("profile rules.trs -e Ping --max-rewrites 9");
    let out = ran.ends(3, &["--max-rewrites"]).out;
    assert!(out.contains("5   50.0%  rules.trs:7  Ping = Pong"), "{out}");
    assert!(out.ends_with("only its first 10 rewrites.\n") && !out.contains("GPU"));
}

#[test]
fn built_in_operations_take_no_sweep_but_a_branch_waits_for_its_condition() {
    let sandbox = Sandbox::new();
    let rules = "map leaves : Nat -> Nat; var n : Nat;
        eqn leaves(n) = if(n == 0, 1, leaves(n - 1) + leaves(pred(n)));";
    sandbox.write("a.trs", rules);
    for (term, work, chain) in [("leaves(4)", 31, 5), ("if(leaves(2)>0,leaves(1),0)", 10, 5)] {
        let out = sandbox.trs(&format!("profile a.trs -e {term}")).ok();
        let figures = format!("total work     {work} rewrites\nlongest chain  {chain} rewrites\n");
        assert!(out.contains(&figures), "{out}");
    }
}
