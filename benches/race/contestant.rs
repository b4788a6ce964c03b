//! How each rewriter is given a system and run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::ValueEnum;
use trs_compiler::Fingerprint;
use trs_lang::{Results, System, Target, convert};

use crate::measure::{Fallible, Measurement, TRS};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Peer {
    Ghc,
    Maude,
}

impl Peer {
    pub fn installed() -> Vec<Self> {
        let all = Self::value_variants().iter().copied();
        all.filter(|peer| peer.version().is_ok()).collect()
    }

    fn version(self) -> Fallible<String> {
        let (program, flag) = match self {
            Self::Ghc => ("ghc", "--numeric-version"),
            Self::Maude => ("maude", "--version"),
        };
        Ok(Measurement::of(Command::new(program).arg(flag))?
            .stdout
            .trim()
            .to_owned())
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Contestant {
    Trs { threads: usize },
    Peer(Peer),
}

impl Contestant {
    pub fn name(self) -> String {
        let version = |peer: Peer| peer.version().unwrap_or_default();
        match self {
            Self::Trs { threads: 1 } => "trs, 1 thread".into(),
            Self::Trs { threads } => format!("trs, {threads} threads"),
            Self::Peer(peer @ Peer::Ghc) => format!("GHC {}", version(peer)),
            Self::Peer(peer @ Peer::Maude) => format!("Maude {}", version(peer)),
        }
    }

    /// Converts and compiles, and returns the command to be timed.
    pub fn prepare(self, file: &Path, system: &System) -> Fallible<Command> {
        let mut command;
        match self {
            Self::Trs { threads } => {
                command = Command::new(TRS);
                command
                    .arg(file)
                    .args(["--engine", "cpu", "--print", "size"]);
                command.args(["--threads", &threads.to_string()]);
            }
            Self::Peer(Peer::Ghc) => {
                let source = write(system, Target::Haskell(Results::Sizes), "Main.hs")?;
                let program = source.with_file_name("main");
                let mut ghc = Command::new("ghc");
                Measurement::of(
                    ghc.args(["-O2", "-rtsopts"])
                        .arg(source)
                        .arg("-o")
                        .arg(&program),
                )?;
                command = Command::new(program);
                // With its default nursery, GHC's program would spend most of its time collecting.
                command.args(["+RTS", "-A16m"]);
            }
            Self::Peer(Peer::Maude) => {
                // Maude could count symbols only by rewriting, which the others do not pay for.
                let source = write(system, Target::Maude(Results::Nothing), "main.maude")?;
                let script = "ulimit -s $(ulimit -H -s); exec maude -no-banner -no-advise \"$0\"";
                command = Command::new("sh");
                command.args(["-c", script]).arg(source);
            }
        }
        Ok(command)
    }

    /// Whether what it printed fits `sizes`, those of the normal forms, one a line.
    pub fn agrees(self, printed: &str, sizes: &str) -> bool {
        if self == Self::Peer(Peer::Maude) {
            printed.matches("result Done:").count() == sizes.lines().count()
        } else {
            printed == sizes
        }
    }
}

/// Writes what `trs convert` gives, to a folder named after it so that GHC compiles it only once.
fn write(system: &System, target: Target, name: &str) -> Fallible<PathBuf> {
    let text = convert(system, target)?.text;
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("race/{}", Fingerprint::of(&text)));
    fs::create_dir_all(&folder)?;
    let path = folder.join(name);
    fs::write(&path, text)?;
    Ok(path)
}
