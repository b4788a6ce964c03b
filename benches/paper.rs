//! The paper's table 2 for this machine: `trs compare` on its three benchmarks.
//!
//! `cargo bench --bench paper` takes the examples as they are. After `--`, `--paper-sizes` takes the
//! sizes of the paper, and any other flag goes to `trs compare`.

use std::env;
use std::process::{Command, ExitCode};

/// Each example, and its input at the size of the paper.
const BENCHMARKS: [(&str, &str); 3] = [
    ("merge-sort", "Sort(Down(50))"),
    ("tree-merge-sort", "Tree(23, Down(5))"),
    ("transformation-tree", "Left(22)"),
];

fn main() -> std::io::Result<ExitCode> {
    let given = env::args().skip(1).filter(|flag| flag != "--bench");
    let (own, flags): (Vec<_>, Vec<_>) = given.partition(|flag| flag == "--paper-sizes");
    let mut status = ExitCode::SUCCESS;
    for (example, paper_input) in BENCHMARKS {
        let file = format!("examples/{example}.trs");
        let mut arguments = vec!["compare", &file];
        if !own.is_empty() {
            arguments.extend(["-e", paper_input]);
        }
        arguments.extend(flags.iter().map(String::as_str));
        println!("\ntrs {}", arguments.join(" "));
        let mut trs = Command::new(env!("CARGO_BIN_EXE_trs"));
        if !trs
            .args(arguments)
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .status()?
            .success()
        {
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}
