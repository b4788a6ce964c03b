//! Limits and signals.

use std::io::Read;
use std::process::{Child, Stdio};

use rustix::process::Signal;

use crate::support::{RULES, Ran, Sandbox, send, tree, wait_until};

/// Waits for the exit before it reads anything.
fn outcome(mut child: Child) -> Ran {
    wait_until("the exit", || child.try_wait().unwrap().is_some());
    child.wait_with_output().unwrap().into()
}

fn await_output(child: &mut Child) {
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
}

#[test]
fn a_limit_is_named_by_its_flag_with_the_rules_that_were_firing() {
    let sandbox = Sandbox::new();
    for command in ["", "trace --only Tree", "profile"] {
        for (term, flag, value, rule) in [
            ("Ping", "--max-rewrites", "100", "rules.trs:8  Pong = Ping"),
            (
                "Grow(Z)",
                "--max-memory",
                "8M",
                "rules.trs:9  Grow(X) = Grow(Pair(X, X))",
            ),
        ] {
            let ran = sandbox.trs(&format!("{command} rules.trs -e {term} {flag} {value}"));
            assert!(!ran.ends(3, &[flag, rule]).err.contains("Twice"));
        }
        let ran = sandbox.trs(&format!("{command} rules.trs -e Ping --timeout 0.1"));
        ran.ends(3, &["--timeout"]);
    }
}

#[test]
fn a_limit_names_the_symbol_that_loops_and_not_its_busy_helpers() {
    let sandbox = Sandbox::new();
    let loops = "
        sort T = struct If(T, T, T) | Down(T) | Under(T) | Round(T) | Doubt(T) | Each(T);
        var Y, W : T;
        eqn If(Z, X, Y) = X;  If(S(W), X, Y) = Y;
            Down(S(X)) = Down(X);  Down(Z) = Z;
            Under(X) = If(Down(Twice(X)), Z, Under(S(X)));
            Round(X) = Round(Twice(X));
            Doubt(X) = Z if Doubt(Down(Twice(S(X)))) == Z;
            Each(S(X)) = Pair(Under(X), Each(X));";
    sandbox.write("loops.trs", &format!("{RULES}{loops}"));
    for command in ["", "trace --only Tree", "profile"] {
        for (term, symbol) in [
            ("Under(Z)", "Under"),
            ("Round(S(Z))", "Round"),
            ("Doubt(Z)", "Doubt"),
            ("Each(S(S(Z)))", "Under"),
        ] {
            let ran = sandbox.trs(&format!(
                "{command} loops.trs -e {term} --max-rewrites 5000"
            ));
            ran.ends(3, &[&format!("`{symbol}` kept calling itself")]);
        }
    }
    let ran = sandbox.trs("rules.trs -e Tree(Twice(Z)) --max-rewrites 1");
    assert!(!ran.ends(3, &[]).err.contains("itself"));
}

#[test]
fn the_limit_on_rewrites_is_for_each_term_and_earlier_results_stay() {
    let ran = Sandbox::new().trs("rules.trs --max-rewrites 1 -e Twice(Z) -e Tree(Z) -e Tree(S(Z))");
    assert_eq!(ran.ends(3, &["--max-rewrites"]).out, "Z\nZ\n");
}

#[test]
fn time_runs_out_while_reading() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command("- --timeout 0.1")
        .stdin(Stdio::piped())
        .spawn()
        .unwrap();
    let _open = child.stdin.take();
    outcome(child).ends(3, &["--timeout"]);
}

#[test]
fn time_runs_out_while_printing() {
    let sandbox = Sandbox::new();
    let line = format!("rules.trs -e {} --timeout 0.3", tree(60));
    for unread_or_bottomless in [Stdio::piped(), Stdio::null()] {
        let child = sandbox
            .command(&line)
            .stdout(unread_or_bottomless)
            .spawn()
            .unwrap();
        assert!(!outcome(child).ends(3, &["--timeout"]).out.contains('\n'));
    }
}

#[test]
fn a_signal_stops_the_rewriting() {
    let sandbox = Sandbox::new();
    for (signal, status) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let mut child = sandbox.command("rules.trs -e Z -e Ping").spawn().unwrap();
        await_output(&mut child);
        send(signal, &child);
        assert_eq!(outcome(child).ends(status, &["interrupted"]).out, "\n");
    }
}

#[test]
fn a_result_that_is_cut_short_is_not_passed_off_as_whole() {
    let sandbox = Sandbox::new();
    let mut child = sandbox
        .command(&format!("rules.trs -e {}", tree(60)))
        .spawn()
        .unwrap();
    await_output(&mut child);
    send(Signal::INT, &child);
    assert!(!outcome(child).ends(130, &["incomplete"]).out.contains('\n'));
}
