//! The real PTX and the real driver calls, on the emulator.

use std::fs;
use std::process::Command;

use crate::commands::assert_untimed_rows;
use crate::{BUSH, Folder, run};

pub const SCHEDULES: [&str; 2] = ["paper", "tuned"];

pub fn gpu(folder: &Folder, schedule: &str, flags: &str) -> Command {
    folder.trs(&format!(
        "rules.trs --engine gpu --schedule {schedule} --json {flags}"
    ))
}

fn report(folder: &Folder) -> serde_json::Value {
    serde_json::from_str(&fs::read_to_string(folder.path("report.json")).unwrap()).unwrap()
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn a_wide_term_that_outgrows_the_store_gives_the_cpus_result_with_any_seed() {
    let folder = Folder::new();
    folder.use_example("tree-merge-sort");
    let result = |command: &mut Command| {
        let json = run(command.args(["-e", "Tree(8, Down(4))"])).success().out;
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        (json["normal_form"].clone(), json["rewrites"].clone())
    };
    let expected = result(&mut folder.trs("rules.trs --engine interp --json"));
    for seed in ["1", "2", "3"] {
        let mut command = gpu(&folder, "paper", "");
        command.env("EMULATOR_SEED", seed);
        if cfg!(feature = "cuda") {
            // With no compiler to be found, this is the PTX of the build script.
            command.env("PATH", "").env_remove("RUSTC");
        }
        assert!(result(&mut command) == expected, "seed {seed}");
    }
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn compact_kernels_run_and_launches_are_counted_as_the_device_counts_them() {
    let folder = Folder::new();
    folder.add_many_rules();
    let json = run(gpu(&folder, "paper", "").env("EMULATOR_REPORT", "report.json")).right_result();
    assert_eq!(json["launches"], report(&folder)["launches"]);
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn the_papers_store_takes_many_terms_and_leaves_big_numbers_to_the_host() {
    let folder = Folder::new();
    let rules = "map power: Nat -> Nat; var n: Nat;
                 eqn power(n) = if(n == 0, 1, 3 * power(Int2Nat(n - 1)));";
    fs::write(folder.path("rules.trs"), rules).unwrap();
    let terms: String = (0..40).map(|n| format!("-e power({n}) ")).collect();
    let lines = run(&mut gpu(&folder, "paper", &terms)).success().out;
    let results = lines
        .lines()
        .map(|line| serde_json::from_str(line).unwrap());
    let results: Vec<serde_json::Value> = results.collect();
    assert_eq!(results.len(), 40);
    for (n, json) in (0..).zip(&results) {
        assert_eq!(json["normal_form"], 3u64.pow(n).to_string());
        assert_eq!(json["rewrites"], n + 1);
    }
    assert_eq!(results[39]["launches"], 0, "the first term has them all");
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn a_full_device_is_a_limit() {
    let folder = Folder::new();
    for schedule in SCHEDULES {
        let mut command = gpu(&folder, schedule, "-e Bloom(Zero)");
        run(command.env("EMULATOR_MEMORY", "2000000")).failure(3, "the GPU's memory is full");
    }
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn the_papers_store_grows_by_less_when_the_device_refuses_what_it_calls_free() {
    let folder = Folder::new();
    let mut command = gpu(&folder, "paper", BUSH);
    run(command.envs([("EMULATOR_MEMORY", "400K"), ("EMULATOR_OVERSTATE", "50")])).right_bush();
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn no_device_and_an_old_driver_have_their_cures() {
    let folder = Folder::new();
    run(gpu(&folder, "paper", "").env("EMULATOR_DEVICES", "0")).failure(4, "nvidia-smi");
    run(gpu(&folder, "paper", "").env("EMULATOR_DRIVER_VERSION", "9000"))
        .failure(4, "update the driver");
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn whichever_driver_call_fails_the_result_is_right_or_absent() {
    let folder = Folder::new();
    for schedule in SCHEDULES {
        let mut command = gpu(&folder, schedule, BUSH);
        run(command.env("EMULATOR_REPORT", "report.json")).right_bush();
        let calls = report(&folder)["calls"].as_u64().unwrap();
        let mut harmless = 0;
        for call in 1..=calls {
            let ended = run(command.env("EMULATOR_FAIL_CALL", call.to_string()));
            assert!(
                ended.err.contains("as EMULATOR_FAIL_CALL asks"),
                "{ended:#?}"
            );
            match ended.status {
                // Such as a call that gives something back.
                Some(0) => {
                    ended.right_bush();
                    harmless += 1;
                }
                Some(3) => ended.failure(3, "the GPU's memory is full"),
                _ => ended.failure(4, "--engine cpu"),
            }
        }
        assert!(harmless < calls / 2, "{harmless} of {calls}");
    }
}

#[test]
#[ignore = "needs tests/emulator/run"]
fn codes_are_reported_as_they_are_even_if_unknown() {
    let folder = Folder::new();
    for (code, words) in [("46", "the GPU is busy"), ("919", "CUDA error 919")] {
        let failing = [("EMULATOR_FAIL_CALL", "1"), ("EMULATOR_FAIL_CODE", code)];
        run(gpu(&folder, "paper", "").envs(failing)).failure(4, words);
    }
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn a_kernel_that_races_gives_no_result() {
    let folder = Folder::new();
    let ptx = run(&mut folder.trs("emit rules.trs --as ptx"))
        .success()
        .out;
    // The allocator then reads the start of the free list as if no thread moved it.
    let racy = ptx.replace("ld.relaxed.gpu.global", "ld.global");
    fs::write(folder.path("racy.ptx"), racy).unwrap();
    let ended = run(&mut gpu(&folder, "paper", "--ptx racy.ptx"));
    ended.failure(4, "in a race");
    ended.failure(4, "a kernel faulted");
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn ptx_from_a_file_runs_only_with_its_own_rules() {
    let folder = Folder::new();
    let with = |schedule, file: &str| {
        run(gpu(&folder, schedule, &format!("--ptx {file}")).env("PATH", ""))
    };
    run(&mut folder.trs("emit rules.trs --as ptx -o own.ptx")).success();
    // Where the rules stand in their file is of no account.
    fs::write(folder.path("rules.trs"), format!("\n\n{}", crate::RULES)).unwrap();
    for schedule in SCHEDULES {
        with(schedule, "own.ptx").right_result();
    }
    let ptx = fs::read_to_string(folder.path("own.ptx")).unwrap();
    fs::write(
        folder.path("broken.ptx"),
        ptx.replace("ld.global", "ld.nowhere"),
    )
    .unwrap();
    with("paper", "broken.ptx").failure(4, "ptxas");
    with("paper", "rules.trs").failure(1, "is not PTX");
    with("paper", "absent.ptx").failure(1, "cannot be read");
    fs::write(
        folder.path("rules.trs"),
        crate::RULES.replace("= Half(N);", "= N;"),
    )
    .unwrap();
    with("paper", "own.ptx").failure(1, "other rules");
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn the_emulator_is_never_timed() {
    let folder = Folder::new();
    let table = run(&mut folder.trs("compare rules.trs")).success().out;
    assert!(table.starts_with("No GPU"), "{table}");
    assert_untimed_rows(&table, "gpu");
    assert!(
        run(&mut gpu(&folder, "paper", ""))
            .success()
            .err
            .contains("not a GPU")
    );
}

#[test]
#[ignore = "needs tests/emulator/run and a rustc that can make PTX"]
fn doctor_tests_every_engine() {
    let report = run(&mut Folder::new().trs("doctor")).success().out;
    assert_eq!(
        report.matches("the self-test passes").count(),
        7,
        "{report}"
    );
    assert!(report.contains("not a real GPU"), "{report}");
}
