//! `trs FILE`

use std::mem::ManuallyDrop;
use std::sync::Arc;

use trs_host::Watch;

use super::feed::Feed;
use super::flags::{EngineFlags, LimitFlags, NotationFlags};
use super::input::{Input, Unknowns};
use super::printer::{Print, Printer};
use super::runner::Runner;
use super::statistics::Statistics;
use super::{Failure, many, terminal, usage};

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
    notation: NotationFlags,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    if let Some(failure) = usage::misspelt_command(&args.input.source.file.to_string_lossy()) {
        return Err(failure);
    }
    let mut options = args.engine.options()?;
    options.wants_results = args.print != Print::None;
    let limits = args.limits.start();
    let (system, file) = args.input.load_for_streaming()?;
    // The process is about to end, which frees a big system sooner than its destructor would.
    let system = ManuallyDrop::new(Arc::new(system));
    let printer = Printer::new(&system, args.print, args.json, args.notation.numerals);
    let runner = Runner::new(&system, options);
    let mut statistics = Statistics::default();
    if let ([term], None) = (&*system.inputs, &file) {
        Unknowns::of(&system.inputs).note();
        let watch = Watch::new(limits);
        let outcome = runner.normalise(term.root(), &watch)?;
        printer.print(&outcome, &watch)?;
        statistics.add(&outcome);
    } else {
        let has_device = runner.rewriter.options().engine.has_device();
        let feed = Feed::start(&system, file, limits.max_memory, has_device)?;
        statistics = many::run(&system, feed, &runner.rewriter, &printer, &limits)?;
    }
    terminal::say(&statistics.to_string());
    Ok(())
}
