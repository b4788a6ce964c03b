//! Every file of `corpus/` on every engine, and the examples on the code that is built in.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use trs_host::{Engine, Options, Rewriter, Watch};
use trs_lang::{System, TermParser, load_file};

use crate::agreement::{Exam, Setup};
use crate::merge::{merge, owner};

const MAX_REWRITES: u64 = 20_000;

fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A file in a format without input terms has them in comments that start `; input `.
fn load(path: &Path) -> System {
    let mut system = load_file(path).unwrap_or_else(|errors| panic!("{errors}"));
    let parser = TermParser::new(&system);
    for line in fs::read_to_string(path).unwrap().lines() {
        let term = line.strip_prefix("; input ");
        system
            .inputs
            .extend(term.map(|term| parser.parse("input", term).unwrap()));
    }
    assert!(!system.inputs.is_empty(), "{path:?} has no input");
    system
}

/// One file with a built-in would take all the others off the code for closed sorts.
pub fn check(setups: &[Setup]) {
    check_folder("tests/engines/corpus", setups);
    check_folder("tests/engines/corpus/built-in", setups);
}

fn check_folder(folder: &str, setups: &[Setup]) {
    let listing = fs::read_dir(project().join(folder)).unwrap();
    let mut paths: Vec<PathBuf> = listing.map(|item| item.unwrap().path()).collect();
    paths.retain(|path| path.is_file());
    paths.sort();
    let systems: Vec<System> = paths.iter().map(|path| load(path)).collect();
    let whole = merge(&systems);
    let inputs = whole.inputs.len();
    let exam = Exam::new(whole, MAX_REWRITES);
    assert_eq!(
        exam.rewrites().count(),
        inputs,
        "the oracle must finish every input"
    );
    if let Err(fault) = exam.sit(setups) {
        panic!(
            "{:?}: {}",
            paths[owner(&systems, fault.input)],
            fault.report
        );
    }
}

#[test]
fn interpreted() {
    check(&Setup::all(Engine::Interp));
}

#[test]
fn compiled() {
    check(&Setup::all(Engine::Cpu));
}

#[test]
fn simulated() {
    let mut setups = Setup::all(Engine::Sim);
    setups.retain(|setup| setup.shortcuts || !setup.compiles_kernels());
    check(&setups);
}

/// One test for both engines, as two would each compile the same kernels.
#[test]
#[ignore = "needs a PTX compiler, and a GPU or the emulator"]
fn on_the_gpu() {
    check(&[Engine::Gpu, Engine::Hybrid].map(Setup::all).concat());
}

#[test]
fn the_examples_run_on_prebuilt_code() {
    for (example, input) in [
        ("peano", "Times(S(S(S(Zero))), S(S(Zero)))"),
        ("merge-sort", "Sort(Down(20))"),
        ("tree-merge-sort", "Tree(4, Down(5))"),
        ("transformation-tree", "Left(5)"),
    ] {
        let mut system = load(&project().join(format!("examples/{example}.trs")));
        system.inputs = vec![TermParser::new(&system).parse("input", input).unwrap()];
        let exam = Exam::new(system.clone(), MAX_REWRITES);
        assert_eq!(exam.rewrites().count(), 1, "{example}");
        let system = Arc::new(system);
        for setup in Setup::all(Engine::Auto) {
            let options = Options {
                prebuilt: trs::PREBUILT,
                ..setup.options()
            };
            if let Err(fault) = exam.sit_with(options.clone()) {
                panic!("{example}, {setup:?}: {}", fault.report);
            }
            // `auto` would interpret so short a run.
            let rewriter = Rewriter::new(Arc::clone(&system), options);
            let outcome = rewriter.normalise(system.inputs[0].root(), &Watch::default());
            assert_eq!(outcome.unwrap().engine, Engine::Cpu, "{example}");
        }
    }
}
