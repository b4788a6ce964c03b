//! What each optimisation earns: `cargo bench --bench shortcuts -- FILE...`
//!
//! Each file is timed on one thread with all of them, and without each one that changes its code.

mod measure;

use std::env;
use std::path::Path;
use std::process::Command;

use measure::{Fallible, Measurement, TRS};
use trs_compiler::Shortcut;

const RUNS: usize = 5;
/// A run that takes longer is stopped, and its gain is only known to be larger.
const MOST_SECONDS: f64 = 3.0;

fn main() -> Fallible<()> {
    let files: Vec<_> = env::args().skip(1).filter(|it| it != "--bench").collect();
    println!("| without | slower by | on |\n| --- | --: | --- |");
    for name in Shortcut::NAMES.iter().filter(|_| !files.is_empty()) {
        let mut best = (1.0, "none");
        for file in &files {
            if code(file, name)? == code(file, "")? {
                continue;
            }
            let gain = gain(file, name)?;
            eprintln!("{name} on {file}: {gain:.2}");
            if gain > best.0 {
                best = (gain, file);
            }
        }
        println!("| `{name}` | {:.2}× | {} |", best.0, best.1);
    }
    Ok(())
}

fn code(file: &str, without: &str) -> Fallible<String> {
    let mut emit = Command::new(TRS);
    emit.args(["emit", file, "--as", "rust"]);
    Ok(Measurement::of(emit.env(Shortcut::SWITCH, without))?.stdout)
}

/// The ratio of the best times.
fn gain(file: &str, name: &str) -> Fallible<f64> {
    let run = |without: &str, limit: &str| {
        let mut command = measure::sizes_on_cpu(Path::new(file), 1);
        match Measurement::of(command.env(Shortcut::SWITCH, without).arg(limit)) {
            Err(error) if error.to_string().contains("limit") => Ok(MOST_SECONDS),
            run => run.map(|run| run.seconds),
        }
    };
    let mut best = [MOST_SECONDS; 2];
    for round in 0..=RUNS {
        for (without, best) in ["", name].into_iter().zip(&mut best) {
            if round == 0 {
                // This only fills the cache.
                run(without, "--max-rewrites=1")?;
            } else if round == 1 || *best < MOST_SECONDS {
                *best = best.min(run(without, &format!("--timeout={MOST_SECONDS}"))?);
            }
        }
    }
    Ok(best[1] / best[0])
}
