//! Measures whole processes.
#![allow(dead_code, reason = "each benchmark uses a part")]

use std::error::Error;
use std::io::{self, Read, Seek};
use std::path::Path;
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

/// The middle of some figures, and how far apart they are.
#[derive(Clone, Copy)]
pub struct Spread {
    pub least: f64,
    pub median: f64,
    pub most: f64,
}

impl Spread {
    pub fn of(figures: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut figures: Vec<_> = figures.into_iter().collect();
        figures.sort_by(f64::total_cmp);
        Some(Self {
            least: *figures.first()?,
            median: figures[figures.len() / 2],
            most: *figures.last()?,
        })
    }
}

/// Prints the size of each of a file's normal forms, by compiled rules.
pub fn sizes_on_cpu(file: &Path, threads: usize) -> Command {
    let mut command = Command::new(TRS);
    command
        .arg(file)
        .args(["--engine", "cpu", "--print", "size"]);
    command.args(["--threads", &threads.to_string()]);
    command
}

fn contents(file: &mut (impl Read + Seek)) -> io::Result<String> {
    file.rewind()?;
    let mut start = Vec::new();
    file.take(KEPT_BYTES).read_to_end(&mut start)?;
    Ok(String::from_utf8_lossy(&start).into_owned())
}
