//! The flags that several commands share.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use trs_host::{Engine, Limits, Options, Schedule};

use super::{Failure, runner, signals};

const MAX_THREADS: i64 = 4096;

const ENGINES: &[(Engine, &str, &str)] = &[
    (
        Engine::Auto,
        "auto",
        "Interpret at once, and compile if the run lasts",
    ),
    (Engine::Cpu, "cpu", "Compiled rules on all cores"),
    (
        Engine::Interp,
        "interp",
        "The interpreter, which needs no compiler",
    ),
    (Engine::Gpu, "gpu", "Compiled rules on an NVIDIA GPU"),
    (Engine::Sim, "sim", "The GPU's kernels on the CPU"),
    (
        Engine::Hybrid,
        "hybrid",
        "The GPU for wide work and the CPU for narrow work",
    ),
];

const SCHEDULES: &[(Schedule, &str, &str)] = &[
    (
        Schedule::Tuned,
        "tuned",
        "Many rewrites a thread, and little memory traffic",
    ),
    (
        Schedule::Paper,
        "paper",
        "One thread a term and one rewrite a sweep",
    ),
];

/// Parses one of `choices`: each a value, its name and its help.
fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(T, &str, &str)],
) -> impl TypedValueParser<Value = T> {
    let values = (choices.iter()).map(|&(_, name, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(values).try_map(|given| {
        let choice = choices.iter().find(|(_, name, _)| *name == given);
        choice.map(|&(value, ..)| value).ok_or("not a choice")
    })
}

#[derive(clap::Args)]
pub struct NotationFlags {
    /// Print the file's own unary numbers as literals, such as 2 for S(S(Zero))
    #[arg(long)]
    pub numerals: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Engine")]
pub struct EngineFlags {
    /// What runs the rules; all give the same result
    #[arg(long, value_parser = one_of(ENGINES), default_value = "auto")]
    engine: Engine,
    /// How a GPU shares out its work
    #[arg(long, value_parser = one_of(SCHEDULES), default_value = "tuned")]
    schedule: Schedule,
    /// How many CPU threads to use [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MAX_THREADS))]
    threads: Option<u16>,
    /// Do one rewrite at a time, as when measuring rewrites per second
    #[arg(long)]
    no_shortcuts: bool,
    /// Run this PTX, made from the same rules, on the GPU
    #[arg(long, value_name = "FILE")]
    ptx: Option<PathBuf>,
}

impl EngineFlags {
    pub fn options(&self) -> Result<Options, Failure> {
        if self.ptx.is_some() && !matches!(self.engine, Engine::Gpu | Engine::Hybrid) {
            return Err(Failure::usage(
                "--ptx needs --engine gpu or --engine hybrid",
            ));
        }
        let defaults = runner::default_options();
        Ok(Options {
            engine: self.engine,
            schedule: self.schedule,
            threads: self.threads.map_or(defaults.threads, usize::from),
            shortcuts: !self.no_shortcuts,
            ptx: self.ptx.clone(),
            ..defaults
        })
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Stop at a term that needs more rewrites than this
    #[arg(long, value_name = "N")]
    max_rewrites: Option<u64>,
    /// Stop when terms and stacks need more than this, such as 512M or 4G [default: from the machine]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<usize>,
    /// Stop when the whole run has taken this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
}

impl LimitFlags {
    /// Starts the clock of `--timeout` for the whole process. Call it before the file is read, and
    /// hold a [`signals::OrderlyStop`] for as long as a rewriter lives.
    pub fn start(&self) -> Limits {
        let limits = self.counted_from_now();
        if let Some(timeout) = self.timeout {
            signals::set_alarm(timeout);
        }
        limits
    }

    pub fn counted_from_now(&self) -> Limits {
        Limits {
            max_rewrites: self.max_rewrites,
            deadline: self.timeout.and_then(|t| Instant::now().checked_add(t)),
            interrupt: Some(signals::interrupt()),
            ..Limits::with_max_memory(self.max_memory)
        }
    }
}

fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size above zero, such as 512M or 1.5G";
    let digits = text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let shift = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" | "B" => 0,
        "K" | "KB" | "KIB" => 10,
        "M" | "MB" | "MIB" => 20,
        "G" | "GB" | "GIB" => 30,
        "T" | "TB" | "TIB" => 40,
        _ => return Err(EXPECTED),
    };
    let number: f64 = digits.trim().parse().map_err(|_| EXPECTED)?;
    let bytes = number * (1u64 << shift) as f64;
    // The cast saturates, and so much memory is as good as no limit.
    (bytes >= 1.0).then_some(bytes as usize).ok_or(EXPECTED)
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds > 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds above zero, such as 10 or 0.5"),
    }
}

#[cfg(test)]
mod tests {
    use super::{Duration, parse_seconds, parse_size};

    #[test]
    fn sizes_are_powers_of_two() {
        assert_eq!(parse_size("4096"), Ok(4096));
        assert_eq!(parse_size("512M"), Ok(512 << 20));
        assert_eq!(parse_size("1.5gib"), Ok(3 << 29));
        assert_eq!(parse_size("99999999999T"), Ok(usize::MAX));
        for wrong in ["", "M", "0", "-1G", "12X", "NaN", "1é"] {
            assert!(parse_size(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn seconds_are_positive() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("1e300"), Ok(Duration::MAX));
        for wrong in ["", "0", "-1", "NaN", "2s"] {
            assert!(parse_seconds(wrong).is_err(), "{wrong}");
        }
    }
}
