//! `trs trace FILE`

use std::io::{self, IsTerminal, Write};

use clap::builder::styling::Style;
use trs_host::observe::{Firing, Observer, Rulebook};
use trs_host::term::{TermRef, View};
use trs_host::{Limits, Watch};
use trs_lang::{Abridger, ExprRef, System};

use super::flags::LimitFlags;
use super::input::Input;
use super::output::Watched;
use super::signals::OrderlyStop;
use super::{Failure, figures, rules, terminal};

pub const MAX_SYMBOLS: usize = 30;
/// Under `--only`, a line waits for no more steps than this before it goes out.
const STEPS_PER_FLUSH: u64 = 1 << 12;
const MAX_INDENT: usize = 8;
/// A shared term may be too big to walk.
const SYMBOLS_SEARCHED: usize = 100_000;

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
    limits: LimitFlags,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let limits = args.limits.start();
    let system = args.input.load_with_terms()?;
    let tracer = Tracer::new(&system, &args.only, args.max_symbols)?;
    let _orderly = OrderlyStop::begin();
    (system.inputs.iter()).try_for_each(|term| tracer.trace(term.root(), limits.clone()))
}

pub struct Tracer<'s> {
    system: &'s System,
    rulebook: Rulebook<'s>,
    /// By head symbol.
    shown: Vec<bool>,
    has_rules: Vec<bool>,
    abridger: Abridger,
    faint: Style,
}

impl<'s> Tracer<'s> {
    pub fn new(system: &'s System, only: &[String], max_symbols: usize) -> Result<Self, Failure> {
        let mut shown = vec![only.is_empty(); system.symbols.len()];
        for name in only {
            for symbol in rules::symbols_named(system, name)? {
                shown[symbol.index()] = true;
            }
        }
        Ok(Self {
            system,
            rulebook: Rulebook::new(system),
            shown,
            has_rules: (system.rules_by_head().iter().map(|rules| !rules.is_empty())).collect(),
            abridger: Abridger::new(system, max_symbols),
            faint: terminal::style(&io::stdout(), Style::new().dimmed()),
        })
    }

    pub fn trace(&self, term: ExprRef<'_>, limits: Limits) -> Result<(), Failure> {
        let watch = Watch::new(limits);
        let mut observer = Observer::new(&self.rulebook, term, &watch);
        let mut out = Watched::stdout(&watch)?;
        let result = self.write_steps(term, &mut observer, &mut out);
        let flushed = out.flush();
        match result.and(flushed).map_err(io::Error::downcast) {
            Ok(()) => Ok(()),
            Err(Ok(stop)) => Err(rules::blame(self.system, &observer, stop)),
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
        while let Some(step) = observer.step().map_err(io::Error::other)? {
            if self.shown[step.rule.head().index()] {
                // In one piece, so that the buffer ends with a whole line.
                out.write_all(self.line(&step).as_bytes())?;
            }
            if is_terminal || step.number % STEPS_PER_FLUSH == 0 {
                out.flush()?;
            }
        }
        let rewrites = figures::counted(observer.rewrites(), "rewrite");
        let normal_form = observer.finish().map_err(io::Error::other)?;
        let text = self.abridger.show(normal_form).text;
        writeln!(out, "normal form after {rewrites}: {text}")?;
        match self.stuck_part(normal_form) {
            Some(part) => writeln!(out, "no rule applies to {}", self.abridger.show(part).text),
            None => Ok(()),
        }
    }

    /// The innermost subterm whose head has rules, since that is why those around it are stuck.
    fn stuck_part<'t, V: View>(&self, normal_form: TermRef<'t, V>) -> Option<TermRef<'t, V>> {
        let (mut found, mut pending) = (None, vec![normal_form]);
        for _ in 0..SYMBOLS_SEARCHED {
            let Some(term) = pending.pop() else { break };
            if self.has_rules[term.symbol().index()] {
                found = Some(term);
                pending.clear();
            }
            pending.extend(term.args().rev());
        }
        found
    }

    fn line(&self, step: &Firing<'_>) -> String {
        let (faint, number, place) = (self.faint, step.number, rules::place(step.rule));
        let indent = "| ".repeat(step.open_conditions.min(MAX_INDENT));
        let [redex, result] = [step.redex(), step.result()].map(|t| self.abridger.show(t).text);
        format!(
            "{faint}{number:>4}  {place}  {indent}{faint:#}{redex} {faint}->{faint:#} {result}\n"
        )
    }
}
