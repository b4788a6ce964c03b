//! What each GPU schedule asks of a device for one rewrite, as the emulator counts it.
//!
//! `tests/emulator/run cargo bench --bench traffic` takes the paper's three benchmarks, and the
//! systems of `benches/systems/wide`. After `--`, it takes any files instead.

use std::error::Error;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

const BENCHMARKS: [(&str, &str); 3] = [
    ("merge-sort", "Sort(Down(50))"),
    ("tree-merge-sort", "Tree(12, Down(5))"),
    ("transformation-tree", "Left(12)"),
];
const WIDE: [&str; 4] = ["derivative", "matrices", "palindromes", "queens"];

/// A row's name and flags.
type Schedule = (&'static str, &'static [&'static str]);

/// Without shortcuts, the tuned schedule runs the paper's very code.
const SCHEDULES: [Schedule; 3] = [
    ("paper", &["--schedule", "paper"]),
    ("tuned, no shortcuts", &["--no-shortcuts"]),
    ("tuned", &[]),
];

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> Fallible<()> {
    let files: Vec<_> = env::args().skip(1).filter(|it| it != "--bench").collect();
    println!(
        "| system | schedule | sectors | DRAM sectors | warp instructions | launches in 1,000 \
         | warps at work | collecting |\n| --- | --- | --: | --: | --: | --: | --: | --: |"
    );
    if files.is_empty() {
        let root = env!("CARGO_MANIFEST_DIR");
        for (example, input) in BENCHMARKS {
            let file = format!("{root}/examples/{example}.trs");
            print_rows(example, &[&file, "-e", input], &SCHEDULES)?;
        }
        for name in WIDE {
            let file = format!("{root}/benches/systems/wide/{name}.trs");
            print_rows(name, &[&file], &SCHEDULES[2..])?;
        }
    }
    files
        .iter()
        .try_for_each(|file| print_rows(file, &[file], &SCHEDULES))
}

fn print_rows(name: &str, arguments: &[&str], schedules: &[Schedule]) -> Fallible<()> {
    let number = |value: &Value| value.as_f64().unwrap_or(f64::NAN);
    for &(schedule, flags) in schedules {
        let (rewrites, report) = run(&[arguments, flags].concat())?;
        let count = |key: &str| number(&report[key]);
        let kernels = report["kernels"].as_object().into_iter().flatten();
        let collector = kernels.filter(|(name, _)| name.contains("collect"));
        let collecting = collector.fold(0.0, |sum, (_, it)| sum + number(&it["span"]));
        println!(
            "| {name} | {schedule} | {:.2} | {:.3} | {:.2} | {:.3} | {:.1} | {:.0}% |",
            count("sectors") / rewrites,
            count("dram_sectors") / rewrites,
            count("warp_instructions") / rewrites,
            count("launches") * 1000.0 / rewrites,
            count("warp_instructions") / count("span"),
            100.0 * collecting / count("span"),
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
        .args(["--engine", "gpu", "--json", "--print", "size"])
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
