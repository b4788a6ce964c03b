//! Prints a system for another tool, or in another format.

mod conditions;
mod formats;
mod haskell;
mod maude;
mod mcrl2;
mod names;
mod prepare;
mod renamed;
mod sections;

use crate::{Origin, System, printable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Trs,
    Rec,
    Ari,
    Mcrl2,
    Maude(Results),
    Haskell(Results),
}

/// What a converted program prints for each input term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Results {
    Terms,
    /// The number of symbols. Maude counts them by rewriting, which adds to its time and its count.
    Sizes,
    /// Only `done`, once the term is in normal form.
    Nothing,
}

#[derive(Clone, Debug)]
pub struct Converted {
    pub text: String,
    /// What had to be renamed or added. The text repeats these as comments.
    pub notes: Vec<String>,
}

/// What the target has no way to say.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}{reason}", origin.as_ref().map(|it| place(it) + ": ").unwrap_or_default())]
pub struct Refusal {
    /// If it is in a rule.
    pub origin: Option<Origin>,
    pub reason: String,
}

impl Refusal {
    fn new(origin: Option<&Origin>, feature: &str, target: &str) -> Self {
        Self {
            origin: origin.cloned(),
            reason: format!("{feature} cannot be written in {target}"),
        }
    }
}

fn place(origin: &Origin) -> String {
    format!("{}:{}", printable(&origin.file), origin.line)
}

/// The result has the same normal forms as `system`, but for what its notes say.
pub fn convert(system: &System, target: Target) -> Result<Converted, Refusal> {
    let mut notes = Vec::new();
    let system = prepare::runnable_part(system, &mut notes);
    let (comment, body) = match target {
        Target::Trs => ("%", formats::trs(system, &mut notes)),
        Target::Rec => ("#", formats::rec(system, &mut notes)?),
        Target::Ari => (";", formats::ari(system, &mut notes)?),
        Target::Mcrl2 => ("%", mcrl2::print(system, &mut notes)?),
        Target::Maude(results) => ("---", maude::print(system, results, &mut notes)),
        Target::Haskell(results) => ("--", haskell::print(system, results, &mut notes)?),
    };
    let comments = notes.iter().map(|note| format!("{comment} Note: {note}."));
    let text = comments.chain(body).map(|line| line + "\n").collect();
    Ok(Converted { text, notes })
}

/// The lines of a converted file.
#[derive(Default)]
struct Lines(Vec<String>);

impl Lines {
    fn add(&mut self, line: impl Into<String>) {
        self.0.push(line.into());
    }

    fn extend(&mut self, lines: impl IntoIterator<Item = impl Into<String>>) {
        self.0.extend(lines.into_iter().map(Into::into));
    }

    /// Adds an empty line, unless there is one.
    fn gap(&mut self) {
        if self.0.last().is_some_and(|line| !line.is_empty()) {
            self.add("");
        }
    }
}

impl IntoIterator for Lines {
    type Item = String;
    type IntoIter = std::vec::IntoIter<String>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
