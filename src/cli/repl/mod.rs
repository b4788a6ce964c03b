//! `trs repl FILE`

mod prompt;

use std::io::{self, IsTerminal};
use std::sync::Arc;

use trs_host::{Options, Watch};
use trs_lang::{System, TermParser, printable};

use super::flags::{EngineFlags, LimitFlags};
use super::input::Source;
use super::printer::{Print, Printer};
use super::runner::Runner;
use super::statistics::Statistics;
use super::trace::{self, Tracer};
use super::{Failure, figures, output, signals, terminal};
use prompt::Prompt;

const HELP: &str = "\
TERM         rewrite it to its normal form
:trace TERM  show each step
:trace       turn tracing of every term on or off
:reload      read the file again
:help        show this
:quit        leave, as Ctrl-D does
Tab completes a symbol, and Ctrl-C stops a term.
";

/// What users of other prompts try first.
const GUESSED_COMMANDS: [&str; 5] = ["help", "?", "quit", "exit", "q"];

#[derive(clap::Args)]
#[command(after_help = format!("The limits hold for each term. At the prompt:\n\n{HELP}"))]
pub struct Args {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    engine: EngineFlags,
    #[command(flatten)]
    limits: LimitFlags,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    if args.source.is_stdin() {
        return Err(Failure::usage(
            "the prompt reads standard input, so the rules need a file",
        ));
    }
    let options = args.engine.options()?;
    let mut session = Session {
        args,
        rules: Loaded::read(&args.source, options.clone())?,
        options,
        is_tracing: false,
    };
    let is_interactive = io::stdin().is_terminal();
    let mut prompt = Prompt::new(is_interactive)?;
    if is_interactive {
        signals::outlive_ctrl_c();
    }
    let mut first_failure = None;
    while let Some(line) = prompt.read(&session.rules.system)? {
        match session.obey(line.trim()) {
            Ok(Next::Prompt) => {}
            Ok(Next::Quit) => break,
            Err(failure) if signals::wants_exit() || failure.status() == 0 => return Err(failure),
            Err(failure) => {
                failure.report();
                first_failure.get_or_insert(failure.status());
            }
        }
    }
    // A script should notice that one of its lines failed.
    match first_failure {
        Some(status) if !is_interactive => Err(Failure::silent(status)),
        _ => Ok(()),
    }
}

/// One reading of the file.
struct Loaded {
    system: Arc<System>,
    parser: TermParser,
    printer: Printer,
    runner: Runner,
}

impl Loaded {
    fn read(source: &Source, options: Options) -> Result<Self, Failure> {
        let system = Arc::new(source.load()?);
        let rules = figures::counted(system.rules.len() as u64, "rule");
        terminal::say(&format!(
            "{}: {rules}. Type a term, or :help.",
            source.name()
        ));
        Ok(Self {
            parser: TermParser::new(&system),
            printer: Printer::new(&system, Print::Term, false),
            runner: Runner::new(&system, options),
            system,
        })
    }
}

enum Next {
    Prompt,
    Quit,
}

struct Session<'a> {
    args: &'a Args,
    options: Options,
    rules: Loaded,
    is_tracing: bool,
}

impl Session<'_> {
    fn obey(&mut self, line: &str) -> Result<Next, Failure> {
        let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        // In some formats a name may look like a comment or a command.
        let is_no_term = || self.rules.parser.parse("", line).is_err();
        match (word, rest.trim_start()) {
            ("", _) => {}
            (":quit" | ":q", "") => return Ok(Next::Quit),
            (":help", "") => output::write(None, HELP.as_bytes())?,
            (":reload", "") => {
                self.rules = Loaded::read(&self.args.source, self.options.clone())
                    .map_err(|failure| failure.with_note("the earlier rules stay in use"))?;
            }
            (":trace", "") => {
                self.is_tracing = !self.is_tracing;
                terminal::say(if self.is_tracing {
                    "Tracing is on."
                } else {
                    "Tracing is off."
                });
            }
            (":trace", term) => self.rewrite(term, true)?,
            _ if word.starts_with(['%', '#', ';']) && is_no_term() => {}
            _ if (word.starts_with(':') || GUESSED_COMMANDS.contains(&line)) && is_no_term() => {
                let problem = format!("`{}` is not a command", printable(line));
                return Err(Failure::bad_input(problem).with_help("type :help for the commands"));
            }
            _ => self.rewrite(line, self.is_tracing)?,
        }
        Ok(Next::Prompt)
    }

    fn rewrite(&self, text: &str, is_traced: bool) -> Result<(), Failure> {
        let rules = &self.rules;
        let term = rules.parser.parse("<prompt>", text)?;
        let limits = self.args.limits.counted_from_now();
        if is_traced {
            return Tracer::new(&rules.system, &[], trace::MAX_SYMBOLS)?.trace(term.root(), limits);
        }
        let watch = Watch::new(limits);
        let outcome = rules.runner.normalise(term.root(), &watch)?;
        rules.printer.print(&outcome, &watch)?;
        let mut statistics = Statistics::default();
        statistics.add(&outcome);
        terminal::say(&statistics.to_string());
        Ok(())
    }
}
