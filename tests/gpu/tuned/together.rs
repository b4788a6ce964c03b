//! Many input terms on the device at once.

use std::fs;

use serde_json::Value;

use super::{assert_device_was_busy, example};
use crate::{Folder, run};

fn results(folder: &Folder, engine: &str) -> Vec<Value> {
    let mut command = folder.trs(&format!("rules.trs --terms terms --json --engine {engine}"));
    let ended = run(command.env("EMULATOR_REPORT", "report.json")).success();
    ended
        .out
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn many_narrow_terms_fill_the_device_and_keep_their_own_counts() {
    let folder = example("tree-merge-sort");
    let term = |index: usize| format!("Sort(Down({}))\n", index * 5 % 8);
    fs::write(
        folder.path("terms"),
        (0..10_000).map(term).collect::<String>(),
    )
    .unwrap();
    let expected = results(&folder, "interp");
    for engine in ["gpu", "hybrid"] {
        let found = results(&folder, engine);
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.iter().zip(&expected) {
            for key in ["normal_form", "rewrites"] {
                assert_eq!(found[key], expected[key], "{engine}");
            }
        }
        assert_device_was_busy(&folder);
    }
}
