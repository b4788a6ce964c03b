//! Errors and warnings as users see them.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use crate::printable;
use crate::source::{Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// With the name of its kind, such as `missing-case`.
    Warning(&'static str),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub file: String,
    /// Counted from 1. It is 0 when the file as a whole is meant, as when it cannot be read.
    pub line: u32,
    /// In characters, counted from 1. It is 0 when `line` is.
    pub column: u32,
    pub message: String,
    pub help: Option<String>,
    excerpt: Option<Excerpt>,
}

/// The part of a source line around a place.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Excerpt {
    text: String,
    marked: Range<usize>,
}

impl Excerpt {
    /// How many characters are kept of each of the three parts.
    const REACH: usize = 70;

    fn new(before: &str, marked: &str, after: &str) -> Self {
        let shown = |text: &str| printable(&text.replace('\t', "    ")).into_owned();
        let clipped = |text: &str| {
            let (cut, _) = text.char_indices().nth(Self::REACH)?;
            Some(shown(&text[..cut]) + "...")
        };
        let mut text = match before.char_indices().nth_back(Self::REACH) {
            Some((cut, _)) => format!("...{}", shown(&before[cut..])),
            None => shown(before),
        };
        let start = text.len();
        let (marked, after) = match clipped(marked) {
            Some(marked) => (marked, String::new()),
            None => (
                shown(marked),
                clipped(after).unwrap_or_else(|| shown(after)),
            ),
        };
        text.extend([marked.as_str(), after.as_str()]);
        Self {
            text,
            marked: start..start + marked.len(),
        }
    }
}

impl Diagnostic {
    pub(crate) fn new(
        severity: Severity,
        message: String,
        help: Option<String>,
        span: Span,
        sources: &Sources,
    ) -> Self {
        let (origin, line) = sources.line(span.start);
        let marked = Span::new(span.start, span.end.min(line.end));
        let before = sources.text(Span::new(line.start, marked.start));
        let after = sources.text(Span::new(marked.end, line.end));
        Self {
            severity,
            file: origin.file.to_string(),
            line: origin.line,
            column: before.chars().count() as u32 + 1,
            message,
            help: sources.encoding_doubt(marked).or(help),
            excerpt: Some(Excerpt::new(before, sources.text(marked), after)),
        }
    }

    fn render(&self, renderer: &Renderer) -> String {
        let title = match self.severity {
            Severity::Error => Level::ERROR.primary_title(&self.message),
            Severity::Warning(kind) => Level::WARNING.primary_title(&self.message).id(kind),
        };
        let mut group = Group::with_title(title);
        if let Some(excerpt) = &self.excerpt {
            // The snippet would count columns from the start of the excerpt, so the place stands apart.
            let place = Origin::path(printable(&self.file))
                .line(self.line as usize)
                .char_column(self.column as usize);
            let snippet = Snippet::source(&excerpt.text)
                .line_start(self.line as usize)
                .annotation(AnnotationKind::Primary.span(excerpt.marked.clone()));
            group = group.element(place).element(snippet);
        }
        if let Some(help) = &self.help {
            group = group.element(Level::HELP.message(help));
        }
        let rendered = renderer.render(&[group]);
        // After the title, the place and a blank margin comes the snippet's own, empty, place.
        let lines = rendered.lines().enumerate();
        let kept = lines.filter(|&(index, line)| index != 3 || !line.contains(":::"));
        kept.map(|(_, line)| line).collect::<Vec<_>>().join("\n")
    }
}

/// The errors, or the warnings, of one input, in the order of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostics {
    entries: Vec<Diagnostic>,
    truncated: bool,
}

impl Diagnostics {
    pub(crate) fn new(entries: Vec<Diagnostic>, truncated: bool) -> Self {
        Self { entries, truncated }
    }

    pub(crate) fn unreadable(file: &str, cause: impl fmt::Display) -> Self {
        let entry = Diagnostic {
            severity: Severity::Error,
            file: file.to_owned(),
            line: 0,
            column: 0,
            message: format!("cannot read {}: {cause}", printable(file)),
            help: None,
            excerpt: None,
        };
        Self::new(vec![entry], false)
    }

    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.entries.iter()
    }

    /// Whether the text ended where more was expected, so that another line might mend it.
    pub fn ends_early(&self) -> bool {
        (self.iter()).any(|entry| entry.message.ends_with("found the end of the input"))
    }

    /// Every entry with its source line, without a last line end. `color` adds ANSI styles.
    pub fn render(&self, color: bool) -> String {
        let renderer = if color {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let renderer = renderer.term_width(4 * Excerpt::REACH);
        let mut parts: Vec<_> = self.iter().map(|entry| entry.render(&renderer)).collect();
        if self.truncated {
            parts.push(format!("Only the first {} are shown.", parts.len()));
        }
        parts.join("\n\n")
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(false))
    }
}

impl std::error::Error for Diagnostics {}
