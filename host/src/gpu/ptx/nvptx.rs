//! PTX by one call of `rustc`, for its own NVPTX target.

use std::path::Path;

use trs_compiler::Fingerprint;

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

/// Makes LLVM inline the rule functions that others call, for the same reason.
const INLINE_ALL: &str = "-Cllvm-args=-inlinehint-threshold=3000";
/// With more lines of rule functions, that could take minutes.
const MAX_INLINED_LINES: usize = 3000;

fn flags(sources: &[KernelSource]) -> Vec<&'static str> {
    let is_small = sources.iter().all(|it| it.lines <= MAX_INLINED_LINES);
    [FLAGS, is_small.then_some(INLINE_ALL).as_slice()].concat()
}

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
    Fingerprint::of((
        rustc,
        TARGET_FLAGS,
        flags(sources),
        ATTRIBUTES,
        entry_points,
    ))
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
    command.args(flags(sources)).args(["lib.rs", "-o", FILE]);
    run(command, watch)?;
    keep(&scratch, sources)
}
