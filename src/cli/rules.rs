//! Naming rules to the user, above all those that ran into a limit.

use std::path::Path;
use std::time::{Duration, Instant};

use trs_host::observe::{Observer, Rulebook};
use trs_host::{Error, Limit, Limits, Watch};
use trs_lang::{Builtin, ExprRef, Rule, Symbol, System, printable};

use super::{Failure, figures};

const RULE_CHARACTERS: usize = 100;
const RULES_NAMED: usize = 5;
/// A replay should not keep a user waiting who has set a limit.
const REPLAY_REWRITES: u64 = 1_000_000;
const REPLAY_MEMORY: usize = 64 << 20;
const REPLAY_TIME: Duration = Duration::from_millis(250);

/// The file's own symbols, and the built-ins that it can spell.
pub fn spellable_symbols(system: &System) -> impl Iterator<Item = Symbol> {
    let is_spellable = |builtin: Builtin| {
        system.format.has_builtins()
            && !(builtin.name().starts_with('<') && builtin.name().ends_with('>'))
    };
    (system.all_symbols()).filter(move |&symbol| Builtin::of(symbol).is_none_or(is_spellable))
}

/// The symbols that a user means by `typed`, of which there is at least one.
pub fn symbols_named(system: &System, typed: &str) -> Result<Vec<Symbol>, Failure> {
    let name = |symbol| system.decl(symbol).name.as_str();
    // ARI quotes names with bars.
    let is_meant = |&symbol: &Symbol| [typed, typed.trim_matches('|')].contains(&name(symbol));
    let symbols: Vec<_> = spellable_symbols(system).filter(is_meant).collect();
    if !symbols.is_empty() {
        return Ok(symbols);
    }
    let failure = Failure::usage(format!("there is no symbol `{}`", printable(typed)));
    Err(
        match trs_lang::nearest(typed, spellable_symbols(system).map(name)) {
            Some(near) => failure.with_help(format!("did you mean `{}`?", printable(near))),
            None => failure,
        },
    )
}

/// Such as `sort.trs:14`.
pub fn place(rule: &Rule) -> String {
    let path = Path::new(&*rule.origin.file);
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    format!("{}:{}", printable(&name), rule.origin.line)
}

/// The rule's place and its text, on one line.
pub fn describe(system: &System, rule: &Rule) -> String {
    let mut text = system.show_rule(rule);
    if let Some((cut, _)) = text.char_indices().nth(RULE_CHARACTERS) {
        text.replace_range(cut.., "…");
    }
    format!("{}  {}", place(rule), printable(&text))
}

/// The failure for `error`. At a limit it names the symbol that was looping, and the rules that
/// `observer` saw last.
pub fn blame(system: &System, observer: &Observer<'_>, error: Error) -> Failure {
    let recent = observer.recent_rules();
    if recent.is_empty() || !matches!(error, Error::Limit(_)) {
        return error.into();
    }
    let mut note = match observer.rewrites() {
        0 => "these rules were trying their conditions:".to_owned(),
        last => format!(
            "around rewrite {}, these rules were firing:",
            figures::grouped(last)
        ),
    };
    for &rule in recent.iter().take(RULES_NAMED) {
        note += &format!("\n  {}", describe(system, &system.rules[rule]));
    }
    if recent.len() > RULES_NAMED {
        note += &format!("\n  and {} more", recent.len() - RULES_NAMED);
    }
    let Some(rule) = observer.recursing_rule().map(|rule| &system.rules[rule]) else {
        return Failure::from(error).with_note(note);
    };
    let symbol = printable(&system.decl(rule.head()).name);
    let culprit = describe(system, rule);
    Failure::from(error)
        .with_note(format!("`{symbol}` kept calling itself:\n  {culprit}"))
        .with_note(note)
        .with_help("if this should have ended, `trs check` may tell why it did not")
}

/// [`blame`] for the fast engines, which keep no record of rules: replays the start of the run.
pub fn blame_by_replay(system: &System, term: ExprRef<'_>, run: &Watch, error: Error) -> Failure {
    let never_began = error == Error::Limit(Limit::Time) && run.rewrites() == 0;
    if never_began || !matches!(error, Error::Limit(_)) {
        return error.into();
    }
    let max_rewrites = run.limits.max_rewrites.unwrap_or(u64::MAX);
    let watch = Watch::new(Limits {
        max_rewrites: Some(max_rewrites.min(REPLAY_REWRITES - 1)),
        max_memory: run.limits.max_memory.min(REPLAY_MEMORY),
        deadline: Some(Instant::now() + REPLAY_TIME),
        ..run.limits.clone()
    });
    let rulebook = Rulebook::new(system);
    let mut observer = Observer::new(&rulebook, term, &watch);
    match observer.finish() {
        Ok(_) => error.into(),
        Err(_) => blame(system, &observer, error),
    }
}
