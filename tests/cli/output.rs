//! Pipes that close, disks that fill, and files that are written whole or not at all.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::support::{Sandbox, tree};

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    for line in [
        &format!("rules.trs -e {}", tree(60)),
        "trace rules.trs -e Ping",
    ] {
        let mut child = sandbox.command(line).spawn().unwrap();
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!(
            (output.status.code(), &output.stderr[..]),
            (Some(0), &b""[..]),
            "{line}"
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let sandbox = Sandbox::new();
    for command in ["", "trace", "profile", "emit --as rust", "convert --to rec"] {
        let ran = sandbox.shell(&format!("trs {command} rules.trs > /dev/full"));
        ran.ends(1, &["cannot write to standard output", "No space left"]);
    }
    assert_eq!(sandbox.shell("trs rules.trs -e Z 2> /dev/full").ok(), "Z\n");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let sandbox = Sandbox::new();
    sandbox.write("out.rs", "old");
    let files = || fs::read_dir(sandbox.path("")).unwrap().count();
    let before = files();
    let ran = sandbox.shell("ulimit -f 1; trs emit rules.trs --as rust -o out.rs");
    ran.ends(1, &["cannot write to", "out.rs"]);
    sandbox
        .trs("emit rules.trs --as rust -o absent/out.rs")
        .ends(1, &["absent/out.rs"]);
    assert_eq!((sandbox.read("out.rs").as_str(), files()), ("old", before));
}

#[test]
fn an_output_file_keeps_its_link_and_its_mode() {
    let sandbox = Sandbox::new();
    sandbox.shell("echo old > out.rs; chmod 666 out.rs").ok();
    symlink("out.rs", sandbox.path("link")).unwrap();
    assert_eq!(sandbox.trs("emit rules.trs --as rust -o link").ok(), "");
    assert_eq!(
        sandbox.read("out.rs"),
        sandbox.trs("emit rules.trs --as rust").ok()
    );
    assert_eq!(
        fs::metadata(sandbox.path("out.rs"))
            .unwrap()
            .permissions()
            .mode()
            & 0o777,
        0o666
    );
}

#[test]
fn the_rules_are_never_overwritten() {
    let sandbox = Sandbox::new();
    let before = sandbox.read("rules.trs");
    sandbox
        .trs("emit rules.trs --as rust -o ./rules.trs")
        .ends(2, &["rules.trs"]);
    sandbox
        .trs("profile rules.trs --plot rules.trs")
        .ends(2, &["rules.trs"]);
    sandbox
        .trs("convert rules.trs --to rec -o rules.trs")
        .ends(2, &["rules.trs"]);
    assert_eq!(sandbox.read("rules.trs"), before);
}

#[test]
fn emitted_rust_names_its_rules_and_honours_no_shortcuts() {
    let sandbox = Sandbox::new();
    let code = sandbox.trs("emit rules.trs --as rust").ok();
    assert!(code.contains("rules.trs:4"));
    assert_ne!(
        code,
        sandbox.trs("emit rules.trs --as rust --no-shortcuts").ok()
    );
}
