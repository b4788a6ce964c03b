//! What is different on a terminal.

use crate::pty::Pty;
use crate::support::{Sandbox, tree};

#[test]
fn a_huge_term_is_shortened_only_on_a_terminal() {
    let sandbox = Sandbox::new();
    let line = format!("rules.trs -e {}", tree(16));
    let (status, screen) = Pty::start(sandbox.command(&line)).finish();
    assert_eq!(status, Some(0));
    assert!(screen.contains("Pair(…, …)") && screen.len() < 10_000);
    assert!(screen.contains("131,071 symbols is shortened"), "{screen}");
    assert_eq!(sandbox.trs(&line).ok().matches('Z').count(), 1 << 16);
}

#[test]
fn progress_shows_and_is_erased() {
    let sandbox = Sandbox::new();
    let mut pty = Pty::start(sandbox.command("rules.trs -e Ping --engine interp"));
    pty.expect(" rewrites");
    pty.press("\x03");
    let (status, screen) = pty.finish();
    assert_eq!(status, Some(130));
    let last_line = screen.rsplit("\r\x1b[K").next().unwrap();
    assert!(
        last_line.contains("interrupted") && !last_line.contains("rewrites"),
        "{screen:?}"
    );
}

#[test]
fn no_color_turns_colour_off() {
    let sandbox = Sandbox::new();
    for line in [
        "rules.trs -e Y",
        "trace rules.trs",
        "trace rules.trs --only Y",
        "--help",
    ] {
        let is_coloured = |no_color| {
            let mut command = sandbox.command(line);
            command.env("NO_COLOR", no_color);
            Pty::start(command).finish().1.contains('\x1b')
        };
        assert!(is_coloured("") && !is_coloured("1"), "{line}");
    }
}
