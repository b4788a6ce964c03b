//! `trs repl`, through a pseudo-terminal.

use rustix::process::Signal;

use crate::pty::Pty;
use crate::support::{RULES, Ran, Sandbox, send, tree};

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

/// What the prompt prints for `script`, which it reads from a pipe.
fn answers(sandbox: &Sandbox, file: &str, script: &str) -> Ran {
    sandbox.write("script", script);
    sandbox.shell(&format!("trs repl {file} --engine interp < script"))
}

#[test]
fn results_have_names_that_outlive_a_reload() {
    let script = "S(Z)\n:let two = Twice($)\n:trace Z\n:reload\nPair($1, Pair($two, $2))\nS($)\n";
    let out = answers(&Sandbox::new(), "rules.trs", script).ok();
    assert!(
        out.ends_with("\nS(Pair(S(Z), Pair(S(S(Z)), Z)))\n"),
        "{out}"
    );
}

#[test]
fn a_name_without_a_result_is_an_error() {
    let sandbox = Sandbox::new();
    answers(&sandbox, "rules.trs", "S($3)").ends(1, &["no result `$3`"]);
    answers(&sandbox, "rules.trs", ":let 3 = Z").ends(1, &[":let NAME = TERM"]);
    let mut pty = start(&sandbox);
    ask(&mut pty, &tree(60), "$1 = Pair(");
    ask(&mut pty, "S($1)", "was not kept");
}

#[test]
fn a_symbol_of_the_file_wins_over_a_result() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ari", "(format TRS) (fun $1 0) (fun a$ 0) (fun f 2)");
    let out = answers(&sandbox, "a.ari", "a$\n(f $1 (f $ a$))").ok();
    assert_eq!(out, "a$\n(f $1 (f a$ a$))\n");
}

#[test]
fn an_unfinished_term_goes_on_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ari", "(format TRS) (fun a 0) (fun f 2)");
    sandbox.write("a.trs", "(VAR x) (RULES f(f(x, x), x) -> a)");
    sandbox.write(
        "a.rec",
        "REC-SPEC A\nSORTS\nT\nCONS\na : -> T\nf : T T -> T\nOPNS\nVARS\nRULES\nEVAL\nEND-SPEC\n",
    );
    for (file, script, out) in [
        (
            "rules.trs",
            ":let p =\nPair(Z,\n% Why.\nZ\n)\nZ",
            "Pair(Z, Z)\nZ\n",
        ),
        ("a.ari", "(f a\na)\na", "(f a a)\na\n"),
        ("a.trs", "f(a,\na)\na", "f(a, a)\na\n"),
        ("a.rec", "f(a,\na)\na", "f(a, a)\na\n"),
    ] {
        assert_eq!(answers(&sandbox, file, script).ok(), out);
    }
    let ran = answers(&sandbox, "rules.trs", "S(\n\nZ\nS(");
    assert_eq!(ran.ends(1, &["the end of the input"]).out, "Z\n");
}

#[test]
fn ctrl_c_drops_an_unfinished_term_and_results_are_completed() {
    let sandbox = Sandbox::new();
    let mut pty = start(&sandbox);
    pty.press("Pair(Z,\r").expect("...> ");
    pty.press(CTRL_C).expect("\n");
    pty.expect(PROMPT);
    ask(&mut pty, ":let one = S(Z)", "$one = S(Z)");
    ask(&mut pty, "S($o\t)", "$1 = S(S(Z))");
    ask(&mut pty, "1+sqr\t9)", "$2 = 4");
    ask(&mut pty, ":ru\t Tw\t", "rules.trs:4");
}

#[test]
fn rules_are_listed_by_symbol() {
    let sandbox = Sandbox::new();
    let listed = "rules.trs:3  Twice(Z) = Z\nrules.trs:4  Twice(S(X)) = S(S(Twice(X)))\n";
    assert_eq!(answers(&sandbox, "rules.trs", ":rules Twice").ok(), listed);
    assert!(
        answers(&sandbox, "rules.trs", ":rules S")
            .ok()
            .contains("no rule")
    );
    assert!(
        answers(&sandbox, "rules.trs", ":rules")
            .ok()
            .contains("rules.trs:5  Tree: 2 rules")
    );
    sandbox.write(
        "a.mcrl2",
        "map f: Nat -> Nat; var n: Nat;\neqn f(n) = (lambda m: Nat. m)(n); init delta;",
    );
    let out = answers(&sandbox, "a.mcrl2", ":rules f").ok();
    assert!(
        out.starts_with("`f` cannot be run") && out.contains("line 2"),
        "{out}"
    );
    answers(&sandbox, "rules.trs", ":rules Twise").ends(2, &["did you mean `Twice`"]);
}

#[test]
fn a_result_is_one_operand_and_an_operator_leaves_a_term_unfinished() {
    let script = "1 - 3\n$ * $ +\nexp(2, 64)\n:let sum = 1 div 0 + 1\n2 * $sum\nx + x whr\nx = $1\nend\n# Why.\n#[$]\nTwice(S(X))";
    let ran = answers(&Sandbox::new(), "rules.trs", script).ends(0, &["`X`"]);
    let results =
        "-2\n18446744073709551620\n1 div 0 + 1\n2 * (1 div 0 + 1)\n-4\n1\nS(S(Twice(X)))\n";
    assert_eq!(ran.out, results);
}
