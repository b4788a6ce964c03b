//! Syntax errors in words.

use lalrpop_util::ParseError;

use crate::problem::{Problem, quoted};
use crate::source::{Sources, Span};

pub(super) type SyntaxError<T> = ParseError<u32, T, Problem>;

pub(super) fn explain<T>(error: SyntaxError<T>, sources: &Sources) -> Problem {
    let (span, expected, found) = match error {
        ParseError::User { error } => return error,
        ParseError::InvalidToken { location } => (Span::empty(location), Vec::new(), None),
        ParseError::UnrecognizedEof { location, expected } => {
            (Span::empty(location), expected, None)
        }
        ParseError::ExtraToken {
            token: (start, _, end),
        } => {
            let span = Span::new(start, end);
            (span, Vec::new(), Some(sources.text(span)))
        }
        ParseError::UnrecognizedToken {
            token: (start, _, end),
            expected,
        } => {
            let span = Span::new(start, end);
            (span, expected, Some(sources.text(span)))
        }
    };
    let found_words = match found {
        None => "the end of the input".to_owned(),
        Some("" | "\n") => "the end of the line".to_owned(),
        Some(text) => quoted(text),
    };
    let message = format!("expected {}, found {found_words}", alternatives(&expected));
    let keywords = expected
        .iter()
        .filter_map(|terminal| literal(terminal))
        .filter(|text| text.starts_with(char::is_alphabetic));
    Problem::new(span, message).suggest(found.unwrap_or_default(), keywords)
}

/// Whether the terminal that is spelt `text` could have stood in place of the token at fault.
pub(super) fn expects<T>(error: &SyntaxError<T>, text: &str) -> bool {
    matches!(error, ParseError::UnrecognizedToken { expected, .. }
        if expected.iter().any(|terminal| literal(terminal) == Some(text)))
}

/// Refuses a part of a format whose meaning cannot be honoured.
pub(super) fn unsupported(span: Span, what: &str) -> Problem {
    Problem::new(span, format!("{what} is not supported"))
}

/// The text of a terminal that stands for itself.
fn literal(terminal: &str) -> Option<&str> {
    terminal.strip_prefix('"')?.strip_suffix('"')
}

fn alternatives(terminals: &[String]) -> String {
    let describe = |terminal: &String| match literal(terminal) {
        Some(text) => format!("`{text}`"),
        None if terminal == "newline" => "the end of the line".to_owned(),
        None if terminal == "operator" => "an operator".to_owned(),
        None => format!("a {terminal}"),
    };
    let words: Vec<_> = terminals.iter().map(describe).collect();
    match words.split_last() {
        None => "the end of the input".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}
