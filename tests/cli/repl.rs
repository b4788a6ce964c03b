//! `trs repl`, through a pseudo-terminal.

use rustix::process::Signal;

use crate::pty::Pty;
use crate::support::{RULES, Sandbox, send};

const PROMPT: &str = "trs> ";
const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

fn start(sandbox: &Sandbox) -> Pty {
    let mut pty = Pty::start(sandbox.command("repl rules.trs --engine interp"));
    pty.expect(PROMPT);
    pty
}

/// Types `keys` and Enter, and waits for `answer` on a later line and then for the prompt.
#[track_caller]
fn ask(pty: &mut Pty, keys: &str, answer: &str) {
    pty.press(keys).press("\r").expect("\n");
    pty.expect(answer);
    pty.expect(PROMPT);
}

#[test]
fn an_error_ends_the_term_and_not_the_prompt() {
    let sandbox = Sandbox::new();
    let mut pty = start(&sandbox);
    ask(&mut pty, "Twise(Z)", "Twice");
    ask(&mut pty, ":what", "not a command");
    ask(&mut pty, "quit", ":help");
    ask(&mut pty, "Twice(S(Z))", "S(S(Z))\r\n2 rewrites");
    pty.press(CTRL_D);
    assert_eq!(pty.finish().0, Some(0));
}

#[test]
fn ctrl_c_ends_the_term_or_the_line_and_not_the_prompt() {
    let sandbox = Sandbox::new();
    let mut pty = start(&sandbox);
    for (line, sign_of_life) in [("Ping\r", " rewrites"), (":trace Ping\r", "Pong")].repeat(2) {
        pty.press(line).expect(sign_of_life);
        pty.press(CTRL_C).expect("interrupted");
        pty.expect(PROMPT);
    }
    pty.press("Twi").press(CTRL_C).expect("\n");
    pty.expect(PROMPT);
    ask(&mut pty, "Tree(S(Z))", "Pair(Z, Z)");
    send(Signal::TERM, pty.process());
    assert_eq!(pty.finish().0, Some(143));
}

#[test]
fn lines_are_edited_completed_and_remembered() {
    let sandbox = Sandbox::new();
    let mut pty = start(&sandbox);
    ask(&mut pty, ":he\t", "read the file again");
    ask(&mut pty, "S(Tw\tS(X\x7fZ)))", "S(S(S(Z)))");
    pty.press(":quit\r");
    assert_eq!(pty.finish().0, Some(0));
    ask(&mut start(&sandbox), &UP.repeat(2), "S(S(S(Z)))");
}

#[test]
fn reload_takes_new_rules_and_keeps_the_old_after_an_error() {
    let sandbox = Sandbox::new();
    let mut pty = start(&sandbox);
    sandbox.write(
        "rules.trs",
        &format!("{RULES} sort T = struct Novel; eqn Novel = S(Z);"),
    );
    ask(&mut pty, ":reload", "9 rules");
    ask(&mut pty, "No\t", "S(Z)");
    sandbox.write("rules.trs", "sort ;");
    ask(&mut pty, ":reload", "the earlier rules stay");
    ask(&mut pty, "Novel", "S(Z)");
}

#[test]
fn trace_is_for_one_term_or_for_all() {
    let sandbox = Sandbox::new();
    let mut pty = start(&sandbox);
    ask(&mut pty, ":trace Twice(Z)", "rules.trs:3");
    ask(&mut pty, "Twice(Z)", "1 rewrite in");
    ask(&mut pty, ":trace", "is on");
    ask(&mut pty, "Tree(Z)", "rules.trs:5");
}

#[test]
fn a_script_gets_bare_results_and_the_status_of_its_first_failure() {
    let sandbox = Sandbox::new();
    let script =
        "printf '%% A comment.\\nTwice(Z)\\nPing\\nY\\nS(Z)' | trs repl rules.trs --max-rewrites 9";
    assert_eq!(
        sandbox.shell(script).ends(3, &["--max-rewrites"]).out,
        "Z\nS(Z)\n"
    );
    assert!(!sandbox.path("state").exists());
}
