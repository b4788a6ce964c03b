//! What compilers have made, kept between runs.
//!
//! An entry is a folder named after its key. It is made under another name, sealed, and renamed,
//! so any number of runs can share the cache with no lock.

use std::fs::{self, File, Metadata};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use std::{env, io};

use tempfile::TempDir;
use trs_compiler::Fingerprint;
use trs_os::files;

use super::{cannot_write, seal};
use crate::{Error, Watch};

const MAX_BYTES: u64 = 256 << 20;
const MAX_ENTRIES: usize = 500;
/// The cache may be a folder with other things in it. Only names that start so are ours to delete.
const ENTRY_PREFIX: &str = "trs-entry-";
const DRAFT_PREFIX: &str = "trs-draft-";
/// A draft this old was left by a run that was killed.
const ABANDONED: Duration = Duration::from_secs(3600);
/// An entry's time of last use is kept this exactly, which spares most hits a write.
const USE_RESOLUTION: Duration = Duration::from_secs(600);
/// With less free space than this, a compiler is likely to fail half way.
const ROOM_TO_COMPILE: u64 = 4 << 20;

#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

/// A folder of finished files.
#[derive(Debug)]
pub struct Entry {
    folder: PathBuf,
    /// Set if the cache could not take the files, with the reason. They then go when this does.
    temporary: Option<(TempDir, String)>,
}

impl Entry {
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// A note for the user, if the files will have to be made again by the next run.
    pub fn why_not_kept(&self) -> Option<&str> {
        self.temporary.as_ref().map(|(_, reason)| reason.as_str())
    }
}

impl Cache {
    /// `$TRS_CACHE`, else `trs` in the user's cache folder. Touches no file.
    pub fn from_env() -> Self {
        let chosen = env::var_os("TRS_CACHE").filter(|folder| !folder.is_empty());
        Self::at(&chosen.map_or_else(files::cache_folder, PathBuf::from))
    }

    pub fn at(folder: &Path) -> Self {
        Self {
            folder: std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned()),
        }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The entry for `key`, if it is there, whole, and could be written by nobody else.
    pub fn get(&self, key: Fingerprint) -> Option<Entry> {
        let folder = self.entry_folder(key);
        let entry = fs::symlink_metadata(&folder).ok()?;
        let trusted = files::is_private(&folder, &entry) && self.is_private().ok()?;
        if !trusted || !seal::is_intact(&folder) {
            return None;
        }
        if age(&entry) > USE_RESOLUTION {
            // A read-only cache still serves.
            let _ = files::open_folder(&folder).and_then(|it| it.set_modified(SystemTime::now()));
        }
        Some(Entry {
            folder,
            temporary: None,
        })
    }

    /// The entry for `key`. If there is none, `make` fills an empty folder with what is to be kept.
    /// Where the cache is of no use, that folder is a temporary one.
    pub fn get_or_make(
        &self,
        key: Fingerprint,
        make: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<Entry, Error> {
        if let Some(entry) = self.get(key) {
            return Ok(entry);
        }
        let (draft, kept) = match self.draft() {
            Ok(draft) => {
                make(draft.path())?;
                let kept = self.publish(key, draft.path());
                (draft, kept)
            }
            Err(refusal) => {
                let elsewhere = env::temp_dir();
                let draft =
                    draft_in(&elsewhere).map_err(|_| cannot_write(&self.folder, &refusal))?;
                make(draft.path())?;
                (draft, Err(refusal))
            }
        };
        Ok(kept.unwrap_or_else(|error| Entry {
            folder: draft.path().to_owned(),
            temporary: Some((draft, self.complaint(&error))),
        }))
    }

    /// Removes an entry that has proved to be of no use.
    pub fn forget(&self, entry: &Entry) {
        if entry.temporary.is_none() {
            // If this fails, the entry is merely refused again.
            let _ = self.discard(&entry.folder);
        }
    }

    /// Waits until no other run has the turn, and keeps it while the result lives. It is for work so
    /// long that it should not be done twice. A cache that is of no use has no turns.
    pub fn take_turn(&self, watch: &Watch) -> Result<Option<File>, Error> {
        let Ok(folder) = self.draft().and_then(|_| files::lock_file(&self.folder)) else {
            return Ok(None);
        };
        while let Err(fs::TryLockError::WouldBlock) = folder.try_lock() {
            watch.check()?;
            std::thread::sleep(Duration::from_millis(20));
        }
        Ok(Some(folder))
    }

    /// Why new entries cannot be kept, with the cure, if they cannot.
    pub fn problem(&self) -> Option<String> {
        self.draft().err().map(|error| self.complaint(&error))
    }

    fn complaint(&self, error: &io::Error) -> String {
        format!(
            "compiled rules cannot be kept in {:?}: {error}; set TRS_CACHE to a private folder with free space",
            self.folder
        )
    }

    fn entry_folder(&self, key: Fingerprint) -> PathBuf {
        self.folder.join(format!("{ENTRY_PREFIX}{key}"))
    }

    fn is_private(&self) -> io::Result<bool> {
        Ok(files::is_private(
            &self.folder,
            &fs::metadata(&self.folder)?,
        ))
    }

    fn draft(&self) -> io::Result<TempDir> {
        files::create_private_folder(&self.folder)?;
        if !self.is_private()? {
            return Err(io::Error::other(files::NOT_PRIVATE));
        }
        self.trim(MAX_ENTRIES - 1, MAX_BYTES);
        if files::free_space(&self.folder).is_some_and(|bytes| bytes < ROOM_TO_COMPILE) {
            return Err(io::ErrorKind::StorageFull.into());
        }
        draft_in(&self.folder)
    }

    fn publish(&self, key: Fingerprint, draft: &Path) -> io::Result<Entry> {
        seal::write(draft)?;
        let folder = self.entry_folder(key);
        if fs::rename(draft, &folder).is_err() {
            // Another run was quicker, or a damaged entry is in the way.
            if let Some(entry) = self.get(key) {
                return Ok(entry);
            }
            self.discard(&folder)?;
            fs::rename(draft, &folder)?;
        }
        Ok(Entry {
            folder,
            temporary: None,
        })
    }

    /// Takes an entry away in one step, so that no other run sees half of it.
    fn discard(&self, entry: &Path) -> io::Result<()> {
        let bin = draft_in(&self.folder)?;
        fs::rename(entry, bin.path().join("entry"))
    }

    /// Deletes abandoned drafts, and the entries unused for longest until the rest fit the bounds.
    /// Another run may be doing the same, so failures mean nothing.
    fn trim(&self, max_entries: usize, max_bytes: u64) {
        let mut entries = Vec::new();
        for item in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let Ok(metadata) = item.metadata() else {
                continue;
            };
            let name = item.file_name().to_string_lossy().into_owned();
            if name.starts_with(ENTRY_PREFIX) {
                entries.push((age(&metadata), item.path()));
            } else if name.starts_with(DRAFT_PREFIX) && age(&metadata) > ABANDONED {
                let _ = fs::remove_dir_all(item.path());
            }
        }
        entries.sort();
        let mut bytes = 0;
        for (newer, (_, entry)) in entries.iter().enumerate() {
            bytes += seal::size(entry).unwrap_or(0);
            if newer >= max_entries || bytes > max_bytes {
                let _ = fs::remove_dir_all(entry);
            }
        }
    }
}

fn draft_in(parent: &Path) -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    if let Some(permissions) = files::private_permissions() {
        builder.permissions(permissions);
    }
    builder.prefix(DRAFT_PREFIX).tempdir_in(parent)
}

fn age(file: &Metadata) -> Duration {
    let modified = file.modified().ok();
    modified
        .and_then(|time| time.elapsed().ok())
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::Path;
    use std::time::{Duration, SystemTime};

    use tempfile::TempDir;
    use trs_compiler::Fingerprint;

    use super::{Cache, MAX_ENTRIES, draft_in};

    fn backdate(path: &Path, hours: u64) {
        let then = SystemTime::now() - Duration::from_hours(hours);
        trs_os::files::open_folder(path)
            .unwrap()
            .set_modified(then)
            .unwrap();
    }

    /// Entry `n` holds 1,000 bytes and was last used `n` hours ago.
    fn cache_of(entries: u8, parent: &TempDir) -> Cache {
        let cache = Cache::at(&parent.path().join("cache"));
        for n in 1..=entries {
            let make = |folder: &Path| {
                fs::write(folder.join("file"), [n; 1000]).unwrap();
                Ok(())
            };
            let entry = cache.get_or_make(Fingerprint(n.into()), make).unwrap();
            backdate(entry.folder(), n.into());
        }
        cache
    }

    #[test]
    fn the_entries_unused_for_longest_go_first() {
        let parent = TempDir::new().unwrap();
        let cache = cache_of(5, &parent);
        let kept = || [1, 2, 3, 4, 5].map(|n| cache.entry_folder(Fingerprint(n)).exists());
        cache.get(Fingerprint(4)).unwrap();
        cache.trim(MAX_ENTRIES, 3500);
        assert_eq!(kept(), [true, true, false, true, false]);
        cache.trim(1, u64::MAX);
        assert_eq!(kept(), [false, false, false, true, false]);
    }

    #[test]
    fn a_new_entry_keeps_the_cache_within_its_bound() {
        let parent = TempDir::new().unwrap();
        let cache = cache_of(1, &parent);
        for key in 0..MAX_ENTRIES as u128 {
            fs::create_dir(cache.entry_folder(Fingerprint(!key))).unwrap();
        }
        cache.get_or_make(Fingerprint(2), |_| Ok(())).unwrap();
        assert_eq!(fs::read_dir(cache.folder()).unwrap().count(), MAX_ENTRIES);
    }

    #[test]
    fn trimming_takes_abandoned_drafts_and_nothing_of_the_users() {
        let parent = TempDir::new().unwrap();
        let cache = cache_of(1, &parent);
        let [abandoned, fresh] = [(); 2].map(|()| draft_in(cache.folder()).unwrap().keep());
        let thesis = cache.folder().join("thesis");
        fs::create_dir(&thesis).unwrap();
        backdate(&abandoned, 2);
        backdate(&thesis, 9000);
        cache.trim(0, 0);
        assert_eq!(
            [abandoned, fresh, thesis].map(|path| path.exists()),
            [false, true, true]
        );
    }
}
