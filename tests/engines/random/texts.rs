//! Random systems that are written as text, and shrink by dropping lines.

use std::time::{Duration, Instant};

use trs_lang::{System, load_bytes};

use super::dice::Dice;
use super::{runner, seeds};
use crate::agreement::{Exam, Setup};

const SHRINKING: Duration = Duration::from_secs(30);

/// A kind of random text. It has one rule or input on a line.
pub struct Family {
    pub write: fn(&Dice) -> String,
    pub max_rewrites: u64,
}

impl Family {
    pub fn load(&self, seed: u64) -> System {
        let system = load_bytes("random", self.text(seed).as_bytes());
        system.unwrap_or_else(|errors| panic!("with TRS_RANDOM_SEED={seed}: {errors}"))
    }

    pub fn exam(&self, system: System) -> Exam {
        Exam::new(system, self.max_rewrites).without_runaways(self.max_rewrites)
    }

    /// Runs `count` texts or more.
    pub fn check(&self, setups: &[Setup], count: u64) {
        let mut systems = 0;
        for seed in seeds(count) {
            let exam = self.exam(self.load(seed));
            for &setup in setups {
                if let Err(fault) = exam.sit(&[setup]) {
                    println!("with TRS_RANDOM_SEED={seed}: {}", fault.report);
                    let text = self.shrink(&self.text(seed), setup);
                    let report = self.fault(&text, setup).unwrap_or(fault.report);
                    panic!("shrunk: {report}\n{text}");
                }
            }
            systems += 1;
        }
        println!("{systems} systems agree in {} setups", setups.len());
    }

    fn text(&self, seed: u64) -> String {
        (self.write)(&Dice::new(runner(seed).new_rng()))
    }

    fn fault(&self, text: &str, setup: Setup) -> Option<String> {
        let exam = self.exam(load_bytes("random", text.as_bytes()).ok()?);
        exam.sit(&[setup]).err().map(|fault| fault.report)
    }

    /// Drops ever shorter runs of lines, from the end, until the time is up.
    fn shrink(&self, text: &str, setup: Setup) -> String {
        let deadline = Instant::now() + SHRINKING;
        let mut lines: Vec<&str> = text.lines().collect();
        for run in [32, 8, 2, 1, 1] {
            let mut end = lines.len();
            while end > 0 && Instant::now() < deadline {
                let start = end.saturating_sub(run);
                let rest = [&lines[..start], &lines[end..]].concat();
                if self.fault(&rest.join("\n"), setup).is_some() {
                    lines = rest;
                }
                end = start;
            }
        }
        lines.join("\n")
    }
}
