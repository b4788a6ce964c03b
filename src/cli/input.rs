//! The file of rules that a command is given, and the terms to rewrite.

use std::io::{self, Read};
use std::path::{Path, PathBuf};

use trs_lang::{Diagnostics, Document, Expr, ExprRef, System, TermParser, limits, printable};

use super::lines::{self, LineBlock};
use super::{Failure, terminal};

#[derive(clap::Args)]
pub struct Source {
    /// The rules: a .trs file, an mCRL2 model, REC, ARI or TPDB; `-` reads standard input
    #[arg(value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    pub file: PathBuf,
}

impl Source {
    pub fn is_stdin(&self) -> bool {
        self.file == Path::new("-")
    }

    /// For messages.
    pub fn name(&self) -> String {
        name_of(&self.file)
    }

    /// Refuses an output path that would replace the rules.
    pub fn protect_from(&self, output: Option<&Path>) -> Result<(), Failure> {
        // Opening a pipe to compare it could wait for ever.
        let is_the_rules = |path: &Path| {
            [path, &self.file].map(Path::is_file) == [true; 2]
                && same_file::is_same_file(path, &self.file).unwrap_or(false)
        };
        match output.is_some_and(is_the_rules) {
            true => Err(Failure::usage(format!(
                "the output would overwrite the rules in {}",
                self.name()
            ))),
            false => Ok(()),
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

fn name_of(path: &Path) -> String {
    match path == Path::new("-") {
        true => "<stdin>".into(),
        false => printable(&path.to_string_lossy()).into_owned(),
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
    /// Use the terms of this file, one a line, after any of -e; `-` reads standard input
    #[arg(long = "terms", value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    term_file: Option<PathBuf>,
}

impl Input {
    /// The system, with the terms of `-e` and `--terms`, if either is given, as its inputs.
    pub fn load(&self) -> Result<System, Failure> {
        let (mut system, file) = self.open()?;
        if let Some(file) = file {
            file.read_all(&mut system.inputs)?;
        }
        Ok(system)
    }

    /// Like [`load`](Self::load), for a command that runs the terms, and needs one.
    pub fn load_with_terms(&self) -> Result<System, Failure> {
        let system = self.load()?;
        if system.inputs.is_empty() {
            return Err(self.lacks_term());
        }
        Unknowns::of(&system.inputs).note();
        Ok(system)
    }

    /// Leaves the file of `--terms` unread.
    pub fn load_for_streaming(&self) -> Result<(System, Option<TermFile>), Failure> {
        match self.open()? {
            (system, None) if system.inputs.is_empty() => Err(self.lacks_term()),
            opened => Ok(opened),
        }
    }

    fn open(&self) -> Result<(System, Option<TermFile>), Failure> {
        if self.source.is_stdin() && self.term_file.as_deref() == Some(Path::new("-")) {
            return Err(Failure::usage(
                "standard input cannot hold both the rules and the terms",
            ));
        }
        let mut system = self.source.load()?;
        if self.terms.is_empty() && self.term_file.is_none() {
            return Ok((system, None));
        }
        let parser = TermParser::new(&system);
        let terms = self.terms.iter().map(|text| parser.parse("-e", text));
        system.inputs = terms.collect::<Result<_, _>>()?;
        let file = self.term_file.clone().map(|path| TermFile {
            name: name_of(&path),
            path,
            parser,
        });
        Ok((system, file))
    }

    fn lacks_term(&self) -> Failure {
        let name = self
            .term_file
            .as_deref()
            .map_or_else(|| self.source.name(), name_of);
        Failure::bad_input(format!("{name} has no input term"))
            .with_help("give one with -e TERM, or many with --terms FILE")
    }
}

/// The file of `--terms`.
pub struct TermFile {
    pub path: PathBuf,
    /// For messages.
    pub name: String,
    parser: TermParser,
}

impl TermFile {
    /// Nothing for a blank line or a comment.
    pub fn parse(&self, lines: &LineBlock, index: usize) -> Result<Option<Expr>, Failure> {
        let number = lines.number(index).try_into().unwrap_or(u32::MAX);
        Ok(self
            .parser
            .parse_line(&self.name, number, &lines.line(index))?)
    }

    pub fn unreadable(&self, error: &io::Error) -> Failure {
        Failure::bad_input(format!("cannot read {}: {error}", self.name))
    }

    fn read_all(&self, terms: &mut Vec<Expr>) -> Result<(), Failure> {
        let mut parsed = Ok(());
        let read = lines::read(&self.path, usize::MAX, |lines| {
            parsed = (0..lines.count())
                .try_for_each(|index| self.parse(&lines, index).map(|term| terms.extend(term)));
            parsed.is_ok()
        });
        read.map_err(|error| self.unreadable(&error)).and(parsed)
    }
}

/// The first few variables of some input terms. A misspelt name may be one, so the user is told.
#[derive(Default)]
pub struct Unknowns(Vec<String>);

impl Unknowns {
    const NAMED: usize = 10;

    pub fn of(terms: &[Expr]) -> Self {
        let mut unknowns = Self::default();
        terms.iter().for_each(|term| unknowns.add(term.root()));
        unknowns
    }

    pub fn add(&mut self, term: ExprRef<'_>) {
        self.extend(term.unknowns());
    }

    pub fn merge(&mut self, other: Self) {
        self.extend(other.0.into_iter());
    }

    fn extend(&mut self, mut names: impl Iterator<Item = String>) {
        while self.0.len() <= Self::NAMED
            && let Some(name) = names.next()
        {
            if !self.0.contains(&name) {
                self.0.push(name);
            }
        }
    }

    pub fn note(&self) {
        let quoted = self
            .0
            .iter()
            .take(Self::NAMED)
            .map(|name| format!("`{}`", printable(name)));
        let names = quoted.collect::<Vec<_>>().join(", ");
        terminal::note(&match self.0.len() {
            0 => return,
            1 => format!("the variable {names} in the input stands for an unknown"),
            2..=Self::NAMED => format!("the variables {names} in the input stand for unknowns"),
            _ => format!("the variables {names} and others in the input stand for unknowns"),
        });
    }
}
