//! Where the hybrid engine does its work, and what it does when the device fails.

use super::{Finished, example, fixture, reported, rewrite};
use crate::run;

const HYBRID: &str = "--engine hybrid";
const NOTE: &str = "the CPU finishes this term";

#[test]
#[ignore = "needs tests/emulator/run"]
fn narrow_work_creates_no_context() {
    let folder = example("merge-sort");
    let found = Finished::of(&mut rewrite(&folder, "Sort(Down(300))", HYBRID));
    assert_eq!(
        (found.count("launches"), reported(&folder, "contexts")),
        (0, 0)
    );
}

#[test]
#[ignore = "needs tests/emulator/run"]
fn even_narrow_work_needs_a_device() {
    let folder = fixture();
    run(rewrite(&folder, "Ten", HYBRID).env("EMULATOR_DEVICES", "0")).failure(4, "nvidia-smi");
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn wide_work_goes_to_the_device() {
    let (folder, term) = (example("tree-merge-sort"), "Tree(12, Down(5))");
    let found = Finished::of(&mut rewrite(&folder, term, HYBRID));
    found.assert_agrees(&Finished::on_interpreter(&folder, term));
    assert!(found.count("gpu_rewrites") >= found.count("rewrites") / 10 * 9);
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn narrow_work_after_wide_work_comes_back() {
    const GROWTH: u64 = 1 << 15;
    const SPINS: u64 = 1 << 20;
    let (folder, term) = (
        fixture(),
        "Spin(Pow(Plus(Ten, Ten)), Grow(Plus(Ten, Four), Zero))",
    );
    let found = Finished::of(&mut rewrite(&folder, term, HYBRID));
    found.assert_agrees(&Finished::on_interpreter(&folder, term));
    let on_device = found.count("gpu_rewrites");
    assert!(
        (GROWTH / 2..GROWTH + SPINS / 10).contains(&on_device),
        "{on_device}"
    );
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn the_cpu_finishes_what_a_full_device_has_begun() {
    let (folder, term) = (example("transformation-tree"), "Left(17)");
    let found = Finished::of(rewrite(&folder, term, HYBRID).env("EMULATOR_MEMORY", "2M"));
    found.assert_agrees(&Finished::on_interpreter(&folder, term));
    assert!(
        found.err.contains(NOTE) && found.err.contains("memory is full"),
        "{}",
        found.err
    );
    assert!(found.count("gpu_rewrites") > 0);
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn once_the_device_is_found_no_failure_of_the_driver_costs_the_result() {
    let (folder, term) = (example("transformation-tree"), "Left(12)");
    let expected = Finished::on_interpreter(&folder, term);
    let calls = |term| {
        Finished::of(&mut rewrite(&folder, term, HYBRID));
        reported(&folder, "calls")
    };
    let (to_find, in_all) = (calls("End"), calls(term));
    let mut notes = 0;
    for call in to_find + 1..=in_all {
        let mut command = rewrite(&folder, term, HYBRID);
        let found = Finished::of(command.env("EMULATOR_FAIL_CALL", call.to_string()));
        found.assert_agrees(&expected);
        notes += u32::from(found.err.contains(NOTE));
    }
    assert!(notes > 10, "only {notes} failures were noted");
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn auto_leaves_the_driver_alone_in_a_short_run() {
    let folder = fixture();
    let found = Finished::of(&mut rewrite(&folder, "Grow(Plus(Ten, Four), Zero)", ""));
    assert!(found.json["engine"] != "hybrid");
    assert!(!folder.path("report.json").exists() || reported(&folder, "calls") == 0);
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn auto_takes_a_long_wide_run_to_the_device() {
    let folder = fixture();
    // This fills the cache.
    Finished::of(&mut rewrite(&folder, "Ten", "--engine gpu"));
    // The term never ends. A busy machine gets longer.
    let is_launched_within = |seconds: u32| {
        let flags = format!("--timeout {seconds} --threads 1");
        let mut command = rewrite(&folder, "Whirl(Plus(Ten, Four), Zero)", &flags);
        run(&mut command).failure(3, "--timeout");
        reported(&folder, "launches") > 0
    };
    assert!([2, 8, 60].into_iter().any(is_launched_within));
}

#[test]
#[ignore = "needs tests/emulator/run"]
fn the_cpu_goes_on_without_a_driver_that_is_slow() {
    let (folder, term) = (example("tree-merge-sort"), "Tree(12, Down(5))");
    let mut command = rewrite(&folder, term, &format!("{HYBRID} --timeout 100"));
    let found = Finished::of(command.env("EMULATOR_DELAY", "1000"));
    found.assert_agrees(&Finished::on_interpreter(&folder, term));
}
