//! A compiler that is missing, fails, or is no longer wanted.

use std::fs;
use std::os::unix::fs::symlink;
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};
use trs_host::compile::Rustc;

use super::sandbox::{ENDLESS, Ending, FAKE_RUSTC, LONG, SHORT, Sandbox, eventually};

fn without_rustc(command: &mut Command) -> &mut Command {
    command.env_remove("RUSTC").env("PATH", "")
}

/// The processes of a compiler that hangs, once it has started.
fn hanging_processes(sandbox: &Sandbox) -> Vec<String> {
    let read = || {
        fs::read_to_string(sandbox.path("pids"))
            .ok()
            .filter(|it| it.ends_with('\n'))
    };
    eventually(read)
        .split_whitespace()
        .map(String::from)
        .collect()
}

fn assert_ended(processes: &[String]) {
    for process in processes {
        // An orphan stays a zombie where nothing reaps it.
        let state = || fs::read_to_string(format!("/proc/{process}/stat")).ok();
        eventually(|| {
            state()
                .is_none_or(|state| state.contains(") Z "))
                .then_some(())
        });
    }
}

fn signal(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

#[test]
fn a_small_file_starts_no_compiler() {
    let sandbox = Sandbox::new();
    Ending::of(&mut sandbox.walk(SHORT, "auto")).prints("Leaf");
    assert_eq!(sandbox.compiler_calls(), 0);
    sandbox.assert_left_only(0);
}

#[test]
fn one_call_of_the_compiler_serves_every_input_and_file_name() {
    let sandbox = Sandbox::new();
    Ending::of(&mut sandbox.walk(SHORT, "cpu")).prints("Leaf");
    let rules = fs::read_to_string(sandbox.path("walk.trs")).unwrap();
    sandbox.write("moved.trs", &format!("% Moved.\n{rules} input Id(Zero);"));
    Ending::of(&mut sandbox.trs("moved.trs", "cpu")).prints("Zero");
    assert_eq!(sandbox.compiler_calls(), 1);

    let changed = rules.replace("Id(N) = N", "Id(N) = S(N)");
    sandbox.write("moved.trs", &format!("{changed} input Id(Zero);"));
    Ending::of(&mut sandbox.trs("moved.trs", "cpu")).prints("S(Zero)");
    assert_eq!(sandbox.compiler_calls(), 2);
    sandbox.assert_left_only(2);
}

#[test]
fn without_rustc_cpu_names_the_cure_and_auto_interprets() {
    let sandbox = Sandbox::new();
    Ending::of(without_rustc(&mut sandbox.walk(SHORT, "cpu")))
        .fails(4)
        .says("no rustc")
        .says("--engine interp");
    Ending::of(without_rustc(&mut sandbox.walk(LONG, "auto")))
        .prints("Leaf")
        .says("interpreted")
        .says("no rustc");
}

#[test]
fn an_example_runs_compiled_without_rustc() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.trs", include_str!("../../../examples/peano.trs"));
    for flags in [&[][..], &["--no-shortcuts"]] {
        let mut command = sandbox.trs("mine.trs", "cpu");
        command.args(["-e", "Plus(S(Zero), S(Zero))"]).args(flags);
        Ending::of(without_rustc(&mut command)).prints("S(S(Zero))");
    }
}

#[test]
fn a_compiler_that_fails_is_reported() {
    for (fault, words) in [
        ("fail", "out of order"),
        ("die", "SIGKILL"),
        ("make-nothing", "made no library"),
        ("make-rubbish", "cannot be loaded"),
        ("be-old", "too old"),
    ] {
        let sandbox = Sandbox::new();
        Ending::of(sandbox.walk(SHORT, "cpu").env("FAKE_RUSTC", fault))
            .fails(4)
            .says(words);
        Ending::of(sandbox.walk(LONG, "auto").env("FAKE_RUSTC", fault)).prints("Leaf");
        sandbox.assert_left_only(0);
    }
}

#[test]
fn an_old_compiler_early_on_the_path_is_passed_over() {
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("old")).unwrap();
    symlink(FAKE_RUSTC, sandbox.path("old/rustc")).unwrap();
    let path = format!(
        "{}:{}",
        sandbox.path("old").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = sandbox.walk(SHORT, "cpu");
    command
        .env_remove("RUSTC")
        .env("PATH", path)
        .env("FAKE_RUSTC", "be-old");
    Ending::of(&mut command).prints("Leaf");
    assert!(sandbox.compiler_calls() > 0);
}

#[test]
fn a_rustup_proxy_is_bypassed_so_no_toolchain_file_has_a_say() {
    let sandbox = Sandbox::new();
    for (link, target) in [
        ("bin/rustup", FAKE_RUSTC.as_ref()),
        ("bin/rustc", FAKE_RUSTC.as_ref()),
        (
            "rustup/toolchains/any/bin/rustc",
            Rustc::find().unwrap().path(),
        ),
    ] {
        fs::create_dir_all(sandbox.path(link).parent().unwrap()).unwrap();
        symlink(target, sandbox.path(link)).unwrap();
    }
    sandbox.write("rust-toolchain.toml", "[toolchain]\npath = \"/nowhere\"\n");
    let path = format!(
        "{}:{}",
        sandbox.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    let mut command = sandbox.walk(SHORT, "cpu");
    command
        .env_remove("RUSTC")
        .env("PATH", path)
        .env("RUSTUP_HOME", sandbox.path("rustup"));
    Ending::of(&mut command).prints("Leaf");
    assert_eq!(sandbox.compiler_calls(), 0);
}

#[test]
fn ctrl_c_while_compiling_leaves_nothing() {
    for engine in ["cpu", "auto"] {
        let sandbox = Sandbox::new();
        let mut command = sandbox.walk(ENDLESS, engine);
        let child = command
            .env("FAKE_RUSTC", "hang-with-linker")
            .spawn()
            .unwrap();
        let processes = hanging_processes(&sandbox);
        signal(&child, Signal::INT);
        Ending::wait_for(child).fails(130);
        assert_ended(&processes);
        sandbox.assert_left_only(0);
    }
}

#[test]
fn the_compiler_is_the_first_to_be_killed_and_does_not_outlive_the_run() {
    let sandbox = Sandbox::new();
    let child = sandbox
        .walk(SHORT, "cpu")
        .env("FAKE_RUSTC", "hang")
        .spawn()
        .unwrap();
    let processes = hanging_processes(&sandbox);
    let first_to_go = || fs::read_to_string(format!("/proc/{}/oom_score_adj", processes[0])).ok();
    eventually(|| first_to_go().filter(|score| score.trim() == "1000"));
    signal(&child, Signal::KILL);
    assert_eq!(Ending::wait_for(child).status, None);
    assert_ended(&processes);
}

#[test]
fn the_time_limit_covers_compilation() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.walk(SHORT, "cpu");
    command.env("FAKE_RUSTC", "hang").args(["--timeout", "0.3"]);
    Ending::of(&mut command).fails(3).says("--timeout");
    sandbox.assert_left_only(0);
}

#[test]
fn auto_kills_a_compiler_that_it_has_outrun() {
    // A longer walk gives the compiler more time to start.
    for depth in LONG.. {
        let sandbox = Sandbox::new();
        Ending::of(
            sandbox
                .walk(depth, "auto")
                .env("FAKE_RUSTC", "hang-with-linker"),
        )
        .prints("Leaf");
        sandbox.assert_left_only(0);
        if fs::metadata(sandbox.path("pids")).is_ok_and(|file| file.len() > 0) {
            return assert_ended(&hanging_processes(&sandbox));
        }
        assert!(depth < LONG + 5, "no compiler was started");
    }
}
