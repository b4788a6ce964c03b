//! A `rustc` that has `core` for NVPTX, or the source from which to build it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use trs_compiler::Fingerprint;

use crate::compile::{Cache, Entry, Rustc, cannot_write, run};
use crate::{Error, Watch};

const LIBRARIES: &str = "lib/rustlib/nvptx64-nvidia-cuda/lib";
const CORE_SOURCE: &str = "lib/rustlib/src/rust/library/core/src/lib.rs";
/// The driver compiles PTX for sm_75 on for any later GPU.
pub const TARGET_FLAGS: &[&str] = &[
    "--target=nvptx64-nvidia-cuda",
    "--edition=2024",
    "--crate-type=rlib",
    "--cap-lints=allow",
    "-Ctarget-cpu=sm_75",
    "-Copt-level=3",
    "-Cpanic=abort",
];
/// Every `no_std` crate depends on this one, but the kernels need nothing from it.
const BUILTINS: &str = "#![feature(compiler_builtins)]\n#![compiler_builtins]\n#![no_std]\n";

pub struct PtxRustc {
    pub rustc: Rustc,
    /// Set if the compiler lacks the target.
    core_source: Option<PathBuf>,
}

impl PtxRustc {
    /// The first compiler that has the target, else the first that has its library's source.
    pub fn find(watch: &Watch) -> Result<Self, Error> {
        let mut with_source = None;
        for rustc in Rustc::all() {
            let answer = rustc.ask(&["--print", "sysroot"], watch);
            watch.check()?;
            let Ok(sysroot) = answer.map(PathBuf::from) else {
                continue;
            };
            let mut libraries = fs::read_dir(sysroot.join(LIBRARIES)).into_iter().flatten();
            let source = sysroot.join(CORE_SOURCE);
            let core_source = libraries.next().is_none().then_some(source);
            if core_source.as_ref().is_some_and(|it| !it.is_file()) || rustc.is_too_old(watch) {
                continue;
            }
            let found = Self { rustc, core_source };
            if found.has_target() {
                return Ok(found);
            }
            with_source.get_or_insert(found);
        }
        with_source.ok_or_else(|| Error::Unavailable {
            problem: "no rustc here can make PTX".into(),
            cure: format!(
                "with Rust {} or later, run `rustup target add nvptx64-nvidia-cuda`, or install \
                 the compiler's library source (`rust-src`)",
                env!("CARGO_PKG_RUST_VERSION")
            ),
        })
    }

    pub fn has_target(&self) -> bool {
        self.core_source.is_none()
    }

    /// A call of `rustc` for the target. Kernels need unstable features, even of a stable compiler.
    pub fn command(rustc: &Rustc, folder: &Path, sysroot: Option<&Path>) -> Command {
        let mut command = rustc.command(folder);
        command.env("RUSTC_BOOTSTRAP", "1").args(TARGET_FLAGS);
        if let Some(sysroot) = sysroot {
            command.arg("--sysroot").arg(sysroot);
        }
        command
    }

    /// A sysroot with `core`, if the compiler needs one. Of several runs, one builds it.
    pub fn sysroot(
        &self,
        cache: &Cache,
        watch: &Watch,
        tell: &dyn Fn(&str),
    ) -> Result<Option<Entry>, Error> {
        let Some(source) = &self.core_source else {
            return Ok(None);
        };
        let key = Fingerprint::of((&self.rustc, TARGET_FLAGS, BUILTINS));
        if let Some(entry) = cache.get(key) {
            return Ok(Some(entry));
        }
        tell("building `core` for the GPU, which takes half a minute, once");
        let _turn = cache.take_turn(watch)?;
        let build = |folder: &Path| self.build_core(source, folder, watch);
        cache.get_or_make(key, build).map(Some)
    }

    fn build_core(&self, source: &Path, sysroot: &Path, watch: &Watch) -> Result<(), Error> {
        let (libraries, builtins) = (sysroot.join(LIBRARIES), sysroot.join("builtins.rs"));
        fs::create_dir_all(&libraries)
            .and_then(|()| fs::write(&builtins, BUILTINS))
            .map_err(|error| cannot_write(sysroot, &error))?;
        for (name, root) in [("core", source), ("compiler_builtins", &builtins)] {
            let mut command = Self::command(&self.rustc, &libraries, Some(sysroot));
            command
                .args(["-Zforce-unstable-if-unmarked", "--crate-name", name])
                .arg(root);
            run(command, watch)?;
        }
        Ok(())
    }
}
