//! The commands that the manual gives without their output: in `sh` blocks, and within a sentence.

use std::collections::BTreeSet;
use std::fs;

use super::{pages, sandbox};
use crate::support::project;

/// The words that the manual leaves to its reader.
const PLACEHOLDERS: [(&str, &str); 7] = [
    ("FILE", "rules.trs"),
    ("MODEL", "rules.trs"),
    ("sort.trs", "rules.trs"),
    ("TERM", "Z"),
    ("FORMAT", "trs"),
    ("SHELL", "bash"),
    ("N", "1"),
];
/// With these a command needs a device or a compiler for one, and `tests/gpu` runs it to its end.
const NEEDS_A_DEVICE: [&str; 4] = ["gpu", "hybrid", "ptx", "doctor"];

fn mentioned() -> BTreeSet<String> {
    let mut commands = BTreeSet::new();
    for (_, text) in pages() {
        for (index, part) in text.split("```").enumerate() {
            let found: Vec<_> = match part.strip_prefix("sh\n") {
                Some(block) => block
                    .lines()
                    .flat_map(|line| line.split(" #").next())
                    .collect(),
                None if index % 2 == 0 => part.split('`').skip(1).step_by(2).collect(),
                None => Vec::new(),
            };
            commands.extend(
                found
                    .iter()
                    .map(|command| command.trim().replace('\n', " ")),
            );
        }
    }
    commands
}

/// With its placeholders filled in, and once for each choice of an `a\|b`.
fn instances(command: &str) -> Vec<String> {
    let mut instances = vec![String::new()];
    for word in command.split_whitespace() {
        let filled = PLACEHOLDERS.iter().find(|(name, _)| *name == word);
        let choices = filled.map_or(word, |(_, value)| value).split("\\|");
        instances = choices
            .flat_map(|choice| {
                instances
                    .iter()
                    .map(move |start| format!("{start}{choice} "))
            })
            .collect();
    }
    instances
}

#[test]
fn every_trs_command_runs() {
    let (sandbox, mut count) = (sandbox(), 0);
    let commands = mentioned();
    let own = commands
        .iter()
        .filter(|command| command.starts_with("trs "));
    for command in own.flat_map(|command| instances(command)) {
        let has = |part| command.contains(part);
        let needs_a_device = NEEDS_A_DEVICE.into_iter().any(has);
        let script = if !has(".") && !has("completions") {
            // Without a file it is the name of a command, or of one with its flags.
            format!("{command} --help")
        } else if needs_a_device {
            format!("RUSTC=none CUDA_VISIBLE_DEVICES= {command}")
        } else if has("rust-cuda") {
            format!("{command} -o project")
        } else {
            command.clone()
        };
        let ran = sandbox.shell(&script);
        let is_fine = ran.status == Some(0) || (needs_a_device && ran.status == Some(4));
        assert!(
            is_fine,
            "`{script}` ended with {:?}: {}",
            ran.status, ran.err
        );
        count += 1;
    }
    assert!(count >= 20, "only {count} commands were found");
}

/// A test cannot run the tests, or the benchmarks for minutes.
#[test]
fn every_target_and_script_exists() {
    let mut count = 0;
    for command in mentioned() {
        let words: Vec<_> = command.split_whitespace().collect();
        for (index, &word) in words.iter().enumerate() {
            let folders: &[_] = match words[..index].last() {
                Some(&"--test") => &["tests", "trs-lang/tests"],
                Some(&"--bench") => &["benches"],
                _ if word.ends_with("/run") => &["."],
                _ => continue,
            };
            let paths = folders
                .iter()
                .map(|folder| project().join(folder).join(word));
            let mut paths = paths.flat_map(|path| [path.with_extension("rs"), path]);
            assert!(
                paths.any(|path| path.exists()),
                "`{command}` has no `{word}`"
            );
            count += 1;
        }
    }
    assert!(count >= 10, "only {count} targets were found");
}

#[test]
fn every_command_and_flag_is_in_the_manual() {
    let sandbox = sandbox();
    let page = fs::read_to_string(project().join("docs/command-line.md")).unwrap();
    let overview = sandbox.trs("-h").ok();
    let (_, commands) = overview.split_once("Commands:\n").unwrap();
    let commands = commands
        .lines()
        .map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|&command| command != "help").chain([""]) {
        assert!(page.contains(&format!("`trs {command}")), "{command}");
        let help = sandbox.trs(&format!("{command} -h")).ok();
        let words = help.split(|c: char| !c.is_alphanumeric() && c != '-');
        for flag in words.filter(|word| word.starts_with("--")) {
            assert!(page.contains(flag), "`trs {command} {flag}` is not there");
        }
    }
}
