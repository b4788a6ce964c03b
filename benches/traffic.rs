//! What each GPU schedule asks of a device for one rewrite, as the emulator counts it.
//!
//! `tests/emulator/run cargo bench --bench traffic` takes the paper's three
//! benchmarks. After `--`, it takes any files instead.

use std::error::Error;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

const BENCHMARKS: [(&str, &str); 3] = [
    ("merge-sort", "Sort(Down(Dec(5, 0)))"),
    ("tree-merge-sort", "Tree(Dec(1, 2), Down(5))"),
    ("transformation-tree", "Left(Dec(1, 2))"),
];

/// Each row's name and flags. Without shortcuts, the tuned schedule runs the paper's very code.
const SCHEDULES: [(&str, &[&str]); 3] = [
    ("paper", &["--schedule", "paper"]),
    ("tuned, no shortcuts", &["--no-shortcuts"]),
    ("tuned", &[]),
];

const SECTOR_BYTES: f64 = 32.0;

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let files: Vec<_> = env::args().skip(1).filter(|it| it != "--bench").collect();
    println!(
        "| system | schedule | bytes a rewrite | warp instructions a rewrite \
         | launches in 1,000 rewrites | warps at work |\n| --- | --- | --: | --: | --: | --: |"
    );
    if files.is_empty() {
        for (example, input) in BENCHMARKS {
            let file = format!("{}/examples/{example}.trs", env!("CARGO_MANIFEST_DIR"));
            print_rows(example, &[&file, "-e", input])?;
        }
    }
    files.iter().try_for_each(|file| print_rows(file, &[file]))
}

fn print_rows(name: &str, arguments: &[&str]) -> Fallible<()> {
    for (schedule, flags) in SCHEDULES {
        let (rewrites, report) = run(&[arguments, flags].concat())?;
        let count = |key: &str| report[key].as_f64().unwrap_or(f64::NAN);
        println!(
            "| {name} | {schedule} | {:.1} | {:.2} | {:.3} | {:.1} |",
            count("sectors") * SECTOR_BYTES / rewrites,
            count("warp_instructions") / rewrites,
            count("launches") * 1000.0 / rewrites,
            count("warp_instructions") / count("span"),
        );
    }
    Ok(())
}

/// The rewrites of all input terms, and the emulator's report.
fn run(arguments: &[&str]) -> Fallible<(f64, Value)> {
    let folder = tempfile::tempdir()?;
    let report = folder.path().join("report.json");
    let output = Command::new(env!("CARGO_BIN_EXE_trs"))
        .args(arguments)
        .args(["--engine", "gpu", "--json", "--print", "none"])
        .env("EMULATOR_REPORT", &report)
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let report = fs::read(report).map_err(|_| "only tests/emulator/run gives these counts")?;
    let mut rewrites = 0.0;
    for term in serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>() {
        rewrites += term?["rewrites"].as_f64().unwrap_or(f64::NAN);
    }
    Ok((rewrites, serde_json::from_slice(&report)?))
}
