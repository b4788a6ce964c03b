//! The Rust compilers of this machine, found without starting any.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;
use std::{env, fs};

use super::run;
use crate::{Error, Watch};

/// The release that `trs` is developed with, and the oldest known to compile its kernels.
const PINNED_RELEASE: &str = env!("CARGO_PKG_RUST_VERSION");

/// The compiler's own default. More than it needs would count against `ulimit -v`.
const LEAST_STACK: usize = 8 << 20;
const STACK_A_BLOCK: usize = 32 << 10;
const MOST_STACK: usize = 1 << 30;

/// A compiler. Its hash changes when its binary does, so it stands for the version in a cache key.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rustc {
    path: PathBuf,
    bytes: u64,
    modified: Option<SystemTime>,
}

impl Rustc {
    /// The compiler that `$RUSTC` names, or else all on `$PATH`, the preferred one first.
    ///
    /// A rustup proxy stands for the toolchains behind it. They are called directly, because the
    /// proxy is slow, may lack a default, and may start a download.
    pub fn all() -> impl Iterator<Item = Self> {
        let name = chosen().unwrap_or_else(|| "rustc".into());
        let mut seen = Vec::new();
        on_path(name.into())
            .filter_map(Self::at)
            .flat_map(|rustc| {
                let mut behind = Vec::new();
                if rustc.is_rustup_proxy() {
                    behind.extend(toolchains().filter_map(|root| Self::at(root.join("bin/rustc"))));
                }
                if behind.is_empty() {
                    vec![rustc]
                } else {
                    behind
                }
            })
            .filter(move |rustc| {
                let identity = (rustc.bytes, rustc.modified);
                let is_new = !seen.contains(&identity);
                seen.push(identity);
                is_new
            })
    }

    /// The first of [`all`](Self::all).
    pub fn find() -> Result<Self, Error> {
        Self::all().next().ok_or_else(|| {
            needs_installing(match chosen() {
                Some(name) => format!("RUSTC names {name:?}, but there is no rustc there"),
                None => "there is no rustc on the PATH".into(),
            })
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A call of this compiler from `folder`, so that no file beside the user's input has a say.
    pub fn command(&self, folder: &Path) -> Command {
        let mut command = Command::new(&self.path);
        command
            .current_dir(folder)
            .envs([("TMPDIR", folder), ("TMP", folder)])
            .env("RUSTC_ICE", "0")
            .env_remove("CARGO_MAKEFLAGS")
            .env_remove("MAKEFLAGS");
        command
    }

    /// Lets a [`command`](Self::command) parse `source`, however deep its blocks nest.
    pub fn grant_stack(command: &mut Command, source: &str) {
        let depths = source.bytes().scan(0, |depth: &mut usize, byte| {
            *depth =
                depth.saturating_add_signed(isize::from(byte == b'{') - isize::from(byte == b'}'));
            Some(*depth)
        });
        let bytes = LEAST_STACK + STACK_A_BLOCK * depths.max().unwrap_or(0);
        command.env("RUST_MIN_STACK", bytes.min(MOST_STACK).to_string());
    }

    /// What the compiler prints for `args`, such as `--version` or `--print sysroot`.
    pub fn ask(&self, args: &[&str], watch: &Watch) -> Result<String, Error> {
        let mut command = self.command(Path::new("/"));
        command.args(args);
        Ok(run(command, watch)?.trim().to_owned())
    }

    /// Whether it says that it is older than the release that `trs` needs.
    pub fn is_too_old(&self, watch: &Watch) -> bool {
        let release = |text: &str| -> Option<(u32, u32)> {
            let mut numbers = text.trim_start_matches("rustc ").split('.');
            Some((numbers.next()?.parse().ok()?, numbers.next()?.parse().ok()?))
        };
        let version = self.ask(&["--version"], watch).unwrap_or_default();
        release(&version).is_some_and(|own| Some(own) < release(PINNED_RELEASE))
    }

    /// The error for a compiler that [`is_too_old`](Self::is_too_old).
    pub fn too_old(&self) -> Error {
        needs_installing(format!("{} is too old", self.path.display()))
    }

    fn at(path: PathBuf) -> Option<Self> {
        let (path, file) = trs_os::files::program(path)?;
        Some(Self {
            path: std::path::absolute(path).ok()?,
            bytes: file.len(),
            modified: file.modified().ok(),
        })
    }

    fn is_rustup_proxy(&self) -> bool {
        Self::at(self.path.with_file_name("rustup"))
            .is_some_and(|rustup| (rustup.bytes, rustup.modified) == (self.bytes, self.modified))
    }
}

fn needs_installing(problem: String) -> Error {
    Error::Unavailable {
        problem,
        cure: format!("install Rust {PINNED_RELEASE} or later with rustup, or use --engine interp"),
    }
}

fn chosen() -> Option<OsString> {
    env::var_os("RUSTC").filter(|name| !name.is_empty())
}

/// Where a shell would look for `program`, but never in a folder relative to the current one.
pub(super) fn on_path(program: PathBuf) -> impl Iterator<Item = PathBuf> {
    let folders: Vec<PathBuf> = if program.components().count() > 1 {
        vec![PathBuf::new()]
    } else {
        let path = env::var_os("PATH").unwrap_or_default();
        env::split_paths(&path)
            .filter(|folder| folder.is_absolute())
            .collect()
    };
    folders.into_iter().map(move |folder| folder.join(&program))
}

/// Rustup's toolchains: the one asked for, the pinned one, stable, then the rest.
fn toolchains() -> impl Iterator<Item = PathBuf> {
    let home = env::var_os("RUSTUP_HOME").map(PathBuf::from);
    let home = home.or_else(|| Some(env::home_dir()?.join(".rustup")));
    let listing = home.and_then(|home| fs::read_dir(home.join("toolchains")).ok());
    let mut found: Vec<_> = listing.into_iter().flatten().flatten().collect();
    let asked = env::var("RUSTUP_TOOLCHAIN").ok();
    let preferred = [asked.as_deref(), Some(PINNED_RELEASE), Some("stable")];
    found.sort_by_cached_key(|toolchain| {
        let name = toolchain.file_name().to_string_lossy().into_owned();
        let differs = preferred.map(|prefix| prefix.is_none_or(|prefix| !name.starts_with(prefix)));
        (differs, name)
    });
    found.into_iter().map(|toolchain| toolchain.path())
}
