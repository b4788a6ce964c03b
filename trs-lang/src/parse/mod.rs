//! From text to [`Syntax`]: a lexer and a grammar for each format.

mod ari;
mod calls;
mod error;
mod rec;
mod rec_files;
mod scanner;
mod tpdb;
mod trs;

use std::path::Path;

use crate::Format;
use crate::problem::{Problem, Problems};
use crate::source::{Sources, Span};
use crate::syntax::Syntax;
pub(crate) use calls::read_calls;
use scanner::is_blank;
pub(crate) use scanner::is_letter;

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
            Format::Trs | Format::Mcrl2 => self.trs_file(text),
            Format::Ari => self.ari_file(text),
            Format::Tpdb => self.tpdb_file(text),
        }
    }

    /// Adds one input term.
    pub fn term(&mut self, format: Format, text: Span) -> Result<(), Problem> {
        match format {
            Format::Rec => self.rec_term(text),
            Format::Trs | Format::Mcrl2 => self.trs_term(text),
            Format::Ari => self.ari_term(text),
            Format::Tpdb => self.tpdb_term(text),
        }
    }
}

/// Whether a line that is no term is blank, or a comment: of its format, or one with `%`.
pub(crate) fn is_remark(format: Format, line: &str) -> bool {
    let own = match format {
        Format::Trs | Format::Mcrl2 => "%",
        Format::Rec => "#",
        Format::Ari => ";",
        Format::Tpdb => "(COMMENT",
    };
    let line = line.trim_start_matches(is_blank);
    line.is_empty() || line.starts_with('%') || line.starts_with(own)
}

/// Tells the format from what follows the comments at the start.
pub(crate) fn detect_format(text: &str) -> Format {
    let mut rest = text.trim_start_matches(is_blank);
    while rest.starts_with(['%', '#', ';']) && !rest.starts_with("#include") {
        let (_, later) = rest.split_once('\n').unwrap_or_default();
        rest = later.trim_start_matches(is_blank);
    }
    let starts_with_any =
        |text: &str, words: &[&str]| words.iter().any(|word| text.starts_with(word));
    match rest
        .strip_prefix('(')
        .map(|form| form.trim_start_matches(is_blank))
    {
        Some(form) if starts_with_any(form, &["format", "fun", "rule", "meta-info"]) => Format::Ari,
        Some(_) => Format::Tpdb,
        None if starts_with_any(rest, &["REC-", "SORTS", "#include"]) => Format::Rec,
        None => Format::Trs,
    }
}
