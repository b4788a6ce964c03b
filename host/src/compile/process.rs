//! Runs a compiler so that it never outlives the wish for its result.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use trs_os::process::ProcessGroup;

use crate::{Error, Watch};

const POLL: Duration = Duration::from_millis(2);
/// How much a failing compiler gets to say.
const QUOTED_LINES: usize = 12;

/// Runs `command` to its end and returns all that it printed, on either stream.
///
/// # Errors
/// [`Error::Unavailable`] if it cannot start or fails. If `watch` is interrupted or out of time,
/// the command and its children are killed.
pub fn run(command: Command, watch: &Watch) -> Result<String, Error> {
    let name = command.get_program().display().to_string();
    let failure = |what: String| Error::Unavailable {
        problem: format!("{name} {what}"),
        cure: "repair it, name another compiler in RUSTC, or use --engine interp".into(),
    };
    watch.check()?;
    let (mut group, printed) =
        start(command).map_err(|error| failure(format!("cannot be started: {error}")))?;
    let mut output = None;
    let status = loop {
        watch.check()?;
        match printed.recv_timeout(POLL) {
            Ok(text) => output = Some(text),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => thread::sleep(POLL / 10),
        }
        if group.leader_has_ended() {
            break group.end();
        }
    };
    let status = status.map_err(|error| failure(format!("was lost: {error}")))?;
    // Only a daemon that the command left behind could keep the pipe open now.
    let output = output.or_else(|| printed.recv_timeout(Duration::from_secs(1)).ok());
    let output = output.unwrap_or_default();
    if status.success() {
        return Ok(output);
    }
    let lines = output.lines().take(QUOTED_LINES);
    let quoted: String = lines.flat_map(|line| ["\n  ", line]).collect();
    Err(failure(format!("failed ({status}){quoted}")))
}

fn start(mut command: Command) -> io::Result<(ProcessGroup, mpsc::Receiver<String>)> {
    let (mut reader, writer) = io::pipe()?;
    command
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer);
    let group = ProcessGroup::spawn(command)?;
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new().spawn(move || {
        let mut bytes = Vec::new();
        // What was read before an error is still worth quoting, and nobody may be listening.
        let _ = reader.read_to_end(&mut bytes);
        let _ = sender.send(String::from_utf8_lossy(&bytes).into_owned());
    })?;
    Ok((group, receiver))
}
