//! How each rewriter is given a system and run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use clap::ValueEnum;
use trs_compiler::Fingerprint;
use trs_lang::{Results, System, Target, convert};

use crate::measure::{self, Fallible, Measurement};
use crate::ocaml;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Peer {
    Ghc,
    Ocaml,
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
            Self::Ocaml => ("ocamlopt", "-version"),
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
            Self::Peer(peer @ Peer::Ocaml) => format!("OCaml {}", version(peer)),
            Self::Peer(peer @ Peer::Maude) => format!("Maude {}", version(peer)),
        }
    }

    /// Converts and compiles, and returns the command to be timed, if it can run the system.
    pub fn prepare(self, file: &Path, system: &System) -> Fallible<Option<Command>> {
        Ok(Some(match self {
            Self::Trs { threads } => measure::sizes_on_cpu(file, threads),
            Self::Peer(Peer::Ghc) => {
                let text = convert(system, Target::Haskell(Results::Sizes))?.text;
                let program = build(&text, "Main.hs", "ghc -O2 -rtsopts Main.hs -o main")?;
                // With their default nurseries, these programs would mostly be collecting.
                with_deep_stack(&program, "exec ./main +RTS -A16m")
            }
            Self::Peer(Peer::Ocaml) => {
                let Some(text) = ocaml::program(system) else {
                    return Ok(None);
                };
                let script = "ocamlopt -w -a -unsafe -inline 200 main.ml -o main";
                let program = build(&text, "main.ml", script)?;
                with_deep_stack(&program, "OCAMLRUNPARAM=s=2M,o=400 exec ./main")
            }
            Self::Peer(Peer::Maude) => {
                // Maude could count symbols only by rewriting, which the others do not pay for.
                let text = convert(system, Target::Maude(Results::Nothing))?.text;
                let folder = build(&text, "main.maude", "touch main")?;
                with_deep_stack(&folder, "exec maude -no-banner -no-advise main.maude")
            }
        }))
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

fn with_deep_stack(folder: &Path, script: &str) -> Command {
    let (mut command, script) = (
        Command::new("sh"),
        format!("ulimit -s $(ulimit -H -s); {script}"),
    );
    command.current_dir(folder).args(["-c", &script]);
    command
}

/// Returns the folder in which `script` has made `main`. It is named after the text, so that this
/// is done only once.
fn build(text: &str, name: &str, script: &str) -> Fallible<PathBuf> {
    let races = Path::new(env!("CARGO_TARGET_TMPDIR")).join("race");
    let folder = races.join(Fingerprint::of(text).to_string());
    if !folder.join("main").exists() {
        fs::create_dir_all(&folder)?;
        fs::write(folder.join(name), text)?;
        Measurement::of(&mut with_deep_stack(&folder, script))?;
    }
    Ok(folder)
}
