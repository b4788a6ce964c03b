//! `trs repl FILE`

mod listing;
mod prompt;
mod results;

use std::io::{self, IsTerminal};
use std::sync::Arc;

use trs_host::term::{self, Allowance};
use trs_host::{Options, Watch};
use trs_lang::{Abridger, Notation, System, TermParser, printable};

use super::flags::{EngineFlags, LimitFlags, NotationFlags};
use super::input::{Source, Unknowns};
use super::printer::{Print, Printer};
use super::runner::Runner;
use super::statistics::Statistics;
use super::trace::{self, Tracer};
use super::{Failure, figures, output, signals, terminal};
use prompt::{Prompt, Typed};
use results::NamedResults;

const HELP: &str = "\
TERM              rewrite it to its normal form
:let NAME = TERM  the same, and call the result $NAME
:trace TERM       show each step
:trace            turn tracing of every term on or off
:rules SYMBOL     list its rules
:rules            list the symbols that have rules
:reload           read the file again
:help             show this
:quit             leave, as Ctrl-D does
In a term, $1, $2 and so on stand for earlier results, and $ for the latest.
An unfinished term goes on in the next line. Tab completes a name, and Ctrl-C stops a term.
";

/// What users of other prompts try first.
const GUESSED_COMMANDS: [&str; 5] = ["help", "?", "quit", "exit", "q"];

#[derive(clap::Args)]
#[command(after_help = format!("The limits hold for each term. At the prompt:\n\n{HELP}"))]
pub struct Args {
    #[command(flatten)]
    source: Source,
    #[command(flatten)]
    notation: NotationFlags,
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
    let mut dialogue = Dialogue {
        args,
        rules: LoadedRules::read(args, options.clone())?,
        options,
        results: NamedResults::default(),
        is_tracing: false,
    };
    let is_interactive = io::stdin().is_terminal();
    let mut prompt = Prompt::new(is_interactive)?;
    if is_interactive {
        signals::outlive_ctrl_c();
    }
    let mut first_failure = None;
    while let Some(entry) = dialogue.read(&mut prompt)? {
        match dialogue.obey(entry.trim()) {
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
struct LoadedRules {
    system: Arc<System>,
    parser: TermParser,
    notation: Notation,
    printer: Printer,
    runner: Runner,
}

impl LoadedRules {
    fn read(args: &Args, options: Options) -> Result<Self, Failure> {
        let (source, numerals) = (&args.source, args.notation.numerals);
        let system = Arc::new(source.load()?);
        let rules = figures::counted(system.rules.len() as u64, "rule");
        terminal::say(&format!(
            "{}: {rules}. Type a term, or :help.",
            source.name()
        ));
        Ok(Self {
            parser: TermParser::new(&system),
            notation: Notation::new(&system).with_numerals(numerals),
            printer: Printer::new(&system, Print::Term, false, numerals),
            runner: Runner::new(&system, options),
            system,
        })
    }
}

enum Next {
    Prompt,
    Quit,
}

struct Dialogue<'a> {
    args: &'a Args,
    options: Options,
    rules: LoadedRules,
    results: NamedResults,
    is_tracing: bool,
}

impl Dialogue<'_> {
    /// The next command or term, in as many lines as it takes. An empty line ends it in any case.
    fn read(&self, prompt: &mut Prompt) -> Result<Option<String>, Failure> {
        prompt.offer(&self.rules.system, self.results.names().collect());
        let mut entry = String::new();
        loop {
            match prompt.read(entry.is_empty())? {
                Typed::Line(line) if line.trim().is_empty() => break,
                Typed::Line(line) => entry += &(line + "\n"),
                Typed::CtrlC => return Ok(Some(String::new())),
                Typed::End if entry.is_empty() => return Ok(None),
                Typed::End => break,
            }
            if !self.is_unfinished(entry.trim()) {
                break;
            }
        }
        prompt.remember(entry.trim());
        Ok(Some(entry))
    }

    fn is_unfinished(&self, entry: &str) -> bool {
        let term = match first_word(entry) {
            (":trace", "") => return false,
            (":trace", term) => term,
            (":let", rest) => match rest.split_once('=') {
                Some((_, term)) => term,
                None => return false,
            },
            (word, _) if word.starts_with(':') || self.is_comment(entry) => return false,
            _ => entry,
        };
        let term = self.results.expand(&self.rules.system, term);
        term.is_ok_and(|term| {
            (self.rules.parser.parse("", &term)).is_err_and(|errors| errors.ends_early())
        })
    }

    fn is_comment(&self, line: &str) -> bool {
        let (system, parser) = (&self.rules.system, &self.rules.parser);
        let is_length =
            system.format.has_builtins() && line.starts_with('#') && first_word(line).0 != "#";
        let is_term = || {
            (self.results.expand(system, line)).is_ok_and(|term| parser.parse("", &term).is_ok())
        };
        line.starts_with(['%', '#', ';']) && !is_length && !is_term()
    }

    fn obey(&mut self, line: &str) -> Result<Next, Failure> {
        let (word, rest) = first_word(line);
        // In some formats a name may look like a comment or a command.
        let is_no_term = || self.rules.parser.parse("", line).is_err();
        match (word, rest) {
            ("", _) => {}
            (":quit" | ":q", "") => return Ok(Next::Quit),
            (":help", "") => output::write(None, HELP.as_bytes())?,
            (":reload", "") => {
                self.rules = LoadedRules::read(self.args, self.options.clone())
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
            (":trace", term) => self.rewrite(term, None, true)?,
            (":let", rest) => match rest.split_once('=').map(|(name, term)| (name.trim(), term)) {
                Some((name, term)) if NamedResults::is_valid_name(name) => {
                    self.rewrite(term.trim(), Some(name), self.is_tracing)?;
                }
                _ => {
                    let help = "a name is a letter, and then letters, digits and `_`";
                    return Err(Failure::bad_input("expected `:let NAME = TERM`").with_help(help));
                }
            },
            (":rules", "") => {
                output::write(None, listing::overview(&self.rules.system).as_bytes())?
            }
            (":rules", name) => {
                output::write(
                    None,
                    listing::rules_of(&self.rules.system, name)?.as_bytes(),
                )?;
            }
            _ if self.is_comment(line) => {}
            _ if (word.starts_with(':') || GUESSED_COMMANDS.contains(&line)) && is_no_term() => {
                let problem = format!("`{}` is not a command", printable(line));
                return Err(Failure::bad_input(problem).with_help("type :help for the commands"));
            }
            _ => self.rewrite(line, None, self.is_tracing)?,
        }
        Ok(Next::Prompt)
    }

    fn rewrite(&mut self, text: &str, name: Option<&str>, is_traced: bool) -> Result<(), Failure> {
        let rules = &self.rules;
        let text = self.results.expand(&rules.system, text)?;
        let term = rules.parser.parse("<prompt>", &text)?;
        Unknowns::of(std::slice::from_ref(&term)).note();
        let watch = Watch::new(self.args.limits.counted_from_now());
        let name = name.map_or_else(|| self.results.next_name(), String::from);
        if is_traced {
            let abridger = Abridger::new(&rules.system, trace::MAX_SYMBOLS)
                .with_numerals(self.args.notation.numerals);
            let tracer = Tracer::new(&rules.system, &[], abridger)?;
            return tracer.trace(term.root(), &watch, |result| {
                let mut allowance = Allowance::beside(0, &watch);
                (self.results).keep(name, |text| {
                    term::write(result, &rules.notation, text, &mut allowance)
                });
            });
        }
        let outcome = rules.runner.normalise(term.root(), &watch)?;
        if io::stdin().is_terminal() && io::stdout().is_terminal() {
            output::write(None, format!("${name} = ").as_bytes())?;
        }
        rules.printer.print(&outcome, &watch)?;
        let mut statistics = Statistics::default();
        statistics.add(&outcome);
        terminal::say(&statistics.to_string());
        (self.results).keep(name, |text| {
            outcome.normal_form.write(&rules.notation, text, &watch)
        });
        Ok(())
    }
}

fn first_word(entry: &str) -> (&str, &str) {
    let (word, rest) = entry.split_once(char::is_whitespace).unwrap_or((entry, ""));
    (word, rest.trim_start())
}
