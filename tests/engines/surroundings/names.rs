//! Names of symbols and files reach generated Rust as text, never as code.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use super::sandbox::{Ending, Sandbox, TRS};

const NAMES: [&str; 26] = [
    "fn",
    "self",
    "Self",
    "crate",
    "_",
    "__",
    "r#",
    "Rules",
    "Term",
    "machine",
    "Some",
    "None",
    "apply",
    "a-b",
    "a_b",
    "a b",
    "A_B",
    "0",
    "*/ compile_error!(\"name\") /*",
    "// \\",
    "\"{}\"",
    "'a",
    "#![no_core]",
    "λ",
    "名前",
    "🦀",
];
const FILE: &[u8] = b"*\\ \"{x}\"\ncompile_error!(\"file\");\r\xe2\x80\xae\x1b[2J\xff.ari";

/// Each name is a function that calls the next, with a variable named after it.
fn chain() -> String {
    let mut text = String::from("(format TRS) (fun end 0) (fun wrap 1)\n");
    for name in NAMES {
        text += &format!("(fun |{name}| 1)\n");
    }
    for pair in NAMES.windows(2) {
        let (name, next) = (pair[0], pair[1]);
        text += &format!("(rule (|{name}| (wrap |{name}'|)) (|{next}| (wrap (wrap |{name}'|))))\n");
    }
    text
}

#[test]
fn any_name_compiles_and_comes_back_unchanged() {
    let sandbox = Sandbox::new();
    let file = OsStr::from_bytes(FILE);
    sandbox.write(file, &chain());
    let wrapped = format!(
        "{}end{}",
        "(wrap ".repeat(NAMES.len()),
        ")".repeat(NAMES.len())
    );
    for flags in [&[][..], &["--no-shortcuts"]] {
        let mut command = sandbox.trs(file, "cpu");
        command.args(["-e", "(fn (wrap end))"]).args(flags);
        Ending::of(&mut command).prints(&format!("(|🦀| {wrapped})"));
    }
}

#[test]
fn emitted_rust_has_names_in_comments_only() {
    let sandbox = Sandbox::new();
    let file = OsStr::from_bytes(FILE);
    sandbox.write(file, &chain());
    let source = Ending::of(
        sandbox
            .command(TRS)
            .arg("emit")
            .arg(file)
            .args(["--as", "rust"]),
    )
    .stdout;
    assert!(
        source.contains("compile_error!(\"name\")") && source.contains("compile_error!(\"file\")")
    );
    assert!(!source.contains(['\r', '\x1b', '\u{202e}']));
    for line in source.lines() {
        let code = line.split("//").next().unwrap();
        assert!(
            code.is_ascii() && !code.contains("compile_error!"),
            "{line}"
        );
    }
}
