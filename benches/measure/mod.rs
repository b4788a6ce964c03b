//! Measures whole processes.

use std::error::Error;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;

pub type Fallible<T> = Result<T, Box<dyn Error>>;

pub const TRS: &str = env!("CARGO_BIN_EXE_trs");
/// How much output is kept. A child's peak of memory starts at ours, so ours must stay small.
const KEPT_BYTES: u64 = 1 << 19;

pub struct Measurement {
    pub seconds: f64,
    /// The peak of resident memory.
    pub mebibytes: f64,
    pub stdout: String,
}

impl Measurement {
    /// Runs `command`, which must succeed.
    pub fn of(command: &mut Command) -> Fallible<Self> {
        let (mut stdout, mut stderr) = (tempfile::tempfile()?, tempfile::tempfile()?);
        command
            .stdin(Stdio::null())
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?);
        let start = Instant::now();
        let process = command.spawn()?.id().cast_signed();
        let mut status = 0;
        // SAFETY: zeroes are a valid `rusage`, and `wait4` writes only to it and to `status`.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            if libc::wait4(process, &mut status, 0, &mut usage) != process {
                return Err(io::Error::last_os_error().into());
            }
            usage
        };
        let seconds = start.elapsed().as_secs_f64();
        if status != 0 {
            return Err(format!("{command:?} failed: {}", contents(&mut stderr)?).into());
        }
        let unit = if cfg!(target_os = "macos") {
            1 << 20
        } else {
            1 << 10
        };
        Ok(Self {
            seconds,
            mebibytes: usage.ru_maxrss as f64 / f64::from(unit),
            stdout: contents(&mut stdout)?,
        })
    }

    /// The lesser time and the lesser memory: noise only ever adds.
    pub fn best(self, other: Self) -> Self {
        Self {
            seconds: self.seconds.min(other.seconds),
            mebibytes: self.mebibytes.min(other.mebibytes),
            ..self
        }
    }
}

fn contents(file: &mut (impl Read + Seek)) -> io::Result<String> {
    file.rewind()?;
    let mut start = Vec::new();
    file.take(KEPT_BYTES).read_to_end(&mut start)?;
    Ok(String::from_utf8_lossy(&start).into_owned())
}
