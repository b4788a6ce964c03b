//! Shared libraries: NVIDIA's driver, and those that `rustc` makes of rules.

/// To be tried in turn. WSL2 keeps the driver in a folder that its loader does not always know.
pub const CUDA_DRIVER: &[&str] = &["libcuda.so.1", "/usr/lib/wsl/lib/libcuda.so.1"];

/// Whether the file of a library can be deleted while that is loaded.
pub const CAN_DELETE_LOADED: bool = true;

/// How `rustc` should link a library that needs next to nothing. On Linux that takes no C compiler,
/// and the linker alone takes half as long.
pub fn link_flags(is_on_path: impl Fn(&str) -> bool) -> &'static [&'static str] {
    if !cfg!(target_os = "linux") {
        &[]
    } else if is_on_path("ld") {
        &["-Clinker=ld"]
    } else {
        &["-Clinker=rust-lld", "-Clinker-flavor=ld.lld"]
    }
}
