//! The way in: files, bytes and single terms.

use std::path::Path;

use crate::check::{self, Signature};
use crate::decode::{self, ReadError};
use crate::parse::{Declarations, Parser, detect_format};
use crate::problem::Problems;
use crate::source::{Sources, Span};
use crate::syntax::Syntax;
use crate::{Diagnostic, Diagnostics, Expr, Format, Severity, System, limits, lint};

/// Reads and checks a file in any format.
pub fn load_file(path: &Path) -> Result<System, Diagnostics> {
    Ok(Document::from_file(path)?.system)
}

/// Like [`load_file`], with `name` as the file's name in messages. Includes and imports are looked
/// for in the current folder.
pub fn load_bytes(name: &str, bytes: &[u8]) -> Result<System, Diagnostics> {
    Ok(Document::from_bytes(name, bytes)?.system)
}

/// A system together with its text, so that messages can point at its rules.
pub struct Document {
    system: System,
    sources: Sources,
    rule_spans: Vec<Span>,
}

/// What [`Document::warnings`] found.
#[derive(Debug)]
pub struct Warnings {
    pub diagnostics: Diagnostics,
    /// Whether all checks were finished. The work on each rule is bounded.
    pub complete: bool,
}

impl Document {
    /// See [`load_file`].
    pub fn from_file(path: &Path) -> Result<Self, Diagnostics> {
        Self::new(&path.to_string_lossy(), decode::read(path), Some(path))
    }

    /// See [`load_bytes`].
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self, Diagnostics> {
        Self::new(name, decode::decode(bytes.to_vec()), None)
    }

    fn new(
        name: &str,
        text: Result<String, ReadError>,
        path: Option<&Path>,
    ) -> Result<Self, Diagnostics> {
        let (mut sources, mut syntax, mut problems) = <(Sources, Syntax, Problems)>::default();
        let text = text
            .and_then(|text| sources.add(name, text))
            .map_err(|cause| Diagnostics::unreadable(name, cause))?;
        let format = detect_format(sources.text(text));
        let mut parser = Parser {
            sources: &mut sources,
            syntax: &mut syntax,
            problems: &mut problems,
        };
        let system = match parser.file(format, text, path) {
            Declarations::Complete => check::system(format, &syntax, &sources, &mut problems),
            Declarations::Broken => None,
        };
        Ok(Self {
            system: system.ok_or_else(|| problems.locate(&sources))?,
            sources,
            rule_spans: syntax.rules.iter().map(|rule| rule.span).collect(),
        })
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn into_system(self) -> System {
        self.system
    }

    /// Finds rules that never fire, miss a case, depend on their order, or loop.
    pub fn warnings(&self) -> Warnings {
        let (warnings, complete) = lint::warnings(&self.system, &self.rule_spans);
        let truncated = warnings.len() > limits::WARNINGS;
        let entries = warnings.into_iter().take(limits::WARNINGS).map(|warning| {
            Diagnostic::locate(
                Severity::Warning(warning.kind),
                warning.problem,
                &self.sources,
            )
        });
        Warnings {
            diagnostics: Diagnostics::new(entries.collect(), truncated),
            complete,
        }
    }
}

/// Parses ground terms of one system, in that system's format.
#[derive(Clone, Debug)]
pub struct TermParser {
    format: Format,
    signature: Signature,
}

impl TermParser {
    pub fn new(system: &System) -> Self {
        let mut signature = Signature::default();
        signature.sorts = system.sorts.clone();
        for decl in &system.symbols {
            signature.add(decl.clone());
        }
        Self {
            format: system.format,
            signature,
        }
    }

    /// `name` stands for the text in messages.
    pub fn parse(&self, name: &str, text: &str) -> Result<Expr, Diagnostics> {
        let (mut sources, mut syntax, mut problems) = <(Sources, Syntax, Problems)>::default();
        let text = sources
            .add(name, text.to_owned())
            .map_err(|cause| Diagnostics::unreadable(name, cause))?;
        let mut parser = Parser {
            sources: &mut sources,
            syntax: &mut syntax,
            problems: &mut problems,
        };
        let expr = match parser.term(self.format, text) {
            Ok(()) => check::input(&self.signature, &syntax, &sources, &mut problems),
            Err(problem) => {
                problems.push(problem);
                None
            }
        };
        expr.ok_or_else(|| problems.locate(&sources))
    }
}
