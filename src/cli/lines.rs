//! The file of `--terms`, read a block of whole lines at a time.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::mem;
use std::path::Path;

use trs_lang::limits::TEXT_BYTES;

const READ_BYTES: usize = 1 << 16;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// Lines that follow each other.
#[derive(Default)]
pub struct LineBlock {
    /// How many came before them.
    before: usize,
    text: Vec<u8>,
    /// Where each ends, after its carriage return or line feed if it has one.
    ends: Vec<usize>,
}

impl LineBlock {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.text.len()
    }

    /// Its number in the file, from 1.
    pub fn number(&self, index: usize) -> usize {
        self.before + index + 1
    }

    /// Bytes that are no UTF-8 can only be in a comment, or else an error.
    pub fn line(&self, index: usize) -> Cow<'_, str> {
        let start = index.checked_sub(1).map_or(0, |last| self.ends[last]);
        let mut line = self.text[start..self.ends[index]].trim_ascii_end();
        // The second half of a CRLF.
        line = line.strip_prefix(b"\n").unwrap_or(line);
        if self.number(index) == 1 {
            line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line);
        }
        str::from_utf8(line).map_or_else(|_| String::from_utf8_lossy(line), Cow::Borrowed)
    }

    pub fn append(&mut self, next: &Self) {
        let base = self.text.len();
        self.text.extend(&next.text);
        self.ends.extend(next.ends.iter().map(|end| base + end));
    }
}

/// Gives `take` the lines as soon as they are whole, for as long as it returns true. `-` is
/// standard input.
pub fn read(
    path: &Path,
    max_memory: usize,
    mut take: impl FnMut(LineBlock) -> bool,
) -> io::Result<()> {
    let mut file: Box<dyn Read> = match path == Path::new("-") {
        true => Box::new(io::stdin()),
        false => Box::new(File::open(path)?),
    };
    let longest = TEXT_BYTES.min(max_memory).max(READ_BYTES);
    let (mut lines, mut buffer) = (LineBlock::default(), vec![0; READ_BYTES]);
    let mut previous = 0;
    loop {
        let bytes = match file.read(&mut buffer) {
            Ok(count) => &buffer[..count],
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(error),
        };
        if bytes.is_empty() {
            if !lines.text.is_empty() {
                lines.ends.push(lines.text.len());
                take(lines);
            }
            return Ok(());
        }
        let ends = (lines.text.len() + 1..).zip(bytes).filter(|&(_, &byte)| {
            let follows_return = mem::replace(&mut previous, byte) == b'\r';
            byte == b'\r' || byte == b'\n' && !follows_return
        });
        lines.ends.extend(ends.map(|(end, _)| end));
        lines.text.extend(bytes);
        if let Some(&end) = lines.ends.last() {
            let rest = LineBlock {
                before: lines.before + lines.count(),
                text: lines.text.split_off(end),
                ends: Vec::new(),
            };
            if !take(mem::replace(&mut lines, rest)) {
                return Ok(());
            }
        } else if lines.text.len() > longest {
            let number = lines.number(0);
            return Err(io::Error::other(format!(
                "line {number} has over {longest} bytes"
            )));
        }
    }
}
