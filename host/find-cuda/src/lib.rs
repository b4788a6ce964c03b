//! The build scripts of `cust` call this to link against NVIDIA's toolkit, and the published crate
//! panics without one. `trs` loads the driver at run time, so there is nothing to link against.

use std::env;
use std::path::Path;

pub fn include_cuda() {
    println!("cargo::rerun-if-env-changed=CUDA_PATH");
    // Microsoft's linker wants a definition even of the functions that are never called.
    if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name == "msvc")
        && let Some(toolkit) = env::var_os("CUDA_PATH")
    {
        let libraries = Path::new(&toolkit).join("lib/x64");
        println!("cargo::rustc-link-search=native={}", libraries.display());
        println!("cargo::rustc-link-lib=dylib=cuda");
    }
}
