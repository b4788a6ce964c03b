//! The unsafe code of the engines, compiled rules included, under valgrind's memcheck.

use std::env;
use std::process::Command;

use trs_host::Engine;

use crate::agreement::Setup;
use crate::corpus;

const INSIDE: &str = "TRS_UNDER_VALGRIND";

/// Runs itself again under valgrind.
#[test]
#[ignore = "needs valgrind"]
fn the_corpus_touches_only_its_own_memory() {
    if env::var_os(INSIDE).is_some() {
        let mut setups = [Engine::Interp, Engine::Cpu, Engine::Sim]
            .map(Setup::all)
            .concat();
        setups.retain(|setup| setup.stress && setup.threads == 3);
        return corpus::check(&setups);
    }
    let output = Command::new("valgrind")
        .args(["--quiet", "--error-exitcode=9", "--fair-sched=yes"])
        .arg(env::current_exe().unwrap())
        .args(["--ignored", "valgrind::"])
        .env(INSIDE, "yes")
        .output()
        .expect("valgrind is installed");
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(
        output.status.success() && stdout.contains("1 passed"),
        "{stdout}{stderr}"
    );
}
