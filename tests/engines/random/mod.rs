//! Random systems against the oracle.
//!
//! `TRS_RANDOM_SECONDS` makes each test go on for so long, and `TRS_RANDOM_SEED` picks other systems.

mod dice;
mod graphs;
mod programs;
mod rules;
mod sides;
mod signature;
mod strategy;
mod system;
mod texts;
mod towers;
mod tree;

use std::env;
use std::time::{Duration, Instant};

use proptest::strategy::Strategy;
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use trs_compiler::{Program, Variant, emit_rust};
use trs_host::Engine;

use crate::agreement::{Exam, Setup};
use crate::merge::{merge, owner};
use strategy::{Case, Shrinker, Systems};
use system::MAX_REWRITES;

fn setting(name: &str) -> u64 {
    env::var(name).map_or(0, |text| text.parse().expect(name))
}

fn runner(seed: u64) -> TestRunner {
    TestRunner::new(Config {
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..Config::default()
    })
}

fn draw(count: usize, runner: &mut TestRunner) -> Vec<Shrinker> {
    (0..count)
        .map(|_| Systems.new_tree(runner).unwrap())
        .collect()
}

/// `count` of them, and more while there is time.
fn seeds(count: u64) -> impl Iterator<Item = u64> {
    let end = Instant::now() + Duration::from_secs(setting("TRS_RANDOM_SECONDS"));
    let first = setting("TRS_RANDOM_SEED");
    (first..).take_while(move |seed| seed - first < count || Instant::now() < end)
}

/// Runs `batches` batches or more, each of `size` systems merged into one.
fn check(setups: &[Setup], batches: u64, size: usize) {
    let mut systems = 0;
    for seed in seeds(batches) {
        let mut runner = runner(seed);
        let mut parts = draw(size, &mut runner);
        let exam = Exam::new(merge(parts.iter().map(|part| &part.system)), MAX_REWRITES);
        for &setup in setups {
            let Err(fault) = exam.sit(&[setup]) else {
                continue;
            };
            // Code that does not compile fails the first input, whichever part it is of.
            let suspect = owner(parts.iter().map(|part| &part.system), fault.input);
            parts.swap(0, suspect);
            let smallest = parts.into_iter().find_map(|part| {
                let shrunk = runner.run_one(part, |Case(system)| {
                    let verdict = Exam::new(system, MAX_REWRITES).sit(&[setup]);
                    verdict.map_err(|fault| TestCaseError::fail(fault.report))
                });
                shrunk.err()
            });
            let report = smallest.map_or(fault.report, |smallest| smallest.to_string());
            panic!("with TRS_RANDOM_SEED={seed}: {report}");
        }
        systems += size;
    }
    println!(
        "{systems} systems agree in {} setups of {}",
        setups.len(),
        setups[0].engine.name()
    );
}

#[test]
fn interpreted() {
    check(&Setup::all(Engine::Interp), 12, 10);
}

#[test]
fn compiled() {
    check(&Setup::all(Engine::Cpu), 1, 12);
}

#[test]
fn simulated() {
    check(&Setup::of_sim(false), 3, 10);
}

#[test]
fn simulated_on_compiled_kernels() {
    check(&Setup::of_sim(true), 1, 1);
}

#[test]
#[ignore = "needs a PTX compiler, and a GPU or the emulator"]
fn on_the_gpu() {
    check(
        &[Engine::Gpu, Engine::Hybrid].map(Setup::all).concat(),
        1,
        2,
    );
}

#[test]
fn most_systems_rewrite_a_good_deal() {
    let totals = draw(40, &mut runner(0)).into_iter().map(|part| {
        let exam = Exam::new(part.system, MAX_REWRITES);
        exam.rewrites().sum::<u64>()
    });
    let totals: Vec<u64> = totals.collect();
    let busy = totals.iter().filter(|&&rewrites| rewrites >= 500).count();
    assert!(busy > totals.len() / 2, "{totals:?}");
}

#[test]
fn the_systems_reach_each_kind_of_generated_code() {
    let emit = |part: Shrinker| {
        emit_rust(
            &part.system,
            &Program::new(&part.system, Variant::Optimised),
        )
    };
    let sources: Vec<String> = draw(60, &mut runner(0)).into_iter().map(emit).collect();
    for mark in [
        "_unboxed(",
        "'table",
        "Stride {",
        "chain.extend(",
        "m.counted(",
    ] {
        let count = sources
            .iter()
            .filter(|source| source.contains(mark))
            .count();
        println!("{count} systems have {mark}");
        assert!(count >= 2, "{count} systems have {mark}");
    }
}
