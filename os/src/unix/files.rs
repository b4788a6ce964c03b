//! The user's own folders, and what `std` cannot say of files alike on every system.

use std::ffi::CString;
use std::fs::{self, DirBuilder, File, Metadata, Permissions};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::{env, io, mem};

/// Why a folder is not [private](is_private).
pub const NOT_PRIVATE: &str = "other users can write to it";

/// Ours, for what can be made again. It may not exist yet.
pub fn cache_folder() -> PathBuf {
    let usual = match cfg!(target_os = "macos") {
        true => "Library/Caches",
        false => ".cache",
    };
    own_folder("XDG_CACHE_HOME", usual)
        .unwrap_or_else(|| env::temp_dir().join(format!("trs-{}", user())))
}

/// Ours, for what should outlast the cache. It may not exist yet.
pub fn state_folder() -> Option<PathBuf> {
    own_folder("XDG_STATE_HOME", ".local/state")
}

fn own_folder(variable: &str, below_home: &str) -> Option<PathBuf> {
    let chosen = env::var_os(variable).map(PathBuf::from);
    let parent = chosen.filter(|path| path.is_absolute());
    Some(
        parent
            .or_else(|| Some(env::home_dir()?.join(below_home)))?
            .join("trs"),
    )
}

/// With its parents. One that exists is left as it is.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(path)
}

/// What a new folder needs to be private, if anything.
pub fn private_permissions() -> Option<Permissions> {
    Some(Permissions::from_mode(0o700))
}

/// What a temporary file needs to be like any other new file, if anything.
pub fn ordinary_permissions() -> Option<Permissions> {
    Some(Permissions::from_mode(0o666))
}

/// Whether the path, which has this metadata, is a folder to which only this user can write.
pub fn is_private(_: &Path, metadata: &Metadata) -> bool {
    metadata.is_dir() && metadata.uid() == user() && metadata.mode() & 0o022 == 0
}

fn user() -> u32 {
    // SAFETY: it has no preconditions.
    unsafe { libc::geteuid() }
}

/// So that its times can be set.
pub fn open_folder(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// A file whose lock stands for the folder.
pub fn lock_file(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

/// The bytes that this user may still write to a folder's disk, if that is known.
#[allow(
    clippy::useless_conversion,
    reason = "the types differ between systems"
)]
pub fn free_space(folder: &Path) -> Option<u64> {
    let path = CString::new(folder.as_os_str().as_bytes()).ok()?;
    // SAFETY: zeroes are a `statvfs`, and the call writes only to it.
    let disk = unsafe {
        let mut disk: libc::statvfs = mem::zeroed();
        (libc::statvfs(path.as_ptr(), &mut disk) == 0).then_some(disk)?
    };
    (disk.f_blocks > 0).then(|| u64::from(disk.f_bavail).saturating_mul(disk.f_frsize.into()))
}

/// The file that a shell would run for this path, if there is one.
pub fn program(path: PathBuf) -> Option<(PathBuf, Metadata)> {
    let file = fs::metadata(&path).ok()?;
    (file.is_file() && file.mode() & 0o111 != 0).then_some((path, file))
}

/// Without the buffer and the lock of [`io::Stdout`].
pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_fd().try_clone_to_owned()?.into())
}
