//! A million small terms through `--terms`, with parsing and printing: `cargo bench --bench many`.

mod measure;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use measure::{Fallible, Measurement, Spread, TRS};

const TERMS: usize = 1_000_000;
const RUNS: usize = 5;
const LEAST_RATE: f64 = 500_000.0;
const LEAST_GAIN: f64 = 1.7;

const NUMBERS: &str = "map gcd : Nat # Nat -> Nat;  var m, n : Nat;
    eqn gcd(m, n) = if(n == 0, m, gcd(n, m mod n));";

struct Workload {
    name: &'static str,
    rules: &'static str,
    term: fn(usize) -> String,
}

const WORKLOADS: [Workload; 2] = [
    Workload {
        name: "unary",
        rules: include_str!("../examples/peano.trs"),
        term: |index| {
            let numeral = |n: usize| format!("{}Zero{}", "S(".repeat(n), ")".repeat(n));
            let operation = ["Plus", "Times"][index / 16 % 2];
            format!(
                "{operation}({}, {})",
                numeral(index % 4),
                numeral(index / 4 % 4)
            )
        },
    },
    Workload {
        name: "numbers",
        rules: NUMBERS,
        term: |index| format!("gcd({index}, {})", index * 7919 % 1000),
    },
];

fn run(folder: &Path, threads: usize) -> Fallible<Measurement> {
    let mut command = Command::new(TRS);
    command
        .current_dir(folder)
        .env("TRS_CACHE", folder.join("cache"));
    Measurement::of(command.args([
        "rules.trs",
        "--terms",
        "terms",
        "--threads",
        &threads.to_string(),
    ]))
}

fn main() -> Fallible<()> {
    let (folder, mut misses) = (tempfile::tempdir()?, Vec::new());
    println!("terms    threads  terms a second: median  least to most       MiB");
    for Workload { name, rules, term } in WORKLOADS {
        std::fs::write(folder.path().join("rules.trs"), rules)?;
        let mut terms = BufWriter::new(File::create(folder.path().join("terms"))?);
        (0..TERMS).try_for_each(|index| writeln!(terms, "{}", term(index)))?;
        terms.flush()?;
        let mut runs = [Vec::new(), Vec::new()];
        for _ in 0..RUNS {
            for (threads, runs) in (1..).zip(&mut runs) {
                runs.push(run(folder.path(), threads)?);
            }
        }
        let mut medians = Vec::new();
        for (threads, runs) in (1..).zip(runs) {
            let rates = runs.iter().map(|run| TERMS as f64 / run.seconds);
            let Spread {
                least,
                median,
                most,
            } = Spread::of(rates).ok_or("there was no run")?;
            let peaks = Spread::of(runs.iter().map(|run| run.mebibytes));
            let mebibytes = peaks.ok_or("there was no run")?.median;
            println!(
                "{name:8} {threads:7}  {median:22.0}  {least:.0} to {most:.0}  {mebibytes:4.0}"
            );
            medians.push(median);
        }
        let gain = medians[1] / medians[0];
        println!("{name:8} two threads are {gain:.2} times as fast as one");
        if medians[0] < LEAST_RATE || gain < LEAST_GAIN {
            misses.push(name);
        }
    }
    match misses.is_empty() {
        true => Ok(()),
        false => Err(
            format!("under {LEAST_RATE} a second, or a gain of {LEAST_GAIN}: {misses:?}").into(),
        ),
    }
}
