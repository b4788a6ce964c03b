//! The library and the command on a stack of 256 KiB.
//!
//! Frames are largest without optimisation and with debug information, which is how a dependent
//! crate builds by default. So `.ci/run` runs this in that way too.
#![cfg(unix)]

mod shapes;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs, thread};

use trs::{Engine, Limits, Rewriter, System};

use shapes::Shape;

const KIB: usize = 256;
/// Names the shape that a child process is to run.
const SHAPE: &str = "TRS_SMALL_STACK_SHAPE";

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

fn run(command: &mut Command) -> Output {
    let cache = env::var_os("TRS_CACHE").unwrap_or_else(|| scratch("cache").into());
    command.env("TRS_CACHE", cache).output().unwrap()
}

fn complaint(what: String, output: &Output) -> String {
    let stderr = String::from_utf8_lossy(&output.stderr);
    format!("{what}: {}: {:.300}", output.status, stderr.trim())
}

fn use_library(shape: &Shape) {
    let system = System::parse(&shape.text).unwrap();
    let input = system.inputs().next().unwrap();
    assert!(system.term(&input.to_string()).unwrap() == input);
    let engines = [Engine::Interp, Engine::Cpu];
    for &engine in &engines[..1 + usize::from(shape.compiles)] {
        let rewriter = Rewriter::with_engine(&system, engine, NonZeroUsize::new(2).unwrap());
        let result = rewriter.normalise(&input, &Limits::default()).unwrap();
        assert!(result.to_string() == shape.result, "{engine:?}");
        assert!(result.size().is_some());
        let again = result.root().to_term().unwrap();
        assert!(rewriter.normalise(&again, &Limits::default()).unwrap() == result);
    }
}

/// An overflow ends the process, so each shape gets one of its own.
#[test]
fn the_library() {
    let shapes = shapes::all();
    if let Ok(name) = env::var(SHAPE) {
        let shape = shapes.into_iter().find(|it| it.name == name).unwrap();
        let small = thread::Builder::new().stack_size(KIB << 10);
        return small
            .spawn(move || use_library(&shape))
            .unwrap()
            .join()
            .unwrap();
    }
    let faults = shapes.iter().filter_map(|shape| {
        let mut child = Command::new(env::current_exe().unwrap());
        let output = run(child
            .args(["--exact", "the_library", "--nocapture"])
            .env(SHAPE, shape.name));
        let has_passed = String::from_utf8_lossy(&output.stdout).contains(" 1 passed");
        (!has_passed).then(|| complaint(shape.name.into(), &output))
    });
    let faults: Vec<String> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_command() {
    let trs = env!("CARGO_BIN_EXE_trs");
    let mut faults = Vec::new();
    for shape in shapes::all() {
        let file = scratch(&format!("small-stack-{}.trs", shape.name));
        fs::write(&file, &shape.text).unwrap();
        let mut uses = vec![
            "--engine interp",
            "check",
            "convert --to trs",
            "convert --to haskell",
            "trace --only Power",
            "profile",
        ];
        if shape.compiles {
            // The linker needs an ordinary stack, so this fills the cache.
            run(Command::new(trs).arg(&file).args(["--engine", "cpu"]));
            uses.push("--engine cpu");
        }
        for arguments in uses {
            let script = format!("ulimit -s {KIB} && exec \"$0\" {arguments} \"$1\"");
            let output = run(Command::new("sh").args(["-c", &script, trs]).arg(&file));
            let is_right = !arguments.starts_with("--engine")
                || output.stdout.trim_ascii() == shape.result.as_bytes();
            if !output.status.success() || !is_right {
                faults.push(complaint(format!("{}, {arguments}", shape.name), &output));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
