//! Rule functions and a machine for them, compiled into a shared library by one call of `rustc`.

use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::path::{Path, PathBuf};

use trs_compiler::Fingerprint;
use trs_kernels::source::Group;
use trs_os::libraries::{CAN_DELETE_LOADED, link_flags};

use super::rustc::on_path;
use super::{Cache, Entry, Rustc, cannot_write, run, write_crate};
use crate::{Error, Watch};

const ATTRIBUTES: &str = "#![no_std]";
const RUNTIME: &str = r#"
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    // macOS loads no library that is not linked against this one, and only `std` would name it.
    #[cfg_attr(target_os = "macos", link(name = "System"))]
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
    "-Cno-vectorize-loops",
    "-Cno-vectorize-slp",
    // A few branches on a head are predicted better than one jump through a table.
    "-Cllvm-args=-min-jump-table-entries=12",
    "-Cstrip=debuginfo",
];

/// What a library is made of, but for the text of its rule functions.
#[derive(Hash)]
pub struct Recipe<'a> {
    /// Stands for that text, which is costly to emit.
    pub rules: Fingerprint,
    pub groups: &'a [Group],
    /// The type and the value of the one static that the library exports.
    pub export_type: &'a str,
    pub export: &'a str,
}

/// A loaded library. Its functions may be called for as long as this lives.
pub struct Library {
    export: usize,
    _loaded: libloading::Library,
    /// A temporary one deletes its files, which may have to wait until they are unloaded.
    entry: Option<Entry>,
}

impl Library {
    /// What an earlier run compiled from the same rules. This starts no process.
    pub fn cached(cache: &Cache, recipe: &Recipe<'_>) -> Option<Self> {
        let entry = Rustc::all().find_map(|rustc| cache.get(key(&rustc, recipe)))?;
        Self::load(&entry).ok()
    }

    /// Compiles `source`, which must be the rule functions that the recipe stands for.
    pub fn compile(
        cache: &Cache,
        recipe: &Recipe<'_>,
        source: &str,
        watch: &Watch,
        tell: &dyn Fn(&str),
    ) -> Result<Self, Error> {
        let compile_with = |rustc: &Rustc| {
            cache.get_or_make(key(rustc, recipe), |folder| {
                build(rustc, recipe, source, folder, watch)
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
        let mut library = Self::load(&entry)
            .inspect_err(|_| cache.forget(&entry))
            .map_err(|error| Error::Unavailable {
                problem: format!("the compiled rules cannot be loaded: {error}"),
                cure:
                    "set TRS_CACHE to a folder from which programs may run, or use --engine interp"
                        .into(),
            })?;
        library.entry = Some(entry).filter(|_| !CAN_DELETE_LOADED);
        Ok(library)
    }

    /// # Safety
    /// `T` is the type that the recipe names.
    pub unsafe fn export<T: Copy>(&self) -> T {
        // SAFETY: the caller's promise, and the library is still loaded.
        unsafe { *std::ptr::with_exposed_provenance(self.export) }
    }

    fn load(entry: &Entry) -> Result<Self, libloading::Error> {
        // SAFETY: the cache gives only what `build` made, which has no initialisers and defines
        // this static.
        unsafe {
            let loaded = libloading::Library::new(entry.folder().join(file()))?;
            Ok(Self {
                export: loaded
                    .get::<*const ()>(b"TRS_EXPORT\0")?
                    .expose_provenance(),
                _loaded: loaded,
                entry: None,
            })
        }
    }
}

fn key(rustc: &Rustc, recipe: &Recipe<'_>) -> Fingerprint {
    Fingerprint::of((rustc, FLAGS, ATTRIBUTES, RUNTIME, recipe))
}

fn build(
    rustc: &Rustc,
    recipe: &Recipe<'_>,
    source: &str,
    folder: &Path,
    watch: &Watch,
) -> Result<(), Error> {
    let scratch = folder.join("src");
    let (kind, value) = (recipe.export_type, recipe.export);
    let items =
        format!("#[unsafe(no_mangle)]\npub static TRS_EXPORT: {kind} = {value};\n{RUNTIME}");
    write_crate(&scratch, ATTRIBUTES, recipe.groups, source, &items)?;
    let mut command = rustc.command(&scratch);
    Rustc::grant_stack(&mut command, source);
    command
        .args(FLAGS)
        .args(link_flags(|name| {
            on_path(name.into()).any(|it| it.is_file())
        }))
        .args(["lib.rs", "-o"])
        .arg(file());
    run(command, watch)?;
    fs::rename(scratch.join(file()), folder.join(file())).map_err(|_| Error::Unavailable {
        problem: format!("{} made no library", rustc.path().display()),
        cure: "name a working compiler in RUSTC, or use --engine interp".into(),
    })?;
    fs::remove_dir_all(&scratch).map_err(|error| cannot_write(&scratch, &error))
}

fn file() -> PathBuf {
    Path::new("rules").with_extension(DLL_EXTENSION)
}
