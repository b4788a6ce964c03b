//! What works with no GPU and no PTX compiler.

use crate::{Folder, REWRITES, run};

const SIM: &str = "rules.trs --engine sim --schedule paper";

#[test]
fn sim_compiles_the_kernels_and_reports_its_sweeps() {
    let folder = Folder::new();
    let mut command = folder.trs(&format!("{SIM} --json"));
    let json = run(command.env("TRS_CACHE", folder.path("cache"))).right_result();
    assert!(json["compile_seconds"].as_f64().unwrap() > 0.0);
    assert_eq!(json["gpu_rewrites"], REWRITES);
    assert!(json["launches"].as_u64().unwrap() > json["sweeps"].as_u64().unwrap());
    let renamed = crate::RULES.replace("Plus", "Sum").replace("Tree", "Plant");
    std::fs::write(folder.path("rules.trs"), renamed).unwrap();
    assert_eq!(run(&mut command).right_result()["compile_seconds"], 0.0);
}

#[test]
fn without_rustc_sim_interprets_a_new_file_and_runs_an_example_compiled() {
    let folder = Folder::new();
    let mut command = folder.trs(&format!("{SIM} --json"));
    let ended = run(command.env("PATH", "").env_remove("RUSTC"));
    assert!(ended.err.contains("interpreted"), "{ended:?}");
    ended.right_result();
    folder.use_example("merge-sort");
    assert!(!run(&mut command).success().err.contains("interpreted"));
}

#[test]
fn many_rules_get_compact_kernels_that_do_the_same() {
    let folder = Folder::new();
    let sweeps = || run(&mut folder.trs(&format!("{SIM} --json"))).right_result()["sweeps"].clone();
    let with_few_rules = sweeps();
    folder.add_many_rules();
    assert_eq!(sweeps(), with_few_rules);
    run(&mut folder.trs("emit rules.trs --as rust-cuda -o project")).success();
    let root = std::fs::read_to_string(folder.path("project/kernels/src/lib.rs")).unwrap();
    assert!(root.contains("Paper<true>"), "{root}");
}

#[test]
fn limits_end_the_sweeps() {
    let folder = Folder::new();
    let limited = |flags: &str| run(&mut folder.trs(&format!("{SIM} {flags}")));
    limited(&format!("--json --max-rewrites {REWRITES}")).right_result();
    limited(&format!("--max-rewrites {}", REWRITES - 1)).failure(3, "--max-rewrites");
    limited("-e Bloom(Zero) --max-memory 1M").failure(3, "--max-memory");
    limited("--max-memory 100").failure(3, "--max-memory");
    limited("-e Spin --timeout 0.2").failure(3, "--timeout");
}

#[test]
fn compare_without_a_gpu_counts_sweeps_and_shows_no_time_for_them() {
    let folder = Folder::new();
    folder.use_example("merge-sort");
    let table = run(&mut folder.trs_without_driver("compare rules.trs -e Sort(Down(5))"))
        .success()
        .out;
    assert!(table.starts_with("No GPU"), "{table}");
    assert_untimed_rows(&table, "sim");
}

/// Both schedules agree with the CPU, and have sweeps but no time, rate or speed-up.
pub fn assert_untimed_rows(table: &str, engine: &str) {
    for schedule in ["paper", "tuned"] {
        let label = format!("{engine}, {schedule}");
        let row = table.lines().find_map(|line| line.strip_prefix(&label));
        let cells: Vec<_> = row.expect(table).split_whitespace().collect();
        let as_expected =
            matches!(cells[..], [_, "-", "-", "-", sweeps, "agrees"] if sweeps != "-");
        assert!(as_expected, "{table}");
    }
}

#[test]
fn doctor_tests_the_engines_and_gives_cures() {
    let folder = Folder::new();
    let report = run(&mut folder.trs_without_driver("doctor")).success().out;
    assert_eq!(
        report.matches("the self-test passes").count(),
        4,
        "{report}"
    );
    assert!(report.contains("cure: install the driver"), "{report}");
    let ended = run(folder.trs("doctor").env("PATH", "").env_remove("RUSTC"));
    assert_eq!(ended.status, Some(4));
    assert!(
        ended.out.contains("FAILED") && ended.out.contains("cure: install Rust"),
        "{ended:#?}"
    );
}
