//! Finding, running and caching compilers.

mod cache;
mod library;
mod process;
mod rustc;
mod seal;
mod time;

use std::fs;
use std::path::Path;

pub use cache::{Cache, Entry};
pub(crate) use library::{Library, Recipe};
pub use process::run;
pub use rustc::Rustc;
pub(crate) use time::CompileTime;
use trs_kernels::source::Group;

use crate::Error;

/// Writes the sources of a crate into `folder`: the `groups` of kernel files, `rules.rs`, and a
/// `lib.rs` made of `attributes`, the declarations of those modules, and `items`.
pub fn write_crate(
    folder: &Path,
    attributes: &str,
    groups: &[Group],
    rules: &str,
    items: &str,
) -> Result<(), Error> {
    let modules: String = groups.iter().map(|group| group.items).collect();
    let root = format!("{attributes}\n{modules}mod rules;\n\n{items}");
    let kernels = groups.iter().flat_map(|group| group.files);
    kernels
        .map(|file| (file.path, file.text))
        .chain([("rules.rs", rules), ("lib.rs", &root)])
        .try_for_each(|(path, text)| {
            let path = folder.join(path);
            fs::create_dir_all(path.parent().unwrap_or(folder))
                .and_then(|()| fs::write(&path, text))
                .map_err(|error| cannot_write(&path, &error))
        })
}

/// The error for a file of a compilation that cannot be written.
pub fn cannot_write(path: &Path, error: &std::io::Error) -> Error {
    Error::Unavailable {
        problem: format!("cannot write {}: {error}", path.display()),
        cure: "set TRS_CACHE to a folder of your own with free space".into(),
    }
}
