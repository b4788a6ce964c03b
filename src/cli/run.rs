//! `trs FILE`

use std::mem::ManuallyDrop;
use std::sync::Arc;

use trs_host::Watch;

use super::flags::{EngineFlags, LimitFlags};
use super::input::Input;
use super::printer::{Print, Printer};
use super::runner::Runner;
use super::statistics::Statistics;
use super::{Failure, terminal, usage};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// What to print of each normal form
    #[arg(long, value_enum, value_name = "WHAT", default_value_t)]
    print: Print,
    /// Print one JSON object a line for each term, with its statistics
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    if let Some(failure) = usage::misspelt_command(&args.input.source.file.to_string_lossy()) {
        return Err(failure);
    }
    let options = args.engine.options()?;
    let limits = args.limits.start();
    // The process is about to end, which frees a big system sooner than its destructor would.
    let system = ManuallyDrop::new(Arc::new(args.input.load_with_terms()?));
    let printer = Printer::new(&system, args.print, args.json);
    let runner = Runner::new(&system, options);
    let mut statistics = Statistics::default();
    for term in &system.inputs {
        let watch = Watch::new(limits.clone());
        let outcome = runner.normalise(term.root(), &watch)?;
        printer.print(&outcome, &watch)?;
        statistics.add(&outcome);
    }
    terminal::say(&statistics.to_string());
    Ok(())
}
