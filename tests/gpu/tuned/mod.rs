//! The tuned schedule and the hybrid engine, on the emulator.

mod cost;
mod hybrid;
mod ordering;

use std::fs;
use std::process::Command;

use serde_json::Value;

use crate::{Folder, run};

/// A folder whose rules have a little of everything.
fn fixture() -> Folder {
    let (folder, rules) = (
        Folder::new(),
        include_str!("../../../host/src/gpu/tuned/fixture.trs"),
    );
    fs::write(folder.path("rules.trs"), rules).unwrap();
    folder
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
fn reported(folder: &Folder, key: &str) -> u64 {
    let report = fs::read(folder.path("report.json")).unwrap();
    serde_json::from_slice::<Value>(&report).unwrap()[key]
        .as_u64()
        .unwrap()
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
