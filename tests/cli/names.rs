//! Whatever a symbol or a file is called, its name stays text.

use serde_json::Value;

use crate::pty::Pty;
use crate::support::Sandbox;

const NAME: &str = "\"\\</text>&é\x1b[2J\u{9b}\u{202e}";
const FILE: &str = "<b>&\x1b[2J\u{ffff}\n.ari";
const STEERING: [char; 3] = ['\x1b', '\u{9b}', '\u{202e}'];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    let rules = format!(
        "(format TRS) (fun a 0) (fun b 0) (fun |{NAME}| 1)
         (rule a (|{NAME}| a2)) (fun a2 0) (rule b (|{NAME}| b))"
    );
    sandbox.write(FILE, &rules);
    sandbox
}

#[test]
fn in_json() {
    let sandbox = sandbox();
    let print = |flags| sandbox.command(flags).arg(FILE).output().unwrap().stdout;
    let object: Value = serde_json::from_slice(&print("-e a --json")).unwrap();
    let term = object["normal_form"].as_str().unwrap();
    assert!(term.contains("\"\\</text>&é"));
    assert_eq!(format!("{term}\n").into_bytes(), print("-e a"));
}

#[test]
fn in_svg() {
    let sandbox = sandbox();
    sandbox
        .command("profile -e a --plot out.svg")
        .arg(FILE)
        .output()
        .unwrap();
    let svg = sandbox.read("out.svg");
    assert!(svg.contains("&lt;b&gt;&amp;"));
    assert!(!svg.contains("<b>") && !svg.contains(['\x1b', '\u{ffff}']));
}

#[test]
fn on_a_terminal() {
    let sandbox = sandbox();
    for (line, shown) in [
        ("-e a", "</text>&é"),
        ("-e a --json", "</text>&é"),
        ("-e b --max-rewrites 5", "</text>&é"),
        ("trace -e a", "</text>&é"),
        ("profile -e a", "</text>&é"),
        ("profile", "<b>&"),
        ("trace -e a --only x\x1b[2J", "no symbol"),
        ("-e a --engine x\x1b[2J", "x\\u{1b}"),
        ("rules.trs", "<b>&"),
    ] {
        let mut command = sandbox.command(line);
        command.arg(FILE).env("NO_COLOR", "1").env("TERM", "dumb");
        let (_, screen) = Pty::start(command).finish();
        assert!(
            screen.contains(shown) && !screen.contains(STEERING),
            "{line}: {screen:?}"
        );
    }
}
