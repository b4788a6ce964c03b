//! Wrong usage, where `clap` alone would mislead.

use std::env;
use std::path::Path;

use clap::error::ContextKind;
use trs_lang::{nearest, printable};

use super::Failure;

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
            let misspelt = words.first().and_then(|first| misspelt_command(first));
            if let Some(failure) = misspelt.or_else(|| word_after_the_file(&error, &words)) {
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

/// Refuses a file that does not exist and is spelt much like a command.
pub fn misspelt_command(word: &str) -> Option<Failure> {
    if Path::new(word).exists() {
        return None;
    }
    let grammar = super::grammar();
    let commands = grammar.get_subcommands().map(clap::Command::get_name);
    let help = match nearest(word, commands) {
        _ if word == "run" => "`trs FILE` rewrites a file".to_owned(),
        Some(near) => format!("did you mean `trs {near}`?"),
        _ => return None,
    };
    let problem = format!("`{}` is neither a command nor a file", printable(word));
    Some(Failure::usage(problem).with_help(help))
}

/// `clap` takes any word after `FILE` for a command.
fn word_after_the_file(error: &clap::Error, words: &[String]) -> Option<Failure> {
    let extra = error.get(ContextKind::InvalidSubcommand)?;
    let grammar = super::grammar();
    let is_command = |word: &&String| grammar.find_subcommand(word).is_some();
    Some(match words.iter().find(is_command) {
        Some(command) => Failure::usage(format!("the command `{command}` must come first")),
        None => Failure::usage(format!("unexpected argument `{extra}`"))
            .with_help("give one file, and each term after its own -e"),
    })
}
