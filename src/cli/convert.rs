//! `trs convert`: a system in another format, or as a program for another tool.

use std::path::PathBuf;

use trs_lang::{Results, Target};

use super::input::Input;
use super::{Failure, output, terminal};

/// The converted file lists all notes.
const NOTES_SHOWN: usize = 20;

#[derive(Clone, Copy, clap::ValueEnum)]
enum To {
    /// The paper's format
    Trs,
    /// The format of the Rewrite Engines Competition, in its spelling of 2019
    Rec,
    /// The format of the termination and confluence competitions
    Ari,
    /// A data specification, with a note wherever the order of rules matters
    Mcrl2,
    /// A functional module, and a `reduce` command for each term
    Maude,
    /// A strict program that prints the normal forms
    Haskell,
}

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  trs convert sort.rec --to trs
  trs convert gcd.ari --to maude -e '(gcd (s |0|) |0|)' -o gcd.maude")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// What to write
    #[arg(long, value_name = "FORMAT")]
    to: To,
    /// Write to this file rather than to standard output
    #[arg(short, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    args.input.source.protect_from(args.output.as_deref())?;
    let target = match args.to {
        To::Trs => Target::Trs,
        To::Rec => Target::Rec,
        To::Ari => Target::Ari,
        To::Mcrl2 => Target::Mcrl2,
        To::Maude => Target::Maude(Results::Terms),
        To::Haskell => Target::Haskell(Results::Terms),
    };
    let converted = trs_lang::convert(&args.input.load()?, target)
        .map_err(|refusal| Failure::bad_input(refusal.to_string()))?;
    for note in converted.notes.iter().take(NOTES_SHOWN) {
        terminal::note(note);
    }
    if converted.notes.len() > NOTES_SHOWN {
        terminal::note(&format!(
            "the output starts with all {} notes",
            converted.notes.len()
        ));
    }
    output::write(args.output.as_deref(), converted.text.as_bytes())
}
