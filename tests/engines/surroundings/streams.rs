//! Standard error that cannot be written. The tests of the command line cover standard output.

use std::fs::File;

use super::sandbox::{Ending, LONG, Sandbox};

#[test]
fn the_result_arrives_though_notes_and_statistics_cannot() {
    let sandbox = Sandbox::new();
    let full_disk = File::options().write(true).open("/dev/full").unwrap();
    let mut command = sandbox.walk(LONG, "auto");
    Ending::of(command.env("FAKE_RUSTC", "fail").stderr(full_disk)).prints("Leaf");
}
