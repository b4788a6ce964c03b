//! A folder in which `trs` has a cache, a temporary folder and a compiler of its own.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use tempfile::TempDir;
use trs_host::compile::Rustc;

use crate::auto::{WALK, walk_term};

pub const TRS: &str = env!("CARGO_BIN_EXE_trs");
pub const FAKE_RUSTC: &str = concat!(
    env!("CARGO_MANIFEST_DIR"),
    "/tests/engines/surroundings/fake-rustc"
);
/// Depths of [`WALK`]: too short for `auto` to start a compiler, long enough, and endless.
pub const SHORT: usize = 3;
pub const LONG: usize = 22;
pub const ENDLESS: usize = 60;

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        fs::create_dir(sandbox.path("tmp")).unwrap();
        sandbox.write("walk.trs", WALK);
        sandbox
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    /// `program` in the sandbox, with a compiler that works.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(self.0.path())
            .env("TRS_CACHE", self.path("cache"))
            .env("TMPDIR", self.path("tmp"))
            .env("SANDBOX", self.0.path())
            .env("RUSTC", FAKE_RUSTC)
            .env("FAKE_RUSTC", "work")
            .env("REAL_RUSTC", Rustc::find().unwrap().path())
            .env("REAL_PATH", env::var_os("PATH").unwrap())
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    pub fn trs(&self, file: impl AsRef<OsStr>, engine: &str) -> Command {
        let mut command = self.command(TRS);
        command.arg(file).args(["--engine", engine]);
        command
    }

    pub fn walk(&self, depth: usize, engine: &str) -> Command {
        let mut command = self.trs("walk.trs", engine);
        command.args(["-e", &walk_term(depth)]);
        command
    }

    /// `trs` under a limit of the shell's, such as `-v 1000000`.
    pub fn under_ulimit(&self, limit: &str) -> Command {
        let mut command = self.command("sh");
        command.args(["-c", &format!("ulimit {limit} && exec \"$0\" \"$@\""), TRS]);
        command
    }

    pub fn compiler_calls(&self) -> usize {
        fs::read_to_string(self.path("calls")).map_or(0, |calls| calls.lines().count())
    }

    pub fn files_in(&self, folder: &str) -> Vec<PathBuf> {
        let listing = fs::read_dir(self.path(folder)).into_iter().flatten();
        listing.map(|item| item.unwrap().path()).collect()
    }

    #[track_caller]
    pub fn assert_left_only(&self, cache_entries: usize) {
        assert_eq!(self.files_in("tmp"), [] as [PathBuf; 0]);
        let cache = self.files_in("cache");
        assert_eq!(cache.len(), cache_entries, "{cache:?}");
    }
}

/// How a run ended.
#[derive(Debug)]
pub struct Ending {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ending {
    pub fn of(command: &mut Command) -> Self {
        Self::wait_for(command.spawn().unwrap())
    }

    pub fn wait_for(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let ending = Self {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        };
        assert!(!ending.stderr.contains("panicked"), "{ending:?}");
        ending
    }

    #[track_caller]
    pub fn prints(self, result: &str) -> Self {
        assert!(
            self.status == Some(0) && self.stdout == format!("{result}\n"),
            "{self:?}"
        );
        self
    }

    #[track_caller]
    pub fn fails(self, status: i32) -> Self {
        assert!(
            self.status == Some(status) && self.stdout.is_empty(),
            "{self:?}"
        );
        self
    }

    #[track_caller]
    pub fn says(self, words: &str) -> Self {
        assert!(
            self.stderr.contains(words),
            "{self:?} does not say {words:?}"
        );
        self
    }
}

/// Waits for `probe` to give something. The bound only turns a hang into a failure.
#[track_caller]
pub fn eventually<T>(probe: impl Fn() -> Option<T>) -> T {
    let patience = Instant::now() + Duration::from_secs(300);
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(Instant::now() < patience, "it never happened");
        thread::sleep(Duration::from_millis(5));
    }
}
