//! The file of rules that a command is given, and the terms to rewrite.

use std::fs;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use trs_lang::{Diagnostics, Document, Expr, System, TermParser, limits, printable};

use super::{Failure, terminal};

#[derive(clap::Args)]
pub struct Source {
    /// A system in the paper's format, REC, ARI or TPDB; `-` reads standard input
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub file: PathBuf,
}

impl Source {
    pub fn is_stdin(&self) -> bool {
        self.file == Path::new("-")
    }

    /// For messages.
    pub fn name(&self) -> String {
        if self.is_stdin() {
            "<stdin>".into()
        } else {
            printable(&self.file.to_string_lossy()).into_owned()
        }
    }

    /// Refuses an output path that would replace the rules.
    pub fn protect_from(&self, output: Option<&Path>) -> Result<(), Failure> {
        let identity = |path: &Path| {
            let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
            Some((file.dev(), file.ino()))
        };
        match output.and_then(identity) {
            Some(output) if Some(output) == identity(&self.file) => Err(Failure::usage(format!(
                "the output would overwrite the rules in {}",
                self.name()
            ))),
            _ => Ok(()),
        }
    }

    pub fn load(&self) -> Result<System, Failure> {
        Ok(self.document()??.into_system())
    }

    /// Like [`load`](Self::load), for a command that shows the errors in the text itself.
    pub fn document(&self) -> Result<Result<Document, Diagnostics>, Failure> {
        let document = if self.is_stdin() {
            Document::from_bytes(&self.name(), &read_standard_input()?)
        } else {
            Document::from_file(&self.file)
        };
        if let Some(doubt) = document.as_ref().ok().and_then(Document::encoding_doubt) {
            terminal::note(&doubt);
        }
        Ok(document)
    }
}

fn read_standard_input() -> Result<Vec<u8>, Failure> {
    let mut bytes = Vec::new();
    io::stdin()
        .take(limits::TEXT_BYTES as u64 + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Failure::bad_input(format!("cannot read standard input: {error}")))?;
    Ok(bytes)
}

#[derive(clap::Args)]
pub struct Input {
    #[command(flatten)]
    pub source: Source,
    /// Use this term in place of the file's input terms; may be repeated
    #[arg(short = 'e', value_name = "TERM", allow_hyphen_values = true)]
    terms: Vec<String>,
}

impl Input {
    /// The system, with the terms of `-e`, if there are any, as its inputs.
    pub fn load(&self) -> Result<System, Failure> {
        let mut system = self.source.load()?;
        if !self.terms.is_empty() {
            let parser = TermParser::new(&system);
            let parse = |text: &String| parser.parse("-e", text);
            system.inputs = self
                .terms
                .iter()
                .map(parse)
                .collect::<Result<Vec<Expr>, _>>()?;
        }
        Ok(system)
    }

    /// Like [`load`](Self::load), for a command that needs a term.
    pub fn load_with_terms(&self) -> Result<System, Failure> {
        let system = self.load()?;
        if system.inputs.is_empty() {
            let problem = format!("{} has no input term", self.source.name());
            return Err(Failure::bad_input(problem).with_help("give one with -e TERM"));
        }
        Ok(system)
    }
}
