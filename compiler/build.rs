use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

fn main() -> io::Result<()> {
    // Code that another version of this crate emitted must not be taken from a cache.
    let mut hasher = DefaultHasher::new();
    hash_contents(Path::new("src"), &mut hasher)?;
    println!("cargo::rustc-env=SOURCE_HASH={:x}", hasher.finish());
    println!("cargo::rerun-if-changed=src");
    Ok(())
}

fn hash_contents(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        return fs::read(path).map(|bytes| bytes.hash(hasher));
    }
    let items = fs::read_dir(path)?.map(|item| Ok(item?.path()));
    let mut paths = items.collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    paths
        .iter()
        .try_for_each(|path| hash_contents(path, hasher))
}
