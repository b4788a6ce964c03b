//! The user's own folders, and what `std` cannot say of files alike on every system.

use std::fs::{self, File, Metadata, Permissions};
use std::os::windows::ffi::OsStrExt;
use std::os::windows::fs::OpenOptionsExt;
use std::os::windows::io::AsHandle;
use std::path::{Path, PathBuf};
use std::ptr::null_mut;
use std::{env, io};

use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_WRITE_ATTRIBUTES, GetDiskFreeSpaceExW,
};

pub const NOT_PRIVATE: &str =
    "it is outside your profile, so other users may be able to write to it";

pub fn cache_folder() -> PathBuf {
    let own = state_folder().unwrap_or_else(|| env::temp_dir().join("trs"));
    own.join("cache")
}

pub fn state_folder() -> Option<PathBuf> {
    Some(local_data()?.join("trs"))
}

fn local_data() -> Option<PathBuf> {
    let chosen = env::var_os("LOCALAPPDATA").map(PathBuf::from);
    (chosen.filter(|path| path.is_absolute()))
        .or_else(|| Some(env::home_dir()?.join(r"AppData\Local")))
}

/// It inherits its parent's rights.
pub fn create_private_folder(path: &Path) -> io::Result<()> {
    fs::create_dir_all(path)
}

pub fn private_permissions() -> Option<Permissions> {
    None
}

pub fn ordinary_permissions() -> Option<Permissions> {
    None
}

/// Windows keeps other users out of a profile, and lets them write to most other places. Links are
/// followed first.
pub fn is_private(path: &Path, metadata: &Metadata) -> bool {
    let homes = [env::home_dir(), local_data()].into_iter().flatten();
    let mut homes = homes.filter_map(|home| fs::canonicalize(home).ok());
    metadata.is_dir()
        && fs::canonicalize(path).is_ok_and(|path| homes.any(|home| path.starts_with(home)))
}

pub fn open_folder(path: &Path) -> io::Result<File> {
    File::options()
        .access_mode(FILE_WRITE_ATTRIBUTES)
        .custom_flags(FILE_FLAG_BACKUP_SEMANTICS)
        .open(path)
}

/// A folder itself cannot be locked.
pub fn lock_file(folder: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create(true).truncate(false);
    options.open(folder.join("trs-lock"))
}

pub fn free_space(folder: &Path) -> Option<u64> {
    let path: Vec<u16> = folder.as_os_str().encode_wide().chain([0]).collect();
    let mut free = 0;
    // SAFETY: the path ends in a zero, and the other results may be declined.
    let known = unsafe { GetDiskFreeSpaceExW(path.as_ptr(), &mut free, null_mut(), null_mut()) };
    (known != 0).then_some(free)
}

pub fn program(mut path: PathBuf) -> Option<(PathBuf, Metadata)> {
    if path.extension().is_none() {
        path.set_extension("exe");
    }
    let file = fs::metadata(&path).ok().filter(Metadata::is_file)?;
    Some((path, file))
}

pub fn standard_output() -> io::Result<File> {
    Ok(io::stdout().as_handle().try_clone_to_owned()?.into())
}
