//! The command line: a file for each subcommand, and the few things that they share.

mod allocator;
mod check;
mod compare;
mod completions;
mod convert;
mod doctor;
mod emit;
mod failure;
mod feed;
mod figures;
mod flags;
mod input;
mod lines;
mod many;
mod output;
mod printer;
mod profile;
mod progress;
mod repl;
mod rules;
mod run;
mod runner;
mod signals;
mod statistics;
mod terminal;
mod trace;
mod usage;

use std::io::Write;
use std::process::ExitCode;

use clap::{Args, FromArgMatches, Subcommand};

use failure::Failure;

const EXAMPLES: &str = "\
Examples:
  trs sort.trs                          rewrite the file's input terms
  trs sort.trs -e 'Sort(Nil())'         rewrite a term of your own
  trs sort.trs --print size --json      measure a run
  trs trace sort.trs --only Merge       watch the rules of one symbol fire
  trs profile sort.trs --plot sort.svg  see whether more cores or a GPU can help

Exit status:
  0 done, 1 bad input, 2 wrong usage, 3 a limit was reached, 4 the engine is not available,
  130 interrupted";

#[derive(Subcommand)]
enum Command {
    /// Report errors, and rules that never fire, miss a case, depend on their order, or loop
    Check(check::Args),
    /// Print a system in another format, or as a Maude or Haskell program
    Convert(convert::Args),
    /// Show each rewrite step
    Trace(trace::Args),
    /// Count rewrites by rule, and tell whether more cores or a GPU can help
    Profile(profile::Args),
    /// Run one thread, all threads and each GPU schedule side by side
    Compare(compare::Args),
    /// Rewrite terms at a prompt
    Repl(repl::Args),
    /// Print the code that is generated from the rules
    Emit(emit::Args),
    /// Check compilers, driver, device and cache, and test each engine
    Doctor,
    /// Print a script that completes `trs` commands in a shell
    Completions(completions::Args),
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Self::Check(args) => check::run(&args),
            Self::Convert(args) => convert::run(&args),
            Self::Trace(args) => trace::run(&args),
            Self::Profile(args) => profile::run(&args),
            Self::Compare(args) => compare::run(&args),
            Self::Repl(args) => repl::run(&args),
            Self::Emit(args) => emit::run(&args),
            Self::Doctor => doctor::run(),
            Self::Completions(args) => completions::run(&args),
        }
    }
}

fn grammar() -> clap::Command {
    Command::augment_subcommands(run::Args::augment_args(clap::Command::new("trs")))
        .version(env!("CARGO_PKG_VERSION"))
        .about("Rewrite terms to their normal forms, on all CPU cores or on a GPU")
        .long_about(None)
        .after_help(EXAMPLES)
        .arg_required_else_help(true)
        .args_conflicts_with_subcommands(true)
        .subcommand_negates_reqs(true)
}

fn dispatch() -> Result<(), Failure> {
    let matches = grammar().try_get_matches()?;
    if matches.subcommand().is_some() {
        Command::from_arg_matches(&matches)?.run()
    } else {
        run::run(&run::Args::from_arg_matches(&matches)?)
    }
}

pub fn main() -> ExitCode {
    trs_os::memory::spare_addresses();
    signals::install();
    let status = match dispatch() {
        Ok(()) => 0,
        Err(failure) => {
            failure.report();
            failure.status()
        }
    };
    if trs_host::gpu::is_driver_busy() {
        // A failure to write has been reported already.
        let _ = std::io::stdout().flush();
        trs_os::signals::exit_now(status, "");
    }
    ExitCode::from(status)
}
