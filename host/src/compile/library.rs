//! Rule functions and the CPU machine, compiled into a shared library by one call of `rustc`.

use std::fs;
use std::path::Path;

use trs_kernels::cpu::StepFn;
use trs_kernels::source::{self, Group};
use trs_lang::{Fingerprint, Variant};

use super::rustc::on_path;
use super::{Cache, Entry, Rustc, cannot_write, run, write_crate};
use crate::{Error, Watch};

const FILE: &str = "rules.so";
const GROUPS: [Group; 2] = [source::CORE, source::CPU];
const ATTRIBUTES: &str = "#![no_std]";
const EXPORTS: &str = r#"use rules::Rules;

#[unsafe(no_mangle)]
pub static TRS_STEP: cpu::StepFn = cpu::step::<Rules>;
#[unsafe(no_mangle)]
pub static TRS_WORDS: u32 = Rules::BOUNDS.words;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn abort() -> !;
    }
    abort()
}

// `core` is built to unwind, so it refers to this. Nothing calls it.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
"#;
const FLAGS: &[&str] = &[
    "--edition=2024",
    "--crate-name=rules",
    "--crate-type=cdylib",
    "--cap-lints=allow",
    "-Copt-level=3",
    "-Ccodegen-units=1",
    "-Cpanic=abort",
    "-Cstrip=debuginfo",
];

/// A loaded library. `step` may be called for as long as this lives.
pub struct Library {
    pub step: StepFn,
    pub words: u32,
    _loaded: libloading::Library,
}

impl Library {
    /// What an earlier run compiled from the same rules. This starts no process.
    pub fn cached(cache: &Cache, rules: Fingerprint, variant: Variant) -> Option<Self> {
        let entry = Rustc::all().find_map(|rustc| cache.get(key(&rustc, rules, variant)))?;
        Self::load(&entry).ok()
    }

    /// Compiles `source`, which must be the rule functions that `rules` and `variant` stand for.
    pub fn compile(
        cache: &Cache,
        rules: Fingerprint,
        variant: Variant,
        source: &str,
        watch: &Watch,
        tell: &dyn Fn(&str),
    ) -> Result<Self, Error> {
        let compile_with = |rustc: &Rustc| {
            cache.get_or_make(key(rustc, rules, variant), |folder| {
                build(rustc, source, folder, watch)
            })
        };
        let first = Rustc::find()?;
        let entry = match compile_with(&first) {
            Err(Error::Unavailable { .. }) if first.is_too_old(watch) => {
                let newer = Rustc::all().skip(1).find(|rustc| !rustc.is_too_old(watch));
                compile_with(&newer.ok_or_else(|| first.too_old())?)
            }
            result => result,
        }?;
        if let Some(reason) = entry.why_not_kept() {
            tell(reason);
        }
        Self::load(&entry)
            .inspect_err(|_| cache.forget(&entry))
            .map_err(|error| Error::Unavailable {
                problem: format!("the compiled rules cannot be loaded: {error}"),
                cure:
                    "set TRS_CACHE to a folder from which programs may run, or use --engine interp"
                        .into(),
            })
    }

    fn load(entry: &Entry) -> Result<Self, libloading::Error> {
        // SAFETY: the cache gives only what `build` made, which has no initialisers and defines
        // these two statics with these types.
        unsafe {
            let loaded = libloading::Library::new(entry.folder().join(FILE))?;
            Ok(Self {
                step: **loaded.get::<*const StepFn>(b"TRS_STEP\0")?,
                words: **loaded.get::<*const u32>(b"TRS_WORDS\0")?,
                _loaded: loaded,
            })
        }
    }
}

/// Stands for the source too, without the cost of emitting it.
fn key(rustc: &Rustc, rules: Fingerprint, variant: Variant) -> Fingerprint {
    let around_rules = (ATTRIBUTES, GROUPS, EXPORTS);
    Fingerprint::of((rustc, FLAGS, rules, variant as u8, around_rules))
}

fn build(rustc: &Rustc, source: &str, folder: &Path, watch: &Watch) -> Result<(), Error> {
    let scratch = folder.join("src");
    write_crate(&scratch, ATTRIBUTES, &GROUPS, source, EXPORTS)?;
    let mut command = rustc.command(&scratch);
    command
        .args(FLAGS)
        .args(linker())
        .args(["lib.rs", "-o", FILE]);
    run(command, watch)?;
    fs::rename(scratch.join(FILE), folder.join(FILE)).map_err(|_| Error::Unavailable {
        problem: format!("{} made no library", rustc.path().display()),
        cure: "name a working compiler in RUSTC, or use --engine interp".into(),
    })?;
    fs::remove_dir_all(&scratch).map_err(|error| cannot_write(&scratch, &error))
}

/// The library links to nothing, so it needs no C compiler, and the linker alone takes half as long.
fn linker() -> &'static [&'static str] {
    if !cfg!(target_os = "linux") {
        &[]
    } else if on_path("ld".into()).any(|ld| ld.is_file()) {
        &["-Clinker=ld"]
    } else {
        &["-Clinker=rust-lld", "-Clinker-flavor=ld.lld"]
    }
}
