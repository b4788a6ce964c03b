//! The files that a REC specification includes and imports.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::scanner::Scanner;
use crate::problem::{Problem, quoted};
use crate::source::{Sources, Span};
use crate::{decode, limits, printable};

struct OpenFile {
    scanner: Scanner,
    folder: PathBuf,
    /// The canonical path, if the text has one.
    identity: Option<PathBuf>,
    imported: bool,
    /// The names in its header that are still to be read.
    imports: VecDeque<Span>,
}

impl OpenFile {
    fn new(text: Span, path: Option<&Path>, imported: bool) -> Self {
        Self {
            scanner: Scanner(text),
            folder: path
                .and_then(Path::parent)
                .unwrap_or(Path::new(""))
                .to_owned(),
            identity: path.and_then(|path| fs::canonicalize(path).ok()),
            imported,
            imports: VecDeque::new(),
        }
    }
}

pub(super) struct Files {
    /// The file being read is the last.
    open: Vec<OpenFile>,
    imported: FxHashSet<PathBuf>,
}

impl Files {
    pub fn new(text: Span, path: Option<&Path>) -> Self {
        let main = OpenFile::new(text, path, false);
        Self {
            imported: main.identity.iter().cloned().collect(),
            open: vec![main],
        }
    }

    pub fn scanner(&mut self) -> Option<&mut Scanner> {
        self.open.last_mut().map(|file| &mut file.scanner)
    }

    pub fn close(&mut self) {
        self.open.pop();
    }

    pub fn in_import(&self) -> bool {
        self.open.last().is_some_and(|file| file.imported)
    }

    pub fn import_later(&mut self, name: Span) {
        if let Some(file) = self.open.last_mut() {
            file.imports.push_back(name);
        }
    }

    pub fn open_next_import(&mut self, sources: &mut Sources) -> Result<(), Problem> {
        while let Some(file) = self.open.last_mut()
            && let Some(name) = file.imports.pop_front()
        {
            let file_name = format!("{}.rec", sources.text(name).to_lowercase());
            let path = find(name, &file_name, std::slice::from_ref(&file.folder))?;
            let identity = fs::canonicalize(&path).unwrap_or_else(|_| path.clone());
            if self.imported.insert(identity) {
                return self.enter(name, &path, true, sources);
            }
        }
        Ok(())
    }

    pub fn include(&mut self, name: Span, sources: &mut Sources) -> Result<(), Problem> {
        let folder = self
            .open
            .last()
            .map(|file| file.folder.clone())
            .unwrap_or_default();
        let library = folder.join("../REC-LIB");
        let path = find(name, sources.text(name), &[folder, library])?;
        let identity = fs::canonicalize(&path).ok();
        if identity.is_some() && self.open.iter().any(|file| file.identity == identity) {
            let message = format!("{} includes itself", quoted(sources.text(name)));
            return Err(Problem::new(name, message));
        }
        self.enter(name, &path, self.in_import(), sources)
    }

    fn enter(
        &mut self,
        name: Span,
        path: &Path,
        imported: bool,
        sources: &mut Sources,
    ) -> Result<(), Problem> {
        if self.open.len() > limits::INCLUDE_DEPTH {
            return Err(Problem::past_limit(
                name,
                "files within each other",
                limits::INCLUDE_DEPTH,
            ));
        }
        if sources.file_count() >= limits::FILES {
            return Err(Problem::past_limit(name, "files", limits::FILES));
        }
        let shown = path.to_string_lossy();
        let text = decode::read(path)
            .and_then(|text| sources.add(&shown, text))
            .map_err(|cause| {
                Problem::new(name, format!("cannot read {}: {cause}", printable(&shown)))
            })?;
        self.open.push(OpenFile::new(text, Some(path), imported));
        Ok(())
    }
}

/// Only regular files count: reading a pipe or a device might never end.
fn find(at: Span, name: &str, folders: &[PathBuf]) -> Result<PathBuf, Problem> {
    let exact = folders.iter().map(|folder| folder.join(name));
    let in_other_case = folders.iter().filter_map(|folder| {
        let entries = fs::read_dir(Path::new(".").join(folder)).ok()?.flatten();
        let names = entries.map(|entry| entry.file_name());
        Some(
            folder.join(
                names
                    .filter(|entry| entry.eq_ignore_ascii_case(name))
                    .min()?,
            ),
        )
    });
    exact
        .chain(in_other_case)
        .find(|path| path.is_file())
        .ok_or_else(|| {
            let shown = |folder: &PathBuf| quoted(&folder.join(name).to_string_lossy());
            let tried: Vec<_> = folders.iter().map(shown).collect();
            Problem::new(at, format!("cannot find the file {}", quoted(name)))
                .help(format!("looked for {}", tried.join(" and ")))
        })
}
