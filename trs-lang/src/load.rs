//! The way in: files, bytes and single terms.

use std::path::Path;

use crate::check::{self, DirectTerm, Signature};
use crate::decode::{self, ReadError, Text};
use crate::lint::{LintReport, Places};
use crate::parse::{Declarations, Parser, detect_format, is_remark, read_calls};
use crate::problem::Problems;
use crate::source::{Sources, Span};
use crate::syntax::Syntax;
use crate::{Diagnostics, Expr, Format, Severity, System, limits, lint};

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
    /// For each symbol that is not built in.
    symbol_spans: Vec<Span>,
    /// Each `*` as in `8 div 2 * 2`.
    misleading_products: Vec<Span>,
    encoding_doubt: Option<String>,
}

/// What [`Document::warnings`] found.
#[derive(Debug)]
pub struct Warnings {
    pub diagnostics: Diagnostics,
    /// For each helper that misses a case, but not one that the input terms were seen to reach: a
    /// term that no rule matches, quoted for a message.
    pub partial: Vec<String>,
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
        text: Result<Text, ReadError>,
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
        let checked = match parser.file(format, text, path) {
            Declarations::Complete => {
                let format = dialect(format, name, &syntax);
                check::system(format, &syntax, &sources, &mut problems)
            }
            Declarations::Broken => None,
        };
        let checked = checked.ok_or_else(|| problems.locate(&sources))?;
        let used = syntax.terms.nodes().iter().filter(|node| node.is_name());
        let mut names = (checked.symbol_spans.iter().copied()).chain(used.map(|node| node.name));
        Ok(Self {
            encoding_doubt: (sources.has_guesses())
                .then(|| names.find_map(|name| sources.encoding_doubt(name)))
                .flatten(),
            system: checked.system,
            sources,
            rule_spans: checked.rule_spans,
            symbol_spans: checked.symbol_spans,
            misleading_products: std::mem::take(&mut syntax.terms.misleading_products),
        })
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn into_system(self) -> System {
        self.system
    }

    /// What to tell the user, if the spelling of a name rests on a guess at an encoding.
    pub fn encoding_doubt(&self) -> Option<String> {
        self.encoding_doubt.clone()
    }

    /// Finds rules that never fire, miss a case, depend on their order, or loop.
    pub fn warnings(&self) -> Warnings {
        let places = Places {
            main: &self.sources.origin(0).file,
            rules: &self.rule_spans,
            symbols: &self.symbol_spans,
            misleading_products: &self.misleading_products,
        };
        let LintReport {
            warnings,
            partial,
            complete,
        } = lint::run(&self.system, places);
        let truncated = warnings.len() > limits::WARNINGS;
        let entries = warnings.into_iter().take(limits::WARNINGS).map(|warning| {
            warning
                .problem
                .locate(Severity::Warning(warning.kind), &self.sources)
        });
        Warnings {
            diagnostics: Diagnostics::new(entries.collect(), truncated),
            partial,
            complete,
        }
    }
}

/// A model shows by its processes, or else by its file's name, unless it is in the paper's format.
fn dialect(format: Format, name: &str, syntax: &Syntax) -> Format {
    let extension = Path::new(name).extension().unwrap_or_default();
    let is_named = ["mcrl2", "dataspec"]
        .iter()
        .any(|known| extension.eq_ignore_ascii_case(known));
    let has_terms = !syntax.terms.nodes().is_empty();
    match format {
        Format::Trs if syntax.has_processes || is_named && !(has_terms && syntax.is_plain()) => {
            Format::Mcrl2
        }
        _ => format,
    }
}

/// Parses input terms of one system, in that system's format.
#[derive(Clone, Debug)]
pub struct TermParser(Signature);

impl TermParser {
    pub fn new(system: &System) -> Self {
        Self(Signature::new(system))
    }

    /// `name` stands for the text in messages.
    pub fn parse(&self, name: &str, text: &str) -> Result<Expr, Diagnostics> {
        self.parse_at(name, 1, text)
    }

    /// Parses line `number` of the file `name`. A blank line or a comment gives nothing.
    pub fn parse_line(
        &self,
        name: &str,
        number: u32,
        line: &str,
    ) -> Result<Option<Expr>, Diagnostics> {
        match self.parse_at(name, number, line) {
            Err(_) if is_remark(self.0.format(), line) => Ok(None),
            parsed => parsed.map(Some),
        }
    }

    fn parse_at(&self, name: &str, line: u32, text: &str) -> Result<Expr, Diagnostics> {
        let mut direct = DirectTerm::new(&self.0, (text.len() / 2 + 1).min(64));
        let read = read_calls(self.0.format(), text, |name, form| direct.push(name, form));
        if let Some(term) = read.and_then(move |()| direct.finish()) {
            return Ok(term);
        }
        let (mut syntax, mut problems) = <(Syntax, Problems)>::default();
        let mut sources = Sources::starting_at(line);
        let text = sources
            .add(name, text.to_owned().into())
            .map_err(|cause| Diagnostics::unreadable(name, cause))?;
        let mut parser = Parser {
            sources: &mut sources,
            syntax: &mut syntax,
            problems: &mut problems,
        };
        let expr = match parser.term(self.0.format(), text) {
            Ok(()) => check::input(&self.0, &syntax, &sources, &mut problems),
            Err(problem) => {
                problems.push(problem);
                None
            }
        };
        expr.ok_or_else(|| problems.locate(&sources))
    }
}
