//! From text to [`Syntax`]: a lexer and a grammar for each format.

mod error;
mod rec;
mod rec_files;
mod scanner;
mod trs;

use std::path::Path;

use crate::Format;
use crate::problem::{Problem, Problems};
use crate::source::{Sources, Span};
use crate::syntax::Syntax;
use scanner::is_blank;

/// Whether syntax errors have cost any declarations. If so, checking names would only add noise.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Declarations {
    Complete,
    Broken,
}

pub(crate) struct Parser<'a> {
    pub sources: &'a mut Sources,
    pub syntax: &'a mut Syntax,
    pub problems: &'a mut Problems,
}

impl Parser<'_> {
    /// Other files are looked for beside `path`, or else in the current folder.
    pub fn file(&mut self, format: Format, text: Span, path: Option<&Path>) -> Declarations {
        match format {
            Format::Rec => self.rec_file(text, path),
            _ => self.trs_file(text),
        }
    }

    /// Adds one input term.
    pub fn term(&mut self, format: Format, text: Span) -> Result<(), Problem> {
        match format {
            Format::Rec => self.rec_term(text),
            _ => self.trs_term(text),
        }
    }
}

/// Tells the format from the first line that is not a comment in any of them.
pub(crate) fn detect_format(text: &str) -> Format {
    let first = text
        .lines()
        .map(|line| line.trim_start_matches(is_blank))
        .find(|line| {
            line.starts_with("#include") || !(line.is_empty() || line.starts_with(['%', '#', ';']))
        })
        .unwrap_or_default();
    if ["REC-SPEC", "SORTS", "#include"]
        .iter()
        .any(|word| first.starts_with(word))
    {
        Format::Rec
    } else {
        Format::Trs
    }
}
