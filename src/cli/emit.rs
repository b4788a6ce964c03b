//! `trs emit FILE`

use std::path::PathBuf;

use trs_lang::{Program, Variant, emit_rust};

use super::input::Source;
use super::{Failure, output};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Target {
    /// The rule functions
    Rust,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  trs emit sort.trs --as rust")]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// What to generate
    #[arg(long = "as", value_enum, value_name = "WHAT")]
    target: Target,
    /// Write here, not to standard output
    #[arg(short = 'o', value_name = "PATH")]
    output: Option<PathBuf>,
    /// Generate code that does one rewrite at a time
    #[arg(long)]
    no_shortcuts: bool,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    args.source.protect_from(args.output.as_deref())?;
    let system = args.source.load()?;
    let variant = if args.no_shortcuts {
        Variant::Plain
    } else {
        Variant::Optimised
    };
    let text = match args.target {
        Target::Rust => emit_rust(&system, &Program::new(&system, variant)),
    };
    output::write(args.output.as_deref(), text.as_bytes())
}
