//! Shared libraries: NVIDIA's driver, and those that `rustc` makes of rules.

pub const CUDA_DRIVER: &[&str] = &["nvcuda.dll"];

pub const CAN_DELETE_LOADED: bool = false;

/// `rustc` finds the linker and the C runtime with which it built `trs`.
pub fn link_flags(_: impl Fn(&str) -> bool) -> &'static [&'static str] {
    &[]
}
