//! Runs the `console` blocks of the README and of `docs/`.
//!
//! A line that begins with `$ ` is a command, and the lines up to the next are its standard output
//! and error. In those, `[..]` stands for any text and a line of `...` for any lines.

mod links;
mod mentions;

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use crate::support::{Sandbox, project};

struct Example<'a> {
    command: &'a str,
    output: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let mut examples: Vec<Example> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => examples.push(Example {
                    command,
                    output: Vec::new(),
                }),
                None => examples.last_mut().unwrap().output.push(line),
            }
        }
    }
    examples
}

fn line_fits(pattern: &str, line: &str) -> bool {
    let Some((start, pattern)) = pattern.split_once("[..]") else {
        return pattern == line;
    };
    line.strip_prefix(start).is_some_and(|rest| {
        (0..=rest.len()).any(|skip| rest.get(skip..).is_some_and(|end| line_fits(pattern, end)))
    })
}

fn lines_fit(patterns: &[&str], lines: &[&str]) -> bool {
    match (patterns, lines) {
        (["...", rest @ ..], _) => (0..=lines.len()).any(|skip| lines_fit(rest, &lines[skip..])),
        ([pattern, patterns @ ..], [line, lines @ ..]) => {
            line_fits(pattern, line.trim_end()) && lines_fit(patterns, lines)
        }
        _ => patterns.is_empty() && lines.is_empty(),
    }
}

/// The README and each page of `docs/`, with its text.
fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let docs = fs::read_dir(project().join("docs")).unwrap();
    let paths = docs
        .map(|file| file.unwrap().path())
        .chain([project().join("README.md")]);
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|page| (page.clone(), fs::read_to_string(page).unwrap()))
}

/// It has the files that the pages speak of.
fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    for folder in ["docs", "benches"] {
        symlink(project().join(folder), sandbox.path(folder)).unwrap();
    }
    sandbox
}

/// Returns how many commands it ran.
fn check(page: &Path, text: &str) -> usize {
    let (examples, sandbox) = (examples(text), sandbox());
    for Example { command, output } in &examples {
        let script = command.replace("cargo run --release --", "trs");
        assert!(
            !script.contains("cargo"),
            "{page:?}: `{command}` belongs in an `sh` block"
        );
        let printed = sandbox.shell(&format!("exec 2>&1\n{script}")).out;
        let lines: Vec<_> = printed.lines().collect();
        assert!(
            lines_fit(output, &lines),
            "{page:?}: `{command}` printed\n{printed}"
        );
    }
    examples.len()
}

#[test]
fn every_page_is_true() {
    let commands: usize = pages().map(|(page, text)| check(&page, &text)).sum();
    assert!(commands >= 20, "only {commands} commands were found");
}

#[test]
fn a_wrong_output_does_not_fit() {
    let patterns = ["a[..]c", "...", "z"];
    assert!(lines_fit(&patterns, &["abbc", "z"]) && lines_fit(&patterns, &["ac", "x", "y", "z"]));
    for wrong in [&["abb", "z"][..], &["ac"], &["ac", "z", ""]] {
        assert!(!lines_fit(&patterns, wrong));
    }
}
