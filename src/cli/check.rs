//! `trs check`: the errors of a file, or else its warnings.

use std::collections::{BTreeMap, HashMap};
use std::io;

use serde_json::json;
use trs_lang::{Diagnostic, Diagnostics, Format, Severity, Symbol, SymbolKind, System, printable};

use super::input::Source;
use super::{Failure, figures, output, terminal};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  trs check sort.trs
  trs check sort.trs --json

The exit status is 1 if there are errors. Warnings leave it at 0.")]
pub struct Args {
    #[command(flatten)]
    source: Source,
    /// Print each error or warning as one JSON object on a line of standard output
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let document = match args.source.document()? {
        Ok(document) => document,
        Err(errors) => {
            report(&errors, args.json)?;
            return Err(Failure::silent(Failure::BAD_INPUT));
        }
    };
    let warnings = document.warnings();
    report(&warnings.diagnostics, args.json)?;
    if !args.json && !warnings.partial.is_empty() {
        terminal::note(&partial_helpers(&warnings.partial));
    }
    if !warnings.complete {
        terminal::note("some patterns were too intricate to check in full");
    }
    what_runs(document.system())
        .iter()
        .for_each(|note| terminal::note(note));
    if !args.json && warnings.diagnostics.iter().next().is_none() {
        let rules = figures::counted(document.system().rules.len() as u64, "rule");
        terminal::say(&format!("{}: {rules}, no findings", args.source.name()));
    }
    Ok(())
}

/// Which operations of a model can be run, and what keeps each of the other symbols from it.
fn what_runs(system: &System) -> Vec<String> {
    if system.format != Format::Mcrl2 && system.unrunnable.is_empty() {
        return Vec::new();
    }
    let mut namesakes = HashMap::<&str, usize>::new();
    for decl in system.declared() {
        *namesakes.entry(&decl.name).or_default() += 1;
    }
    let name = |symbol: Symbol| {
        let decl = system.decl(symbol);
        let sorts = decl
            .args
            .iter()
            .map(|&sort| system.sort(sort).name.as_str());
        let name = match namesakes[decl.name.as_str()] > 1 && !decl.args.is_empty() {
            true => format!("{}({})", decl.name, Vec::from_iter(sorts).join(", ")),
            false => decl.name.clone(),
        };
        format!("`{}`", printable(&name))
    };
    let mut by_cause = BTreeMap::<_, Vec<String>>::new();
    for entry in &system.unrunnable {
        let cause = (&entry.origin.file, entry.origin.line, entry.feature);
        by_cause.entry(cause).or_default().push(name(entry.symbol));
    }
    let runs = |&symbol: &Symbol| {
        system.decl(symbol).kind == SymbolKind::Map && system.obstacle(symbol).is_none()
    };
    let runnable: Vec<_> = system.declared_symbols().filter(runs).map(name).collect();
    let runnable = (!runnable.is_empty()).then(|| format!("{} can be run", runnable.join(", ")));
    let refused = by_cause.into_iter().map(|((file, line, feature), names)| {
        format!(
            "{} cannot be run, because of {feature} at {}:{line}",
            names.join(", "),
            printable(file)
        )
    });
    runnable.into_iter().chain(refused).collect()
}

fn partial_helpers(examples: &[String]) -> String {
    const SHOWN: usize = 5;
    let mut list = examples[..examples.len().min(SHOWN)].join(", ");
    if examples.len() > SHOWN {
        list += &format!(" and {} more", examples.len() - SHOWN);
    }
    format!("some helpers are partial, as may be meant: no rule matches {list}")
}

fn report(diagnostics: &Diagnostics, json: bool) -> Result<(), Failure> {
    if json {
        let lines: String = diagnostics.iter().map(json_line).collect();
        return output::write(None, lines.as_bytes());
    }
    if diagnostics.iter().next().is_some() {
        terminal::say(&diagnostics.render(terminal::colour(&io::stderr())));
    }
    Ok(())
}

fn json_line(diagnostic: &Diagnostic) -> String {
    let (severity, kind) = match diagnostic.severity {
        Severity::Error => ("error", None),
        Severity::Warning(kind) => ("warning", Some(kind)),
    };
    let object = json!({
        "severity": severity,
        "kind": kind,
        "file": diagnostic.file,
        "line": diagnostic.line,
        "column": diagnostic.column,
        "message": diagnostic.message,
        "help": diagnostic.help,
    });
    format!("{object}\n")
}
