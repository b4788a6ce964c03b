//! The text of all files of a system, and places in it.

use std::cell::OnceCell;
use std::sync::Arc;

use crate::decode::{ReadError, Text};
use crate::{Origin, limits, printable};

/// A range of bytes in [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(start: u32, end: u32) -> Self {
        Self { start, end }
    }

    pub fn empty(at: u32) -> Self {
        Self::new(at, at)
    }
}

struct SourceFile {
    name: Arc<str>,
    span: Span,
    is_guessed: bool,
    line_starts: OnceCell<Vec<u32>>,
}

/// Files laid end to end, so that one number names a place in any of them.
#[derive(Default)]
pub(crate) struct Sources {
    text: String,
    files: Vec<SourceFile>,
    /// Those of the file that come before the text.
    skipped_lines: u32,
}

impl Sources {
    /// For a text that is only a part of its file.
    pub fn starting_at(line: u32) -> Self {
        Self {
            skipped_lines: line.saturating_sub(1),
            ..Self::default()
        }
    }

    pub fn add(&mut self, name: &str, text: Text) -> Result<Span, ReadError> {
        let (is_guessed, text) = (text.is_guessed, text.content);
        if self.text.len() + text.len() > limits::TEXT_BYTES {
            return Err(ReadError::TooLarge);
        }
        let mut start = 0;
        if self.files.is_empty() {
            self.text = text;
        } else {
            // Keeps the end of one file apart from the start of the next.
            self.text.push('\n');
            start = self.text.len();
            self.text.push_str(&text);
        }
        let span = Span::new(start as u32, self.text.len() as u32);
        self.files.push(SourceFile {
            name: name.into(),
            span,
            is_guessed,
            line_starts: OnceCell::new(),
        });
        Ok(span)
    }

    pub fn has_guesses(&self) -> bool {
        self.files.iter().any(|file| file.is_guessed)
    }

    pub fn file_count(&self) -> usize {
        self.files.len()
    }

    pub fn text(&self, span: Span) -> &str {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn origin(&self, at: u32) -> Origin {
        self.line(at).0
    }

    fn file(&self, at: u32) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.span.start <= at) - 1]
    }

    /// What to tell the user, if the text of `span` rests on a guess at its file's encoding.
    pub fn encoding_doubt(&self, span: Span) -> Option<String> {
        let file = self.file(span.start);
        (file.is_guessed && !self.text(span).is_ascii()).then(|| {
            let name = printable(&file.name);
            format!("{name} is not UTF-8, so it is read as Windows-1252; if that is wrong, save it as UTF-8")
        })
    }

    /// The line that holds a place, and its extent without the line end.
    pub fn line(&self, at: u32) -> (Origin, Span) {
        let file = self.file(at);
        let starts = file.line_starts.get_or_init(|| {
            let breaks = self.text(file.span).match_indices('\n');
            let later = breaks.map(|(offset, _)| file.span.start + offset as u32 + 1);
            std::iter::once(file.span.start).chain(later).collect()
        });
        let line = starts.partition_point(|&start| start <= at);
        let end = starts.get(line).map_or(file.span.end, |next| next - 1);
        let origin = Origin {
            file: file.name.clone(),
            line: self.skipped_lines.saturating_add(line as u32),
        };
        (origin, Span::new(starts[line - 1], end))
    }
}
