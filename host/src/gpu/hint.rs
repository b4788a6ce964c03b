//! Tells the owner of a GPU that this build cannot use it.

use std::fs::File;

use libloading::Library;

use crate::compile::Cache;

/// Loads NVIDIA's driver for good, as it is not made to be unloaded.
pub fn load_driver() -> Result<&'static Library, libloading::Error> {
    // SAFETY: the driver's initialisers are made to run in any process.
    let driver = unsafe { Library::new("libcuda.so.1") }?;
    Ok(Box::leak(Box::new(driver)))
}

/// A note for a build without the feature `cuda` that finds a driver. A file in the cache records
/// that it was given. Where that cannot be written there is no note, rather than one on every run.
pub fn unused_gpu_hint(cache: &Cache) -> Option<&'static str> {
    let given = cache.folder().join("gpu-hint-given");
    let is_due = !cfg!(feature = "cuda")
        && !given.exists()
        && load_driver().is_ok()
        && cache.problem().is_none()
        && File::create_new(given).is_ok();
    is_due.then_some(
        "there is an NVIDIA driver here; to rewrite on the GPU, build trs with `--features cuda` \
         (this is said once)",
    )
}
