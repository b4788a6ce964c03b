//! Where results go: standard output, or a file that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use trs_host::{Error, Watch};
use trs_os::files::{ordinary_permissions, standard_output};

use super::Failure;
use super::signals::OrderlyStop;

const BUFFER_BYTES: usize = 1 << 16;

/// Writes `contents` to the path given with `-o`, or else to standard output.
pub fn write(path: Option<&Path>, contents: &[u8]) -> Result<(), Failure> {
    match path {
        Some(path) if path != Path::new("-") => replace_file(path, contents)
            .map_err(|error| Failure::writing(&format!("{path:?}"), error)),
        _ => Ok(standard_output()?.write_all(contents)?),
    }
}

/// Writes `text` to standard output, within the run's time.
pub fn print(watch: &Watch, text: &str) -> Result<(), Failure> {
    let mut out = Watched::stdout(watch)?;
    out.write_all(text.as_bytes())?;
    Ok(out.flush()?)
}

/// Drops what a failure has left unwritten, and says if that cut a line short.
pub fn finish(out: BufWriter<Watched<'_>>, written: Result<(), Failure>) -> Result<(), Failure> {
    let (out, _unwritten) = out.into_parts();
    written.map_err(|failure| match out.mid_line {
        true => failure.with_note("the last line of output is incomplete"),
        false => failure,
    })
}

fn replace_file(path: &Path, contents: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or a pipe must not be replaced.
        return fs::write(path, contents);
    }
    let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    let _orderly = OrderlyStop::begin();
    let mut builder = tempfile::Builder::new();
    if let Some(permissions) = ordinary_permissions() {
        builder.permissions(permissions);
    }
    let mut draft = builder
        .tempfile_in(target.parent().unwrap_or(&target))
        // The name of the draft would only confuse.
        .map_err(|error| io::Error::from(error.kind()))?;
    if let Some(old) = existing {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file_mut().write_all(contents)?;
    draft.persist(target)?;
    Ok(())
}

/// Standard output that fails once a run is interrupted, or has to wait when it is out of time. So
/// the results that were there in time still go out.
pub struct Watched<'w> {
    file: File,
    watch: &'w Watch,
    /// Whether the last line that went out lacks its end.
    mid_line: bool,
    /// Whether a signal broke off the last write.
    was_kept_waiting: bool,
}

impl<'w> Watched<'w> {
    pub fn stdout(watch: &'w Watch) -> io::Result<BufWriter<Self>> {
        let watched = Self {
            file: standard_output()?,
            watch,
            mid_line: false,
            was_kept_waiting: false,
        };
        Ok(BufWriter::with_capacity(BUFFER_BYTES, watched))
    }
}

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Err(stop) = self.watch.check()
            && (self.was_kept_waiting || stop == Error::Interrupted)
        {
            return Err(io::Error::other(stop));
        }
        self.was_kept_waiting = true;
        let written = self.file.write(bytes)?;
        self.was_kept_waiting = written < bytes.len();
        if let Some(&last) = bytes[..written].last() {
            self.mid_line = last != b'\n';
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
