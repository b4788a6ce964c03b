//! PTX by rust-cuda, whose compiler is a git dependency of a cargo project that we write.

use std::fs;
use std::path::Path;
use std::process::Command;

use trs_compiler::Fingerprint;

use super::keep;
use crate::compile::{Cache, Entry, cannot_write, run, write_crate};
use crate::gpu::source::{GROUPS, KernelSource};
use crate::{Error, Watch};

/// Takes the place of `RUST_CUDA` in the manifests. The pinned toolchain goes with this revision.
const RUST_CUDA: &str = r#"git = "https://github.com/Rust-GPU/rust-cuda", rev = "946c91f080770f30d42d7c706ac8185969274073""#;
const FILES: [(&str, &str); 6] = [
    ("Cargo.lock", include_str!("project/Cargo.lock.in")),
    ("Cargo.toml", include_str!("project/Cargo.toml.in")),
    (
        "rust-toolchain.toml",
        include_str!("project/rust-toolchain.toml.in"),
    ),
    ("build.rs", include_str!("project/build.rs.in")),
    ("src/main.rs", include_str!("project/main.rs.in")),
    (
        "kernels/Cargo.toml",
        include_str!("project/kernels.toml.in"),
    ),
];
/// `cuda_builder` itself makes every crate `no_std`.
const ATTRIBUTES: &str = r#"#![allow(warnings)]
#![cfg_attr(target_arch = "nvptx64", feature(asm_experimental_arch))]"#;
const DECLARATION: &str = "#[cuda_std::kernel]\npub unsafe fn";
/// What an outer cargo, or the user's shell, may have set for another toolchain.
const FOREIGN_VARIABLES: [&str; 8] = [
    "RUSTUP_TOOLCHAIN",
    "RUSTC",
    "RUSTC_WRAPPER",
    "RUSTC_WORKSPACE_WRAPPER",
    "RUSTFLAGS",
    "CARGO_ENCODED_RUSTFLAGS",
    "CARGO_BUILD_TARGET",
    "CARGO_MAKEFLAGS",
];

/// Writes a project in which `cargo run --release` makes `rules.ptx`.
pub fn write_project(sources: &[KernelSource], folder: &Path) -> Result<(), Error> {
    for (name, text) in FILES {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| fs::write(&path, text.replace("RUST_CUDA", RUST_CUDA)))
            .map_err(|error| cannot_write(&path, &error))?;
    }
    let rules = KernelSource::rules_file(sources);
    let entry_points = KernelSource::entry_points(sources, DECLARATION);
    write_crate(
        &folder.join("kernels/src"),
        ATTRIBUTES,
        &GROUPS,
        &rules,
        &entry_points,
    )
}

pub fn cached(sources: &[KernelSource], cache: &Cache) -> Option<Entry> {
    cache.get(key(sources))
}

pub fn compile(
    sources: &[KernelSource],
    cache: &Cache,
    watch: &Watch,
    tell: &dyn Fn(&str),
) -> Result<Entry, Error> {
    tell("compiling with rust-cuda, which takes many minutes the first time");
    // Runs share one target folder, so that rust-cuda's compiler is built once.
    let turn = cache.take_turn(watch)?;
    cache.get_or_make(key(sources), |folder| {
        let project = folder.join("project");
        write_project(sources, &project)?;
        let mut cargo = Command::new("cargo");
        cargo
            .args(["run", "--release", "--quiet"])
            .current_dir(&project);
        let shared = turn.is_some().then(|| cache.folder().join("rust-cuda"));
        cargo.env(
            "CARGO_TARGET_DIR",
            shared.unwrap_or(project.clone()).join("target"),
        );
        for name in FOREIGN_VARIABLES {
            cargo.env_remove(name);
        }
        run(cargo, watch).map_err(|error| match error {
            Error::Unavailable { problem, .. } => Error::Unavailable {
                problem: format!("the rust-cuda route failed: {problem}"),
                cure: "it needs rustup, a network, libclang, OpenSSL's headers, LLVM 7 with \
                       LLVM_CONFIG naming its llvm-config, and CUDA 12 or later with its \
                       nvvm/lib64 in LD_LIBRARY_PATH; or unset TRS_GPU_COMPILER to use rustc's \
                       own back end"
                    .into(),
            },
            stop => stop,
        })?;
        keep(&project, sources)
    })
}

fn key(sources: &[KernelSource]) -> Fingerprint {
    let entry_points = KernelSource::entry_points(sources, DECLARATION);
    Fingerprint::of((FILES, RUST_CUDA, ATTRIBUTES, entry_points))
}
