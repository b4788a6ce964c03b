//! The peak of resident memory, which Linux tells of a running process.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::thread;
use std::time::Duration;

use crate::support::{Ran, Sandbox};

/// For the program itself, its stacks and its nurseries.
const SLACK_MIB: u64 = 32;

const SHAPES: &str = "
    sort N = struct Z | S(N) | Id(N) | Add(N, N) | Pow(N);
         T = struct Leaf | Node(T, T) | Shared(N, T) | Apart(N) | Top(N, N) | Row(N) | Rows(N, T);
         B = struct Yes | Same(T, T);
    var  m, n : N;  t : T;
    eqn  Id(n) = n;  Add(Z, n) = n;  Add(S(m), n) = Add(m, S(n));
         Pow(Z) = S(Z);  Pow(S(n)) = Add(Pow(n), Pow(n));
         Shared(Z, t) = t;  Shared(S(n), t) = Node(Shared(n, t), Shared(n, t));
         Apart(Z) = Leaf;  Apart(S(n)) = Node(Apart(n), Apart(Id(n)));
         Top(Z, m) = Shared(m, Leaf);  Top(S(n), m) = Node(Top(n, m), Top(Id(n), m));
         Row(Z) = Leaf;  Row(S(n)) = Node(Leaf, Row(n));
         Rows(Z, t) = Leaf;  Rows(S(n), t) = Node(t, Rows(n, t));
         Same(t, t) = Yes;";

/// The kernel's own account of a child would start from the peak of this process.
fn with_peak(sandbox: &Sandbox, line: &str) -> (Ran, u64) {
    let out = File::create(sandbox.path("out")).unwrap();
    let mut child = sandbox.command(line).stdout(out).spawn().unwrap();
    let mut kibibytes = 0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak = status
            .split_once("VmHWM:")
            .and_then(|(_, rest)| rest.split_whitespace().next());
        kibibytes = peak.map_or(kibibytes, |peak| peak.parse().unwrap());
        thread::sleep(Duration::from_millis(1));
    }
    let mut ran = Ran::from(child.wait_with_output().unwrap());
    ran.out = sandbox.read("out");
    (ran, kibibytes >> 10)
}

#[test]
fn work_on_shared_terms_keeps_to_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("shapes.trs", SHAPES);
    for (command, term, ending) in [
        ("", "Same(Top(12,12),Shared(12,Apart(12)))", "Yes\n"),
        (
            "trace --only Same",
            "Same(Top(12,12),Shared(12,Apart(12)))",
            "Yes\n",
        ),
        (
            "",
            "Same(Rows(Pow(16),Row(Pow(16))),Rows(Pow(16),Row(Pow(16))))",
            "Yes\n",
        ),
        // The last digits of 2^65537 - 1.
        ("--print size", "Shared(Pow(16),Leaf)", "811438313471\n"),
    ] {
        let engine = if command.starts_with("trace") {
            ""
        } else {
            "--engine interp"
        };
        let line = format!("{command} shapes.trs -e {term} {engine} --max-memory 16M --timeout 60");
        let (ran, peak) = with_peak(&sandbox, &line);
        assert!(ran.ok().ends_with(ending), "{term}");
        assert!(peak <= 16 + SLACK_MIB, "{term} took {peak} MiB");
    }
}

#[test]
fn a_run_that_grows_stops_near_the_limit() {
    let (ran, peak) = with_peak(
        &Sandbox::new(),
        "rules.trs -e Grow(Z) --engine interp --max-memory 128M",
    );
    ran.ends(3, &["--max-memory"]);
    assert!((32..=128 + SLACK_MIB).contains(&peak), "{peak} MiB");
}

#[test]
fn memory_does_not_grow_with_the_number_of_terms() {
    let sandbox = Sandbox::new();
    // Held at once, their text alone would take 38 MiB.
    let line = format!("Twice(S(Z)) % {}\n", "-".repeat(85));
    sandbox.write("terms", &line.repeat(400_000));
    let (ran, peak) = with_peak(
        &sandbox,
        "rules.trs --terms terms --engine interp --threads 2",
    );
    assert_eq!(ran.ok().len(), 400_000 * "S(S(Z))\n".len());
    assert!((1..=SLACK_MIB).contains(&peak), "{peak} MiB");
}

#[test]
fn checking_a_large_input_takes_little_more_than_reading_it() {
    const DEPTH: usize = 400_000;
    let (sandbox, closing) = (Sandbox::new(), ")".repeat(DEPTH));
    let input = format!("input Row({}Z{closing});", "S(".repeat(DEPTH));
    sandbox.write("large.trs", &format!("{SHAPES}{input}"));
    let (ran, peak) = with_peak(&sandbox, "check large.trs");
    ran.ok();
    assert!((1..=2 * SLACK_MIB).contains(&peak), "{peak} MiB");
}
