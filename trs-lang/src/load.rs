//! The way in: files, bytes and single terms.

use std::path::Path;

use crate::check::{self, Signature};
use crate::decode::{self, ReadError};
use crate::parse::{Declarations, Parser, detect_format};
use crate::problem::Problems;
use crate::source::Sources;
use crate::syntax::Syntax;
use crate::{Diagnostics, Expr, Format, System};

/// Reads and checks a file in any format.
pub fn load_file(path: &Path) -> Result<System, Diagnostics> {
    load(&path.to_string_lossy(), decode::read(path), Some(path))
}

/// Like [`load_file`], with `name` as the file's name in messages. Includes and imports are looked
/// for in the current folder.
pub fn load_bytes(name: &str, bytes: &[u8]) -> Result<System, Diagnostics> {
    load(name, decode::decode(bytes.to_vec()), None)
}

fn load(
    name: &str,
    text: Result<String, ReadError>,
    path: Option<&Path>,
) -> Result<System, Diagnostics> {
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
    system.ok_or_else(|| problems.locate(&sources))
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
