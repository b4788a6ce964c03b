//! What is wrong with a piece of source text, before it is located and shown.

use crate::diagnostic::{Diagnostic, Diagnostics, Severity};
use crate::source::{Sources, Span};
use crate::{limits, printable};

#[derive(Clone, Debug)]
pub(crate) struct Problem {
    pub span: Span,
    /// Apart, because every token that a lexer returns has room for a problem.
    words: Box<Words>,
}

#[derive(Clone, Debug)]
struct Words {
    message: String,
    help: Option<String>,
}

impl Problem {
    pub fn new(span: Span, message: impl Into<String>) -> Self {
        let (message, help) = (message.into(), None);
        let words = Box::new(Words { message, help });
        Self { span, words }
    }

    pub fn past_limit(span: Span, what: &str, limit: usize) -> Self {
        Self::new(span, format!("too many {what}: the limit is {limit}"))
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.words.help = Some(help.into());
        self
    }

    pub fn suggest<'a>(self, name: &str, candidates: impl Iterator<Item = &'a str>) -> Self {
        match nearest(name, candidates) {
            Some(candidate) => self.help(format!("did you mean {}?", quoted(candidate))),
            None => self,
        }
    }

    pub fn locate(self, severity: Severity, sources: &Sources) -> Diagnostic {
        Diagnostic::new(
            severity,
            self.words.message,
            self.words.help,
            self.span,
            sources,
        )
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // Edit distance is quadratic.
    const LONGEST: usize = 64;
    let lower = Some(name)
        .filter(|name| name.len() <= LONGEST)?
        .to_lowercase();
    let distance = |other: &str| strsim::osa_distance(&lower, &other.to_lowercase());
    let near = candidates.filter(|other| *other != name && other.len().abs_diff(name.len()) <= 4);
    let (typos, nearest) = near.map(|other| (distance(other), other)).min()?;
    (typos <= (name.chars().count() + 1) / 3).then_some(nearest)
}

/// The errors of one run, up to [`limits::ERRORS`].
#[derive(Default)]
pub(crate) struct Problems(Vec<Problem>);

impl Problems {
    /// One that takes no more, for a pass whose problems a later one will find again.
    pub fn full() -> Self {
        Self(vec![Problem::new(Span::empty(0), ""); limits::ERRORS + 1])
    }

    pub fn push(&mut self, problem: Problem) {
        if !self.is_full() {
            self.0.push(problem);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether looking for more is pointless.
    pub fn is_full(&self) -> bool {
        self.0.len() > limits::ERRORS
    }

    pub fn locate(mut self, sources: &Sources) -> Diagnostics {
        let truncated = self.is_full();
        self.0.truncate(limits::ERRORS);
        self.0.sort_by_key(|problem| problem.span);
        let locate = |problem: Problem| problem.locate(Severity::Error, sources);
        Diagnostics::new(self.0.into_iter().map(locate).collect(), truncated)
    }
}

/// A user's text for a message: in backticks, harmless and short.
pub(crate) fn quoted(text: &str) -> String {
    const LONGEST: usize = 120;
    match text.char_indices().nth(LONGEST) {
        Some((cut, _)) => format!("`{}...`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}
