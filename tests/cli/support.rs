//! Running the binary in a folder of its own.

use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

const TRS: &str = env!("CARGO_BIN_EXE_trs");
/// Turns a hang into a failure. It is no measure of speed.
pub const PATIENCE: Duration = Duration::from_secs(180);

/// Every sandbox has these as `rules.trs`.
pub const RULES: &str = "\
sort T = struct Z | S(T) | Pair(T, T) | Twice(T) | Tree(T) | Ping | Pong | Grow(T) | Zeroed(T);
var X : T;
eqn Twice(Z) = Z;
    Twice(S(X)) = S(S(Twice(X)));
    Tree(Z) = Z;
    Tree(S(X)) = Pair(Tree(X), Tree(X));
    Ping = Pong;
    Pong = Ping;
    Grow(X) = Grow(Pair(X, X));
    Zeroed(X) = Z if Twice(X) == Z;
input Twice(S(Z)); Tree(S(Z));
";

/// A term of `RULES` whose normal form has 2^(`depth` + 1) - 1 symbols.
pub fn tree(depth: usize) -> String {
    format!("Tree({}Z{})", "S(".repeat(depth), ")".repeat(depth))
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let start = Instant::now();
    while !is_so() {
        assert!(start.elapsed() < PATIENCE, "waited in vain for {what}");
        thread::sleep(Duration::from_millis(5));
    }
}

pub fn send(signal: Signal, to: &Child) {
    kill_process(Pid::from_child(to), signal).unwrap();
}

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        sandbox.write("rules.trs", RULES);
        std::os::unix::fs::symlink(project().join("examples"), sandbox.path("examples")).unwrap();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn prepare(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .env("TRS_CACHE", self.path("cache"))
            .env("XDG_STATE_HOME", self.path("state"))
            .env("TERM", "xterm")
            .env_remove("NO_COLOR")
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    /// `trs` with the arguments in `line`, which spaces separate.
    pub fn command(&self, line: &str) -> Command {
        let mut command = self.prepare(TRS);
        command.args(line.split_whitespace());
        command
    }

    pub fn trs(&self, line: &str) -> Ran {
        self.command(line).output().unwrap().into()
    }

    /// Runs a script in which `trs` is the binary under test.
    pub fn shell(&self, script: &str) -> Ran {
        let mut path = Path::new(TRS).parent().unwrap().as_os_str().to_owned();
        path.push(":");
        path.push(env::var_os("PATH").unwrap_or_default());
        let mut shell = self.prepare("sh");
        shell.args(["-c", script]).env("PATH", path);
        shell.output().unwrap().into()
    }
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            status: output.status.code(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Ran {
    /// Standard output, after a success.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.err);
        self.out
    }

    #[track_caller]
    pub fn ends(self, status: i32, says: &[&str]) -> Self {
        assert_eq!(self.status, Some(status), "{}", self.err);
        for part in says {
            assert!(self.err.contains(part), "no {part:?} in {:?}", self.err);
        }
        self
    }
}
