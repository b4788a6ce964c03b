//! A cache that cannot be written, cannot be trusted, or is in use by others.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use super::sandbox::{Ending, SHORT, Sandbox};
use crate::auto::walk_term;

fn run(sandbox: &Sandbox) -> Ending {
    Ending::of(&mut sandbox.walk(SHORT, "cpu")).prints("Leaf")
}

fn set_mode(sandbox: &Sandbox, mode: u32) {
    fs::set_permissions(sandbox.path("cache"), Permissions::from_mode(mode)).unwrap();
}

#[test]
fn a_cache_that_cannot_be_made_is_done_without() {
    let sandbox = Sandbox::new();
    sandbox.write("cache", "a file, which stops even the superuser");
    run(&sandbox).says("TRS_CACHE");
    sandbox.assert_left_only(0);
}

#[test]
fn the_cache_is_private_and_serves_when_read_only() {
    let sandbox = Sandbox::new();
    run(&sandbox);
    let mode = fs::metadata(sandbox.path("cache"))
        .unwrap()
        .permissions()
        .mode();
    assert_eq!(mode & 0o777, 0o700);
    set_mode(&sandbox, 0o500);
    run(&sandbox);
    set_mode(&sandbox, 0o700);
    assert_eq!(sandbox.compiler_calls(), 1);
}

#[test]
fn a_cache_that_others_can_write_to_is_not_trusted() {
    let sandbox = Sandbox::new();
    run(&sandbox);
    set_mode(&sandbox, 0o777);
    run(&sandbox).says("other users");
    assert_eq!(sandbox.compiler_calls(), 2);
    sandbox.assert_left_only(1);
}

#[test]
fn a_damaged_library_is_made_again() {
    let sandbox = Sandbox::new();
    run(&sandbox);
    let library = sandbox.files_in("cache")[0].join("rules.so");
    let whole = fs::read(&library).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 3] ^= 1;
    for (earlier, damaged) in [&whole[..whole.len() / 2], &flipped]
        .into_iter()
        .enumerate()
    {
        fs::write(&library, damaged).unwrap();
        run(&sandbox);
        run(&sandbox);
        assert_eq!(sandbox.compiler_calls(), earlier + 2);
        sandbox.assert_left_only(1);
    }
}

#[test]
fn a_disk_that_takes_no_more_gives_a_message_and_keeps_no_part() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.under_ulimit("-f 1");
    command.args(["walk.trs", "--engine", "cpu", "-e", &walk_term(SHORT)]);
    Ending::of(&mut command)
        .fails(4)
        .says("cannot write")
        .says("TRS_CACHE");
    sandbox.assert_left_only(0);
}

#[test]
fn eight_runs_fill_one_cache_at_once() {
    let sandbox = Sandbox::new();
    for child in [(); 8].map(|()| sandbox.walk(SHORT, "cpu").spawn().unwrap()) {
        let ending = Ending::wait_for(child).prints("Leaf");
        assert!(!ending.stderr.contains("TRS_CACHE"), "{ending:?}");
    }
    sandbox.assert_left_only(1);
}
