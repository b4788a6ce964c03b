//! Tests of reading, checking and converting systems.

mod convert;
mod encodings;
mod folders;
mod invariants;
mod language;
mod limits;
mod models;
mod mutations;
mod peers;
mod systems;
mod terms;
mod totality;

use std::fs;
use std::path::{Path, PathBuf};

use trs_lang::{System, load_bytes};

/// The files of a folder, in order.
fn files(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(folder)).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = paths.filter(|path| path.is_file()).collect();
    files.sort();
    assert!(!files.is_empty(), "{folder} is empty");
    files
}

fn load(text: &str) -> System {
    load_bytes("test", text.as_bytes())
        .unwrap_or_else(|errors| panic!("{errors}\nin\n{text:.2000}"))
}

/// Everything that a system says, by name, but for the order of its declarations.
fn describe(system: &System) -> String {
    let sort = |sort: &trs_lang::SortId| system.sort(*sort).name.as_str();
    let mut lines: Vec<_> = system
        .declared()
        .iter()
        .map(|decl| {
            let args: Vec<_> = decl.args.iter().map(sort).collect();
            format!(
                "symbol {}({}): {}",
                decl.name,
                args.join(", "),
                sort(&decl.sort)
            )
        })
        .collect();
    lines.sort();
    for rule in &system.rules {
        let variables = rule
            .variables
            .iter()
            .map(|variable| format!("{}: {}", variable.name, sort(&variable.sort)));
        let relations: Vec<_> = rule
            .conditions
            .iter()
            .map(|condition| condition.relation)
            .collect();
        let variables = variables.collect::<Vec<_>>().join(", ");
        lines.push(format!(
            "rule {} [{variables}] {relations:?}",
            system.show_rule(rule)
        ));
    }
    lines.extend(
        system
            .inputs
            .iter()
            .map(|input| format!("input {}", system.show_term(input.root(), &[]))),
    );
    format!("{:?}\n{}", system.format, lines.join("\n"))
}
