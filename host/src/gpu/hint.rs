//! Tells the owner of a GPU that this build cannot use it.

use std::fs::File;

use crate::compile::Cache;

/// Whether NVIDIA's driver can be loaded.
pub fn driver_is_installed() -> bool {
    // SAFETY: the driver's initialisers are made to run in any process. It is not made to be
    // unloaded, so it stays.
    unsafe { libloading::Library::new("libcuda.so.1") }
        .map(std::mem::forget)
        .is_ok()
}

/// A note for a build without the feature `cuda` that finds a driver. A file in the cache records
/// that it was given. Where that cannot be written there is no note, rather than one on every run.
pub fn unused_gpu_hint(cache: &Cache) -> Option<&'static str> {
    let given = cache.folder().join("gpu-hint-given");
    let is_due = !cfg!(feature = "cuda")
        && !given.exists()
        && driver_is_installed()
        && cache.problem().is_none()
        && File::create_new(given).is_ok();
    is_due.then_some(
        "there is an NVIDIA driver here; to rewrite on the GPU, build trs with `--features cuda` \
         (this is said once)",
    )
}
