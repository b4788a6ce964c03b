//! PTX for a system's kernels: compiled, cached, or made elsewhere.

mod externs;
mod nvptx;
mod rust_cuda;
mod sysroot;

use std::io::Read;
use std::path::Path;
use std::{env, fs};

pub use rust_cuda::write_project as write_rust_cuda_project;
pub use sysroot::PtxRustc;

use super::KernelSource;
use crate::compile::{Cache, Entry};
use crate::{Error, Watch};

/// The name of the PTX in an entry of the cache.
const FILE: &str = "rules.ptx";
/// Far more than any compiler gets through.
const MAX_FILE_BYTES: u64 = 1 << 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PtxCompiler {
    /// rustc's own NVPTX back end.
    Rustc,
    RustCuda,
}

impl PtxCompiler {
    /// What `$TRS_GPU_COMPILER` asks for.
    pub fn from_env() -> Result<Self, Error> {
        let name = env::var_os("TRS_GPU_COMPILER").unwrap_or_default();
        match name.to_str() {
            Some("" | "rustc") => Ok(Self::Rustc),
            Some("rust-cuda") => Ok(Self::RustCuda),
            _ => Err(Error::Unavailable {
                problem: format!("TRS_GPU_COMPILER is {name:?}"),
                cure: "set it to `rustc` or `rust-cuda`".into(),
            }),
        }
    }

    /// What an earlier run compiled from `sources`. This starts no process.
    pub fn cached(self, sources: &[KernelSource], cache: &Cache) -> Option<String> {
        let entry = match self {
            Self::Rustc => nvptx::cached(sources, cache),
            Self::RustCuda => rust_cuda::cached(sources, cache),
        };
        read_entry(&entry?).ok()
    }

    /// One module with the kernels of all `sources`. `tell` hears of long waits.
    pub fn compile(
        self,
        sources: &[KernelSource],
        cache: &Cache,
        watch: &Watch,
        tell: &dyn Fn(&str),
    ) -> Result<String, Error> {
        if let Some(ptx) = self.cached(sources, cache) {
            return Ok(ptx);
        }
        let entry = match self {
            Self::Rustc => nvptx::compile(sources, cache, watch, tell),
            Self::RustCuda => rust_cuda::compile(sources, cache, watch, tell),
        }?;
        if let Some(reason) = entry.why_not_kept() {
            tell(reason);
        }
        read_entry(&entry)
    }
}

fn read_entry(entry: &Entry) -> Result<String, Error> {
    fs::read_to_string(entry.folder().join(FILE)).map_err(|error| Error::Unavailable {
        problem: format!("the compiled PTX cannot be read: {error}"),
        cure: "run again, or set TRS_CACHE to another folder".into(),
    })
}

/// Moves a compiler's output from `scratch`, which goes, to its parent, if a driver could load it.
fn keep(scratch: &Path, sources: &[KernelSource]) -> Result<(), Error> {
    let ptx = fs::read_to_string(scratch.join(FILE)).unwrap_or_default();
    let has_kernels = |ptx: &str| sources.iter().all(|source| source.is_in(ptx));
    let problem = match externs::resolve(&ptx) {
        Ok(ptx) if has_kernels(&ptx) && !ptx.contains('\0') => {
            return fs::write(scratch.with_file_name(FILE), ptx)
                .and_then(|()| fs::remove_dir_all(scratch))
                .map_err(|error| crate::compile::cannot_write(scratch, &error));
        }
        Ok(_) => "the compiler made no PTX with the kernels in it".into(),
        Err(name) => format!("the PTX needs a function that the compiler did not inline ({name})"),
    };
    Err(Error::Unavailable {
        problem,
        cure: "try another compiler, or use --engine cpu".into(),
    })
}

/// Reads the user's PTX, and refuses it unless it has the kernels of `source`.
pub fn read_file(path: &Path, source: &KernelSource) -> Result<String, Error> {
    let refusal = |reason: &str| Error::BadInput(format!("--ptx {path:?} {reason}"));
    let mut bytes = Vec::new();
    fs::File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes))
        .map_err(|error| refusal(&format!("cannot be read: {error}")))?;
    let text = String::from_utf8(bytes).ok();
    match text.filter(|text| !text.contains('\0') && text.contains(".entry")) {
        None => Err(refusal("is not PTX")),
        Some(ptx) if source.is_in(&ptx) => Ok(ptx),
        Some(_) => Err(refusal(
            "was made for other rules, other flags, another release of trs, or only for terms \
             without numbers and variables; \
             make it anew with `trs emit FILE --as ptx`",
        )),
    }
}
