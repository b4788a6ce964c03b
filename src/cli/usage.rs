//! Wrong usage, where `clap` alone would mislead.

use std::env;
use std::path::Path;

use trs_lang::printable;

use super::Failure;

const MAX_TYPOS: usize = 2;

/// The name that `typed` is likely a misspelling of.
pub fn nearest<'n>(typed: &str, names: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let distances = names.map(|name| (strsim::damerau_levenshtein(name, typed), name));
    let (typos, name) = distances.min()?;
    (typos <= MAX_TYPOS).then_some(name)
}

/// Prints what `clap` has to say, be it help or an error, unless there is something better.
impl From<clap::Error> for Failure {
    fn from(error: clap::Error) -> Self {
        let words = env::args_os().skip(1);
        let words: Vec<_> = words
            .map(|word| word.to_string_lossy().into_owned())
            .collect();
        if error.use_stderr() {
            // `clap` would repeat such a word as it is.
            if let Some(word) = words.iter().find(|word| is_steering(word)) {
                return Self::usage(format!(
                    "{}; the arguments include `{}`",
                    error.kind(),
                    printable(word)
                ));
            }
            if let Some(failure) = subcommand_taken_for_a_file(&words) {
                return failure;
            }
        }
        match error.print() {
            Err(cause) if !error.use_stderr() => cause.into(),
            _ => Self::silent(if error.use_stderr() { Self::USAGE } else { 0 }),
        }
    }
}

/// A term may well have several lines.
fn is_steering(word: &str) -> bool {
    word.split(['\n', '\t']).any(|part| printable(part) != part)
}

fn subcommand_taken_for_a_file(words: &[String]) -> Option<Failure> {
    let first = words.first().filter(|word| !Path::new(word).exists())?;
    let grammar = super::grammar();
    let near = nearest(
        first,
        grammar.get_subcommands().map(clap::Command::get_name),
    )?;
    (near != first).then(|| {
        Failure::usage(format!("`{first}` is neither a command nor a file"))
            .with_help(format!("did you mean `trs {near}`?"))
    })
}
