//! `trs profile FILE`

mod plot;
mod report;
mod throughput;

use std::path::PathBuf;
use std::sync::Arc;

use trs_host::Watch;
use trs_host::observe::{Observer, Rulebook, Timeline};
use trs_lang::{Abridger, Expr};

use super::flags::{LimitFlags, NotationFlags};
use super::input::Input;
use super::signals::OrderlyStop;
use super::{Failure, output, progress, rules, terminal, trace};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  trs profile sort.trs --plot sort.svg")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Draw the width and the live nodes of each sweep, and on a GPU the throughput, as SVG
    #[arg(long, value_name = "PATH")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    notation: NotationFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    args.input.source.protect_from(args.plot.as_deref())?;
    let limits = args.limits.start();
    let system = Arc::new(args.input.load_with_terms()?);
    let _orderly = OrderlyStop::begin();
    let rulebook = Rulebook::new(&system);
    let abridger = Abridger::new(&system, trace::MAX_SYMBOLS).with_numerals(args.notation.numerals);
    let mut biggest: Option<(u64, &Expr, Timeline)> = None;
    for (index, term) in system.inputs.iter().enumerate() {
        let watch = Watch::new(limits.clone());
        let mut observer = Observer::new(&rulebook, term.root(), &watch);
        let gap = if index == 0 { "" } else { "\n" };
        let heading = format!("{gap}input: {}\n\n", abridger.show(term.root()).text);
        if let Err(stop) = progress::shown_during(&watch, || observer.finish().map(drop)) {
            let report = report::so_far(&system, &observer);
            output::write(None, format!("{heading}{report}").as_bytes())?;
            return Err(rules::blame(&system, &observer, stop));
        }
        let report = report::write(&system, &observer);
        output::print(&watch, &format!("{heading}{report}"))?;
        if (biggest.as_ref()).is_none_or(|(work, ..)| observer.rewrites() > *work) {
            biggest = Some((observer.rewrites(), term, observer.timeline().clone()));
        }
    }
    let (Some(path), Some((_, term, timeline))) = (&args.plot, biggest) else {
        return Ok(());
    };
    if system.inputs.len() > 1 {
        terminal::note("the plot shows the term with the most rewrites");
    }
    let throughput = throughput::on_real_device(&system, term.root(), limits)?;
    let svg = plot::draw(&args.input.source.name(), &timeline, throughput.as_ref())
        .map_err(|error| Failure::bad_input(format!("cannot draw the plot: {error}")))?;
    output::write(Some(path), svg.as_bytes())
}
