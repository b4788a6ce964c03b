//! A checksum over a folder, so that a truncated or damaged library is never loaded.

use std::fs;
use std::hash::Hasher;
use std::io;
use std::path::Path;

use rustc_hash::FxHasher;

const SEAL: &str = "seal";

pub fn write(folder: &Path) -> io::Result<()> {
    fs::write(folder.join(SEAL), checksum(folder)?.to_le_bytes())
}

pub fn is_intact(folder: &Path) -> bool {
    fs::read(folder.join(SEAL))
        .is_ok_and(|seal| checksum(folder).is_ok_and(|sum| seal == sum.to_le_bytes()))
}

/// The bytes of all files below `folder`.
pub fn size(folder: &Path) -> io::Result<u64> {
    sum_over_files(folder, &|file| Ok(file.metadata()?.len()))
}

fn checksum(folder: &Path) -> io::Result<u64> {
    sum_over_files(folder, &|file| {
        let mut hasher = FxHasher::default();
        if file.file_name() != SEAL {
            hasher.write(file.file_name().as_encoded_bytes());
            hasher.write(&fs::read(file.path())?);
        }
        Ok(hasher.finish())
    })
}

fn sum_over_files(
    folder: &Path,
    measure: &dyn Fn(&fs::DirEntry) -> io::Result<u64>,
) -> io::Result<u64> {
    fs::read_dir(folder)?.try_fold(0, |sum: u64, item| {
        let item = item?;
        Ok(sum.wrapping_add(if item.file_type()?.is_dir() {
            sum_over_files(&item.path(), measure)?
        } else {
            measure(&item)?
        }))
    })
}
