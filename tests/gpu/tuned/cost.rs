//! What the tuned schedule asks of a device. These are counts, so they repeat exactly.

use std::env;
use std::process::Command;

use super::{
    Finished, assert_device_was_busy, example, fixture, numbers, report, reported, rewrite,
};
use crate::{Folder, run};

const KEYS: [&str; 3] = ["sectors", "launches", "warp_instructions"];
const GPU: &str = "--engine gpu";

/// The counts of the paper's schedule and of the tuned one, in the order of [`KEYS`].
fn counts(name: &str, term: &str) -> [[u64; 3]; 2] {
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
fn wide_work_costs_a_fraction_of_the_papers() {
    for (name, term) in [
        ("tree-merge-sort", "Tree(11, Down(5))"),
        ("transformation-tree", "Left(12)"),
    ] {
        let [paper, tuned] = counts(name, term);
        let most = [paper[0] / 5, paper[1] / 5, paper[2] / 2];
        let is_met = tuned.iter().zip(most).all(|(&tuned, most)| tuned <= most);
        assert!(
            is_met,
            "{name}: {KEYS:?} are {tuned:?}, not at most {most:?}"
        );
    }
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn narrow_work_costs_no_more_than_the_papers() {
    let [paper, tuned] = counts("merge-sort", "Sort(Down(20))");
    let is_met = tuned
        .iter()
        .zip(paper)
        .all(|(&tuned, paper)| tuned <= paper);
    assert!(is_met, "{KEYS:?} are {tuned:?}, not at most {paper:?}");
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn wide_work_fills_the_device_and_stays_in_its_cache() {
    for (name, term, sectors_in_100_rewrites) in [
        ("tree-merge-sort", "Tree(12, Down(5))", 28),
        ("transformation-tree", "Left(14)", 8),
    ] {
        let folder = example(name);
        let rewrites = Finished::of(&mut rewrite(&folder, term, GPU)).count("rewrites");
        let sectors = 100 * reported(&folder, "dram_sectors") / rewrites;
        assert!(sectors < sectors_in_100_rewrites, "{name}: {sectors}");
        assert_device_was_busy(&folder);
    }
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn lanes_follow_the_cache_and_the_registers() {
    let folder = example("transformation-tree");
    let warps = |settings: &[(&str, &str)]| {
        Finished::of(rewrite(&folder, "Left(16)", GPU).envs(settings.iter().copied()));
        reported(&folder, "warp_instructions") / reported(&folder, "span")
    };
    let large_cache = ("EMULATOR_L2", "4M");
    assert!(warps(&[]) <= 16);
    assert!(warps(&[large_cache]) > 32);
    assert!(warps(&[large_cache, ("EMULATOR_REGISTERS", "128")]) <= 32);
}

/// The collector's share of the span, in percent.
fn collecting(folder: &Folder) -> u64 {
    let report = report(folder);
    let kernels = report["kernels"].as_object().unwrap().iter();
    let collector = kernels.filter(|(name, _)| name.starts_with("tuned_collect"));
    let span: u64 = collector.map(|(_, it)| it["span"].as_u64().unwrap()).sum();
    (100 * span).div_ceil(reported(folder, "span"))
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn the_collector_takes_little_of_the_span() {
    let (folder, term) = (example("tree-merge-sort"), "Tree(13, Down(5))");
    let found = Finished::of(rewrite(&folder, term, GPU).env("EMULATOR_MEMORY", "8M"));
    found.assert_agrees(&Finished::on_interpreter(&folder, term));
    assert!(
        (1..=20).contains(&collecting(&folder)),
        "{}",
        collecting(&folder)
    );
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn a_result_that_nobody_reads_stays_on_the_device() {
    let folder = fixture();
    let bytes = |print: &str| {
        let flags = format!("{GPU} --print {print}");
        Finished::of(&mut rewrite(&folder, "Grow(Plus(Ten, Four), Zero)", &flags));
        reported(&folder, "bytes_to_host")
    };
    assert!(bytes("size") > 16 << 14);
    assert!(bytes("none") < 4 << 10);
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn small_numbers_fill_the_device_and_need_no_host() {
    let (folder, term) = (numbers(), "fib(22)");
    let found = Finished::of(&mut rewrite(&folder, term, GPU));
    found.assert_agrees(&Finished::on_interpreter(&folder, term));
    assert_device_was_busy(&folder);
    // Any answer of the host would take a page of the heap.
    assert!(reported(&folder, "bytes_to_host") < 4 << 10);
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn an_answer_of_the_host_costs_the_same_beside_a_large_term() {
    let folder = numbers();
    let bytes = |term| {
        let flags = format!("{GPU} --print none");
        Finished::of(&mut rewrite(&folder, term, &flags));
        reported(&folder, "bytes_to_host")
    };
    assert!(bytes("laden") < 2 * bytes("beside(leaf)"));
}

#[test]
#[ignore = "needs a rustc that can make PTX, and ptxas on the PATH or in PTXAS"]
fn the_papers_benchmarks_fit_128_registers_and_use_no_local_memory() {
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
            assert!(number_before("registers") <= 128, "{name}: {kernel}");
            let local = ["bytes stack frame", "bytes spill stores"].map(number_before);
            assert_eq!(local, [0, 0], "{name}: {kernel}");
        }
    }
}
