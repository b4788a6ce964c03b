//! PTX by one call of `rustc`, for its own NVPTX target.

use std::path::Path;

use trs_lang::Fingerprint;

use super::sysroot::{PtxRustc, TARGET_FLAGS};
use super::{FILE, keep};
use crate::compile::{Cache, Entry, Rustc, run, write_crate};
use crate::gpu::source::{GROUPS, KernelSource};
use crate::{Error, Watch};

const ATTRIBUTES: &str = "#![no_std]\n#![feature(abi_ptx, asm_experimental_arch, stdarch_nvptx)]";
const DECLARATION: &str = "#[unsafe(no_mangle)]\npub unsafe extern \"ptx-kernel\" fn";
const FLAGS: &[&str] = &[
    "--crate-name=rules",
    // A static library would need a linker, so the assembly of a plain library is taken.
    "--emit=asm",
    "-Ccodegen-units=1",
    // LLVM would find each arm of a wide `match` too rare to inline its rule function, and a call
    // forces the machine's state out of registers into local memory.
    "-Cllvm-args=-cold-callsite-rel-freq=0",
];

pub fn cached(sources: &[KernelSource], cache: &Cache) -> Option<Entry> {
    Rustc::all().find_map(|rustc| cache.get(key(&rustc, sources)))
}

pub fn compile(
    sources: &[KernelSource],
    cache: &Cache,
    watch: &Watch,
    tell: &dyn Fn(&str),
) -> Result<Entry, Error> {
    let compiler = PtxRustc::find(watch)?;
    let sysroot = compiler.sysroot(cache, watch, tell)?;
    cache.get_or_make(key(&compiler.rustc, sources), |folder| {
        let sysroot = sysroot.as_ref().map(Entry::folder);
        build(&compiler.rustc, sysroot, sources, folder, watch)
    })
}

fn key(rustc: &Rustc, sources: &[KernelSource]) -> Fingerprint {
    let entry_points = KernelSource::entry_points(sources, DECLARATION);
    Fingerprint::of((rustc, TARGET_FLAGS, FLAGS, ATTRIBUTES, entry_points))
}

fn build(
    rustc: &Rustc,
    sysroot: Option<&Path>,
    sources: &[KernelSource],
    folder: &Path,
    watch: &Watch,
) -> Result<(), Error> {
    let scratch = folder.join("src");
    let rules = KernelSource::rules_file(sources);
    let entry_points = KernelSource::entry_points(sources, DECLARATION);
    write_crate(&scratch, ATTRIBUTES, &GROUPS, &rules, &entry_points)?;
    let mut command = PtxRustc::command(rustc, &scratch, sysroot);
    Rustc::grant_stack(&mut command, &rules);
    command.args(FLAGS).args(["lib.rs", "-o", FILE]);
    run(command, watch)?;
    keep(&scratch, sources)
}
