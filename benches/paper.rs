//! A report on this machine's GPU, as plain text: `trs doctor`, then `trs compare` on each example.
//!
//! After `--`, `--paper-sizes` adds the benchmarks of the paper's table 2 at its sizes. Any other flag
//! goes to `trs compare`.

mod measure;

use std::process::{Command, ExitCode};
use std::{env, fs, io};

use measure::{Fallible, TRS};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
/// Each example of table 2, and its input at the size of the paper.
const TABLE_2: [(&str, &str); 3] = [
    ("merge-sort.trs", "Sort(Down(50))"),
    ("tree-merge-sort.trs", "Tree(23, Down(5))"),
    ("transformation-tree.trs", "Left(22)"),
];
const SCHEDULES: [&str; 2] = ["tuned", "paper"];
/// On narrow work the paper's schedule can take hours.
const DEFAULT_TIMEOUT: [&str; 2] = ["--timeout", "300"];
const DIFFERS: &str = "DIFFERS";

fn main() -> Fallible<ExitCode> {
    let given = env::args().skip(1).filter(|flag| flag != "--bench");
    let (own, mut flags): (Vec<_>, Vec<_>) = given.partition(|flag| flag == "--paper-sizes");
    if !flags.iter().any(|it| it.starts_with(DEFAULT_TIMEOUT[0])) {
        flags.extend(DEFAULT_TIMEOUT.map(String::from));
    }
    let mut inputs: Vec<_> = examples()?.into_iter().map(|name| (name, None)).collect();
    if !own.is_empty() {
        inputs.extend(TABLE_2.map(|(name, term)| (name.into(), Some(term))));
    }

    show(&["doctor"])?;
    let mut summary = vec![row("beside the CPU", SCHEDULES)];
    let mut status = ExitCode::SUCCESS;
    for (name, term) in inputs {
        let file = format!("examples/{name}");
        let mut arguments = vec!["compare", &file];
        arguments.extend(term.into_iter().flat_map(|term| ["-e", term]));
        arguments.extend(flags.iter().map(String::as_str));
        let table = show(&arguments)?;
        if table.contains(DIFFERS) {
            status = ExitCode::FAILURE;
        }
        let label = format!("{name} {}", term.unwrap_or_default());
        summary.push(row(&label, SCHEDULES.map(|it| verdict(&table, it))));
    }
    println!("{}", summary.join("\n"));
    Ok(status)
}

fn examples() -> Fallible<Vec<String>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(format!("{ROOT}/examples"))? {
        names.push(entry?.file_name().to_string_lossy().into_owned());
    }
    names.sort();
    Ok(names)
}

/// Runs `trs`, and prints and returns all that it says. A failure is part of the report.
fn show(arguments: &[&str]) -> io::Result<String> {
    println!("$ trs {}", arguments.join(" "));
    let mut trs = Command::new(TRS);
    let output = trs.args(arguments).current_dir(ROOT).output()?;
    let said = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    println!("{said}");
    Ok(said)
}

/// What the table of `trs compare` says of the GPU on one schedule.
fn verdict(table: &str, schedule: &str) -> &'static str {
    let label = format!("gpu, {schedule}");
    let row = table.lines().find(|line| line.starts_with(&label));
    let is_last = |word: &&str| row.is_some_and(|row| row.ends_with(word));
    (["agrees", DIFFERS].into_iter().find(is_last)).unwrap_or("not checked")
}

fn row(label: &str, [tuned, paper]: [&str; 2]) -> String {
    format!("{label:<42} {tuned:<12} {paper}")
}
