//! The tuned schedule and the hybrid engine, on the emulator.

mod cost;
mod hybrid;
mod ordering;
mod together;

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::{Folder, run};

fn with_rules(rules: &str) -> Folder {
    let folder = Folder::new();
    fs::write(folder.path("rules.trs"), rules).unwrap();
    folder
}

/// A folder whose rules have a little of everything.
fn fixture() -> Folder {
    with_rules(include_str!("../../../host/src/gpu/tuned/fixture.trs"))
}

fn numbers() -> Folder {
    with_rules(include_str!("../../../host/src/gpu/tuned/numbers.trs"))
}

fn example(name: &str) -> Folder {
    let folder = Folder::new();
    folder.use_example(name);
    folder
}

fn rewrite(folder: &Folder, term: &str, flags: &str) -> Command {
    let mut command = folder.trs(&format!("rules.trs --json {flags}"));
    command
        .args(["-e", term])
        .env("EMULATOR_REPORT", "report.json");
    command
}

/// What the emulator counted in the folder's last run.
fn report(folder: &Folder) -> Value {
    serde_json::from_slice(&fs::read(folder.path("report.json")).unwrap()).unwrap()
}

fn reported(folder: &Folder, key: &str) -> u64 {
    report(folder)[key].as_u64().unwrap()
}

/// Five warps for each of the emulator's two multiprocessors.
#[track_caller]
fn assert_device_was_busy(folder: &Folder) {
    let warps = reported(folder, "warp_instructions") / reported(folder, "span");
    assert!(warps >= 10, "only {warps} warps were at work");
}

/// A run that ended with a normal form.
struct Finished {
    json: Value,
    err: String,
}

impl Finished {
    #[track_caller]
    fn of(command: &mut Command) -> Self {
        let ended = run(command).success();
        Self {
            json: serde_json::from_str(&ended.out).unwrap(),
            err: ended.err,
        }
    }

    fn on_interpreter(folder: &Folder, term: &str) -> Self {
        Self::of(&mut rewrite(folder, term, "--engine interp"))
    }

    fn count(&self, key: &str) -> u64 {
        self.json[key].as_u64().unwrap()
    }

    #[track_caller]
    fn assert_agrees(&self, other: &Self) {
        assert!(
            self.json["normal_form"] == other.json["normal_form"],
            "the normal forms differ"
        );
        assert_eq!(self.count("rewrites"), other.count("rewrites"));
    }
}
