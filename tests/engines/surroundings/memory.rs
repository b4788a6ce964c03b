//! Runaways and deep terms, with no flag to bound them.

use super::sandbox::{Ending, Sandbox};
use crate::auto::walk_term;

const ULIMITS: [&str; 2] = ["-v 1000000", "-d 400000"];
const GROWTH: &str = "
sort T = struct A | Two(T, T) | Hoard(T) | Dive(T) | Spread(T) | Ask(T) | Id(T) | Check(T);
var X : T;
eqn Hoard(X) = Hoard(Two(X, X));
    Dive(X) = Check(Dive(X));
    Spread(X) = Two(Spread(X), Spread(Id(X)));
    Ask(X) = A if Ask(X) == A;
    Id(X) = X;
    Check(Two(X, A)) = X;
";

#[test]
fn a_runaway_stops_at_the_default_limit_under_ulimit() {
    let sandbox = Sandbox::new();
    sandbox.write("growth.trs", GROWTH);
    for (limit, term) in ULIMITS
        .iter()
        .cycle()
        .zip(["Spread(A)", "Hoard(A)", "Dive(A)", "Ask(A)"])
    {
        let mut command = sandbox.under_ulimit(limit);
        Ending::of(command.args(["growth.trs", "-e", term]))
            .fails(3)
            .says("--max-memory");
    }
}

#[test]
fn every_kind_of_growth_counts_towards_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("growth.trs", GROWTH);
    for engine in ["interp", "cpu"] {
        for term in ["Hoard(A)", "Dive(A)", "Spread(A)", "Ask(A)"] {
            let mut command = sandbox.trs("growth.trs", engine);
            command.args(["-e", term, "--max-memory", "32M"]);
            Ending::of(&mut command).fails(3).says("--max-memory");
        }
    }
}

#[test]
fn a_limit_above_what_the_system_grants_still_ends_with_a_message() {
    let sandbox = Sandbox::new();
    sandbox.write("growth.trs", GROWTH);
    for term in ["Hoard(A)", "Dive(A)", "Spread(A)"] {
        let mut command = sandbox.under_ulimit("-d 200000");
        command.args([
            "growth.trs",
            "-e",
            term,
            "--engine",
            "interp",
            "--max-memory",
            "64G",
        ]);
        Ending::of(&mut command).fails(3).says("memory");
    }
}

#[test]
fn a_file_too_big_to_read_ends_with_a_message() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "big.trs",
        &format!("{GROWTH} input {}", "Id(A);".repeat(2_000_000)),
    );
    for subcommand in [&[][..], &["check"]] {
        let mut command = sandbox.under_ulimit("-d 30000");
        Ending::of(command.args(subcommand).arg("big.trs"))
            .fails(3)
            .says("no more memory");
    }
}

#[test]
fn many_threads_fit_under_ulimit() {
    let sandbox = Sandbox::new();
    for limit in ULIMITS {
        let mut command = sandbox.under_ulimit(limit);
        command.args(["walk.trs", "-e", &walk_term(20), "--threads", "64"]);
        Ending::of(&mut command).prints("Leaf");
    }
}

#[test]
fn depth_does_not_depend_on_the_stack_limit() {
    let sandbox = Sandbox::new();
    let depth = 300_000;
    let nest = |inner: &str| format!("{}{inner}{}", "Two(".repeat(depth), ", A)".repeat(depth));
    let rules = "
        sort T = struct A | B | Two(T, T) | Copy(T) | Link(T, T) | Same(T, T);
        var X, Y : T;
        eqn Copy(Two(X, Y)) = Link(Copy(X), Y);  Copy(X) = X;
            Link(X, Y) = Two(X, Y);
            Same(X, X) = X;";
    sandbox.write(
        "deep.trs",
        &format!("{rules} input Same(Copy({0}), {0});", nest("B")),
    );
    // The compiler needs an ordinary stack.
    Ending::of(sandbox.trs("deep.trs", "cpu").args(["-e", "A"])).prints("A");
    for engine in ["interp", "cpu"] {
        let ending = Ending::of(
            sandbox
                .under_ulimit("-s 256")
                .args(["deep.trs", "--engine", engine]),
        );
        assert_eq!(ending.status, Some(0), "{}", ending.stderr);
        assert!(ending.stdout.trim_end() == nest("B"));
    }
}
