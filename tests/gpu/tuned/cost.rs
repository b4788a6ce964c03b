//! What the tuned schedule asks of a device. These are counts, so they repeat exactly.

use std::env;
use std::process::Command;

use super::{Finished, example, reported, rewrite};
use crate::run;

const KEYS: [&str; 4] = ["sectors", "launches", "warp_instructions", "span"];

/// The counts of the paper's schedule and of the tuned one, in the order of [`KEYS`].
fn counts(name: &str, term: &str) -> [[u64; 4]; 2] {
    let folder = example(name);
    let expected = Finished::on_interpreter(&folder, term);
    ["paper", "tuned"].map(|schedule| {
        let flags = format!("--engine gpu --schedule {schedule}");
        Finished::of(&mut rewrite(&folder, term, &flags)).assert_agrees(&expected);
        KEYS.map(|key| reported(&folder, key))
    })
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn wide_work_costs_a_fraction_of_the_papers_and_fills_the_device() {
    for (name, term) in [
        ("tree-merge-sort", "Tree(Dec(1, 1), Down(5))"),
        ("transformation-tree", "Left(Dec(1, 2))"),
    ] {
        let [paper, tuned @ [sectors, launches, instructions, span]] = counts(name, term);
        let most = [paper[0] / 5, paper[1] / 5, paper[2] / 2, instructions / 16];
        let within = |(count, most)| count <= most;
        let is_met = [sectors, launches, instructions, span]
            .into_iter()
            .zip(most)
            .all(within);
        assert!(
            is_met,
            "{name}: {KEYS:?} are {tuned:?}, not at most {most:?}"
        );
    }
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn narrow_work_costs_no_more_than_the_papers() {
    let [paper, tuned] = counts("merge-sort", "Sort(Down(Dec(2, 0)))");
    let is_met = tuned
        .iter()
        .zip(paper)
        .all(|(&tuned, paper)| tuned <= paper);
    assert!(is_met, "{KEYS:?} are {tuned:?}, not at most {paper:?}");
}

#[test]
#[ignore = "needs a rustc that can make PTX, and ptxas on the PATH or in PTXAS"]
fn the_papers_benchmarks_fit_64_registers_and_use_no_local_memory() {
    for name in ["merge-sort", "tree-merge-sort", "transformation-tree"] {
        let folder = example(name);
        run(&mut folder.trs("emit rules.trs --as ptx -o rules.ptx")).success();
        let mut ptxas = Command::new(env::var_os("PTXAS").unwrap_or("ptxas".into()));
        ptxas.args(["--verbose", "--gpu-name", "sm_75", "rules.ptx"]);
        let report = run(ptxas.current_dir(folder.path(""))).success().err;
        let kernels: Vec<_> = report
            .split("Compiling entry function '")
            .filter(|kernel| kernel.starts_with("tuned_"))
            .collect();
        assert_eq!(kernels.len(), 5, "{report}");
        for kernel in kernels {
            let number_before = |words| {
                let (before, _) = kernel.split_once(words).unwrap();
                before
                    .split_whitespace()
                    .next_back()
                    .unwrap()
                    .parse::<u32>()
                    .unwrap()
            };
            assert!(number_before("registers") <= 64, "{name}: {kernel}");
            let local = ["bytes stack frame", "bytes spill stores"].map(number_before);
            assert_eq!(local, [0, 0], "{name}: {kernel}");
        }
    }
}
