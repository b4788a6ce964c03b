//! `trs trace FILE`

use std::io::{self, IsTerminal, Write};

use clap::builder::styling::Style;
use trs_host::Watch;
use trs_host::observe::{CountedHeap, Observed, Observer, Rulebook};
use trs_host::term::TermRef;
use trs_lang::{Abridger, ExprRef, System};

use super::flags::{LimitFlags, NotationFlags};
use super::input::Input;
use super::output::Watched;
use super::signals::OrderlyStop;
use super::{Failure, figures, rules, terminal};

pub const MAX_SYMBOLS: usize = 30;
/// Under `--only`, a line waits for no more steps than this before it goes out.
const STEPS_PER_FLUSH: u64 = 1 << 12;
const MAX_INDENT: usize = 8;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  trs trace sort.trs -e 'Sort(Nil())'
  trs trace sort.trs --only Merge --max-rewrites 1000 | less")]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// Show only the steps whose redex has this head symbol; may be repeated
    #[arg(long, value_name = "SYMBOL", allow_hyphen_values = true)]
    only: Vec<String>,
    /// Shorten a term that has more symbols than this
    #[arg(long, value_name = "N", default_value_t = MAX_SYMBOLS)]
    max_symbols: usize,
    #[command(flatten)]
    notation: NotationFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let limits = args.limits.start();
    let system = args.input.load_with_terms()?;
    let abridger = Abridger::new(&system, args.max_symbols).with_numerals(args.notation.numerals);
    let tracer = Tracer::new(&system, &args.only, abridger)?;
    let _orderly = OrderlyStop::begin();
    (system.inputs.iter())
        .try_for_each(|term| tracer.trace(term.root(), &Watch::new(limits.clone()), |_| ()))
}

pub struct Tracer<'s> {
    rulebook: Rulebook<'s>,
    /// By head symbol.
    shown: Vec<bool>,
    abridger: Abridger,
    faint: Style,
}

impl<'s> Tracer<'s> {
    pub fn new(system: &'s System, only: &[String], abridger: Abridger) -> Result<Self, Failure> {
        let mut shown = vec![only.is_empty(); system.symbols.len()];
        for name in only {
            for symbol in rules::symbols_named(system, name)? {
                shown[symbol.index()] = true;
            }
        }
        Ok(Self {
            rulebook: Rulebook::new(system),
            shown,
            abridger,
            faint: terminal::style(&io::stdout(), Style::new().dimmed()),
        })
    }

    /// Shows the steps, and hands the normal form to `keep`.
    pub fn trace(
        &self,
        term: ExprRef<'_>,
        watch: &Watch,
        keep: impl FnOnce(TermRef<'_, CountedHeap<'_>>),
    ) -> Result<(), Failure> {
        let mut observer = Observer::new(&self.rulebook, term, watch);
        let mut out = Watched::stdout(watch)?;
        let result = self.write_steps(term, &mut observer, &mut out);
        let flushed = out.flush();
        match result.and(flushed).map_err(io::Error::downcast) {
            Ok(()) => Ok(observer.finish().map(keep)?),
            Err(Ok(stop)) => Err(rules::blame(self.rulebook.system, &observer, stop)),
            Err(Err(error)) => Err(error.into()),
        }
    }

    fn write_steps(
        &self,
        term: ExprRef<'_>,
        observer: &mut Observer<'_>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let is_terminal = io::stdout().is_terminal();
        writeln!(out, "input: {}", self.abridger.show(term).text)?;
        for steps in 1_u64.. {
            let Some(step) = observer.step().map_err(io::Error::other)? else {
                break;
            };
            if let Some(line) = self.line(&step) {
                // In one piece, so that the buffer ends with a whole line.
                out.write_all(line.as_bytes())?;
            }
            if is_terminal || steps % STEPS_PER_FLUSH == 0 {
                out.flush()?;
            }
        }
        let rewrites = figures::counted(observer.rewrites(), "rewrite");
        let normal_form = observer.finish().map_err(io::Error::other)?;
        writeln!(
            out,
            "normal form after {rewrites}: {}",
            self.abridger.show(normal_form).text
        )?;
        match observer.stuck_part().map_err(io::Error::other)? {
            Some(part) => writeln!(out, "no rule applies to {}", self.abridger.show(part).text),
            None => Ok(()),
        }
    }

    /// Unless `--only` leaves it out.
    fn line(&self, step: &Observed<'_>) -> Option<String> {
        let (rule, depth) = match step {
            Observed::Rewrite(firing) => (firing.rule, firing.open_conditions),
            Observed::StuckCondition(doubt, _) => (doubt.rule, doubt.open_conditions),
        };
        if !self.shown[rule.head().index()] {
            return None;
        }
        let faint = self.faint;
        let (number, text) = match step {
            Observed::Rewrite(firing) => {
                let show = |side| self.abridger.show(side).text;
                let [redex, result] = [firing.redex(), firing.result()].map(show);
                (
                    firing.number.to_string(),
                    format!("{redex} {faint}->{faint:#} {result}"),
                )
            }
            Observed::StuckCondition(doubt, cause) => {
                let which = match rule.conditions.len() {
                    1 => "the condition".to_owned(),
                    _ => format!("condition {}", doubt.condition + 1),
                };
                let verdict = if doubt.holds { "holds" } else { "fails" };
                let cause = self.abridger.show(*cause).text;
                (
                    String::new(),
                    format!("{which} {verdict} only because {cause} is stuck"),
                )
            }
        };
        let (place, indent) = (rules::place(rule), "| ".repeat(depth.min(MAX_INDENT)));
        Some(format!(
            "{faint}{number:>4}  {place}  {indent}{faint:#}{text}\n"
        ))
    }
}
