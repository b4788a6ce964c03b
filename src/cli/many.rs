//! A run of many terms: each worker prints to memory, and this thread writes that out in order.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use trs_host::batch::{Batch, Ended, Supply};
use trs_host::{Error, Limits, Outcome, Rewriter, Watch};
use trs_lang::{Expr, System};

use super::feed::{Feed, TermBlock};
use super::input::Unknowns;
use super::output::{self, Watched};
use super::printer::Printer;
use super::statistics::Statistics;
use super::{Failure, figures, progress, rules, terminal};

/// A result is streamed if it would take a sheet's text past this.
const MOST_SHEET_BYTES: usize = 1 << 20;
/// Further stuck results are only counted.
const STUCK_RESULTS_SHOWN: usize = 10;

/// Everything that some terms have to say, in order.
#[derive(Default)]
pub struct Sheet {
    text: Vec<u8>,
    /// Each with the length of the text before it.
    events: Vec<(usize, Event)>,
    holds_a_heap: bool,
    /// The stuck results that have an event, and those that are past being shown.
    stuck: (usize, u64),
    unknowns: Unknowns,
    statistics: Statistics,
}

/// Each names its term.
enum Event {
    Stuck(String, String),
    /// A result that was not printed to the sheet.
    Large(String, Box<Outcome>),
    /// With the term and its rewrites so far.
    Stopped(String, Error, Expr, u64),
    Faulty(Failure),
}

struct Printing<'a> {
    feed: Feed<'a>,
    printer: &'a Printer,
    stuck_shown: AtomicUsize,
}

impl Batch for Printing<'_> {
    type Block = TermBlock;
    type Gap = Option<Failure>;
    type Sheet = Sheet;

    fn read(&self, wanted: usize) -> Supply<TermBlock> {
        self.feed.read(wanted)
    }

    fn term<'b>(&'b self, block: &'b TermBlock, index: usize) -> Result<Cow<'b, Expr>, Self::Gap> {
        self.feed.term(block, index)
    }

    fn record(&self, sheet: &mut Sheet, entry: Result<Ended<'_, Self>, Self::Gap>) -> usize {
        let event = match entry {
            Ok(ended) => self.print(sheet, ended),
            Err(fault) => fault.map(Event::Faulty),
        };
        if let Some(event) = event {
            sheet.holds_a_heap |= !matches!(event, Event::Stuck(..));
            sheet.events.push((sheet.text.len(), event));
        }
        if sheet.holds_a_heap {
            usize::MAX
        } else {
            sheet.text.len()
        }
    }
}

impl Printing<'_> {
    fn print(&self, sheet: &mut Sheet, ended: Ended<'_, Self>) -> Option<Event> {
        let Ended {
            block,
            index,
            term,
            result,
            watch,
        } = ended;
        let name = || self.feed.describe(block, index);
        sheet.unknowns.add(term);
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(error) => {
                return Some(Event::Stopped(
                    name(),
                    error,
                    term.to_expr(),
                    watch.rewrites(),
                ));
            }
        };
        sheet.statistics.add(&outcome);
        if !self
            .printer
            .print_to_memory(&outcome, &mut sheet.text, MOST_SHEET_BYTES, watch)
        {
            return Some(Event::Large(name(), Box::new(outcome)));
        }
        let part = self.printer.stuck_part(&outcome, watch)?;
        if self.stuck_shown.load(Relaxed) + sheet.stuck.0 >= STUCK_RESULTS_SHOWN {
            sheet.stuck.1 += 1;
            return None;
        }
        sheet.stuck.0 += 1;
        Some(Event::Stuck(name(), self.printer.show_part(part)))
    }
}

/// What the sheets add up to.
struct Delivery<'a> {
    system: &'a System,
    terms: &'a Printing<'a>,
    watch: &'a Watch,
    out: BufWriter<Watched<'a>>,
    stuck_unshown: u64,
    unknowns: Unknowns,
    statistics: Statistics,
}

pub fn run(
    system: &System,
    feed: Feed<'_>,
    rewriter: &Rewriter,
    printer: &Printer,
    limits: &Limits,
) -> Result<Statistics, Failure> {
    let stuck_shown = AtomicUsize::new(0);
    let (terms, watch) = (
        Printing {
            feed,
            printer,
            stuck_shown,
        },
        Watch::new(limits.clone()),
    );
    let mut delivery = Delivery {
        system,
        terms: &terms,
        watch: &watch,
        out: Watched::stdout(&watch)?,
        stuck_unshown: 0,
        unknowns: Unknowns::default(),
        statistics: Statistics::default(),
    };
    let (clock, has_screen) = (Instant::now(), terminal::is_screen(&io::stderr()));
    let ended = rewriter.normalise_all(&terms, limits, |sheet, running| {
        if has_screen && !(sheet.text.is_empty() && sheet.events.is_empty()) {
            terminal::show_progress("");
        }
        let is_waiting = running == 0 && sheet.statistics.is_empty();
        delivery.deliver(sheet)?;
        if has_screen && !is_waiting {
            progress::show(
                clock.elapsed(),
                delivery.statistics.rewrites().saturating_add(running),
            );
        }
        Ok(())
    });
    if has_screen {
        terminal::show_progress("");
    }
    if delivery.stuck_unshown > 0 {
        let more = figures::counted(delivery.stuck_unshown, "more result");
        terminal::note(&format!("{more} got stuck"));
    }
    delivery.unknowns.note();
    output::finish(
        delivery.out,
        ended.unwrap_or_else(|error| Err(error.into())),
    )?;
    Ok(delivery.statistics.within(clock.elapsed()))
}

impl Delivery<'_> {
    fn deliver(&mut self, sheet: Sheet) -> Result<(), Failure> {
        self.statistics.merge(&sheet.statistics);
        self.unknowns.merge(sheet.unknowns);
        self.stuck_unshown += sheet.stuck.1;
        let mut written = 0;
        for (position, event) in sheet.events {
            self.out.write_all(&sheet.text[written..position])?;
            self.out.flush()?;
            written = position;
            self.handle(event)?;
        }
        self.out.write_all(&sheet.text[written..])?;
        Ok(self.out.flush()?)
    }

    fn handle(&mut self, event: Event) -> Result<(), Failure> {
        let printer = self.terms.printer;
        match event {
            Event::Stuck(name, part) => self.note_stuck(&name, &part),
            Event::Large(name, outcome) => {
                printer.print_to(&outcome, &mut self.out, self.watch)?;
                if let Some(part) = printer.stuck_part(&outcome, self.watch) {
                    self.note_stuck(&name, &printer.show_part(part));
                }
            }
            Event::Stopped(name, error, term, rewrites) => {
                let run = Watch::new(self.watch.limits.clone());
                run.count(rewrites).ok();
                let is_its_own = matches!(error, Error::Limit(_));
                let failure = rules::blame_by_replay(self.system, term.root(), &run, error);
                return Err(match is_its_own {
                    true => failure.with_note(format!("the run stopped at {name}")),
                    false => failure,
                });
            }
            Event::Faulty(failure) => return Err(failure),
        }
        Ok(())
    }

    fn note_stuck(&mut self, name: &str, part: &str) {
        if self.terms.stuck_shown.load(Relaxed) >= STUCK_RESULTS_SHOWN {
            self.stuck_unshown += 1;
            return;
        }
        self.terms.stuck_shown.fetch_add(1, Relaxed);
        terminal::note(&format!(
            "the result of {name} is stuck: no rule applies to {part}"
        ));
    }
}
