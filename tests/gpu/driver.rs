//! A driver that is missing or slow.

use std::process::Command;
use std::time::{Duration, Instant};

use crate::{Folder, run};

/// The driver takes so many seconds, and a run that does not wait for it far fewer.
const DELAY: u64 = 100;

#[test]
fn without_a_driver_only_the_gpu_is_missing() {
    let folder = Folder::new();
    let with = |flags| run(&mut folder.trs_without_driver(flags));
    with("rules.trs --engine gpu").failure(4, "install the driver");
    with("rules.trs --engine hybrid").failure(4, "install the driver");
    with("rules.trs --json").right_result();
    let long = with("rules.trs -e Spin --timeout 1");
    long.failure(3, "--timeout");
    assert!(!long.err.contains("GPU"), "{long:#?}");
}

#[test]
#[ignore = "needs tests/emulator/run"]
fn the_time_limit_does_not_wait_for_the_driver() {
    let folder = Folder::new();
    for engine in ["auto", "gpu", "hybrid"] {
        let start = Instant::now();
        let mut command = folder.trs(&format!("rules.trs -e Spin --engine {engine} --timeout 1"));
        run(command.env("EMULATOR_DELAY", DELAY.to_string())).failure(3, "--timeout");
        assert!(start.elapsed() < Duration::from_secs(DELAY), "{engine}");
    }
}

#[test]
#[ignore = "needs tests/emulator/run"]
fn ctrl_c_does_not_wait_for_the_driver() {
    let start = Instant::now();
    let mut command = Command::new("timeout");
    command.args(["--preserve-status", "--signal=INT", "1"]);
    command.args([env!("CARGO_BIN_EXE_trs"), "examples/peano.trs"]);
    command.args(["--engine", "gpu"]);
    run(command.env("EMULATOR_DELAY", DELAY.to_string())).failure(130, "interrupted");
    assert!(start.elapsed() < Duration::from_secs(DELAY));
}

#[test]
#[ignore = "needs tests/emulator/run"]
fn auto_says_once_why_it_leaves_a_gpu_unused() {
    let folder = Folder::new();
    let notes = |seconds: u32| {
        let wide = format!("Whirl({}Zero{},Zero)", "S(".repeat(12), ")".repeat(12));
        let mut command = folder.trs(&format!("rules.trs -e {wide} --timeout {seconds}"));
        command.env("PATH", "").env_remove("RUSTC");
        let ended = run(command.env("TRS_CACHE", folder.path("cache")));
        ended.failure(3, "--timeout");
        let is_note = |line: &&str| line.contains("GPU");
        Vec::from_iter(ended.err.lines().filter(is_note).map(String::from))
    };
    // A busy machine gets longer.
    let said = [2, 8, 60].into_iter().map(notes).find(|it| !it.is_empty());
    let [note] = &said.unwrap()[..] else {
        panic!("more than one note")
    };
    assert!(note.contains("rustup target add nvptx64"), "{note}");
    assert!(notes(2).is_empty());
}
