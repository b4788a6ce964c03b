//! This crate's own source text, so that an installed `trs` can compile it together with rules.

/// A file of this crate.
#[derive(Clone, Copy, Debug, Hash)]
pub struct File {
    /// Relative to the crate's root file.
    pub path: &'static str,
    pub text: &'static str,
}

/// Files that are compiled together or not at all.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Group {
    /// The items by which a crate's root file takes them in.
    pub items: &'static str,
    pub files: &'static [File],
}

macro_rules! files {
    ($($path:literal),* $(,)?) => {
        &[$(File { path: $path, text: include_str!($path) }),*]
    };
}

/// What rule functions need on any machine. They name it as `trs_kernels`.
pub const CORE: Group = Group {
    items: "extern crate self as trs_kernels;
mod attempt;
mod builtin;
mod chain;
mod difference;
mod machine;
mod meter;
pub mod native;
mod packing;
mod term;
pub use {attempt::*, builtin::*, chain::*, machine::*, meter::*, packing::*, term::*};
",
    files: files![
        "attempt.rs",
        "builtin.rs",
        "chain.rs",
        "difference.rs",
        "machine.rs",
        "meter.rs",
        "native.rs",
        "packing.rs",
        "term.rs"
    ],
};

/// The kernels of every schedule, for a GPU or for host threads.
pub const GPU: Group = Group {
    items: "pub mod gpu;\n",
    files: files![
        "gpu/mod.rs",
        "gpu/kernel.rs",
        "gpu/intrinsics/mod.rs",
        "gpu/intrinsics/host.rs",
        "gpu/intrinsics/nvptx.rs",
        "gpu/intrinsics/rust_cuda.rs",
        "gpu/intrinsics/assembly.rs",
        "gpu/intrinsics/warp.rs",
        "gpu/tuned/mod.rs",
        "gpu/tuned/buffer.rs",
        "gpu/tuned/collect/mod.rs",
        "gpu/tuned/collect/compact.rs",
        "gpu/tuned/collect/mark.rs",
        "gpu/tuned/frame.rs",
        "gpu/tuned/heap.rs",
        "gpu/tuned/lane.rs",
        "gpu/tuned/machine.rs",
        "gpu/tuned/rewrite.rs",
        "gpu/paper/mod.rs",
        "gpu/paper/rewrite.rs",
        "gpu/paper/store.rs",
    ],
};

/// The CPU machine.
pub const CPU: Group = Group {
    items: "pub mod cpu;\n",
    files: files!["cpu.rs"],
};
