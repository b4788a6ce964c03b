//! Output that cannot be delivered.

use std::fs::File;
use std::io::Read;

use super::sandbox::{Ending, SHORT, Sandbox};

fn full_disk() -> File {
    File::options().write(true).open("/dev/full").unwrap()
}

#[test]
fn a_closed_pipe_ends_a_result_too_long_to_print() {
    let sandbox = Sandbox::new();
    let rules = "sort T = struct A | Two(T, T) | Copy(T); var X : T; eqn Copy(X) = Two(X, X);";
    let input = format!("{}A{}", "Copy(".repeat(60), ")".repeat(60));
    sandbox.write("huge.trs", &format!("{rules} input {input};"));
    let mut child = sandbox.trs("huge.trs", "auto").spawn().unwrap();
    let mut start = [0; 8];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    assert_eq!(&start, b"Two(Two(");
    let ending = Ending::wait_for(child);
    assert!(!ending.stderr.contains("error"), "{ending:?}");
}

#[test]
fn a_full_disk_is_no_success() {
    let sandbox = Sandbox::new();
    Ending::of(sandbox.walk(SHORT, "auto").stdout(full_disk()))
        .fails(1)
        .says("No space left");
}

#[test]
fn the_result_arrives_though_the_statistics_cannot() {
    let sandbox = Sandbox::new();
    Ending::of(sandbox.walk(SHORT, "auto").stderr(full_disk())).prints("Leaf");
}
