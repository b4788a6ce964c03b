//! The table of `trs compare`.

use std::fmt::Display;
use std::time::Duration;

use trs_host::{Error, Outcome, Watch};

use crate::cli::figures::{duration, grouped, rounded, scaled};

const NOT_MEASURED: &str = "-";

/// One engine's outcome for each input term.
pub struct EngineRun {
    outcomes: Vec<Outcome>,
    /// Without compilation. A stand-in for a GPU has no time.
    pub seconds: Option<f64>,
}

impl EngineRun {
    /// The times of several terms overlap, so they count as the time that has `elapsed`.
    pub fn new(outcomes: Vec<Outcome>, elapsed: Duration) -> Self {
        let timed = |outcome: &Outcome| outcome.device.as_ref().is_none_or(|device| device.real);
        let seconds = outcomes.iter().all(timed).then(|| match &outcomes[..] {
            [only] => only.seconds,
            _ => elapsed.as_secs_f64(),
        });
        Self { outcomes, seconds }
    }

    pub fn agrees_with(&self, other: &Self, watch: &Watch) -> Result<bool, Error> {
        for (own, other) in self.outcomes.iter().zip(&other.outcomes) {
            if own.rewrites != other.rewrites
                || !own.normal_form.equals(&other.normal_form, watch)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn row(&self, label: String, baseline: &Self, agrees: bool) -> String {
        let outcomes = || self.outcomes.iter();
        let rewrites = outcomes().fold(0, |sum, outcome| outcome.rewrites.saturating_add(sum));
        let sweeps = outcomes().map(|outcome| Some(outcome.device.as_ref()?.sweeps));
        let seconds = self.seconds.filter(|&seconds| seconds > 0.0);
        let speed_up = seconds.zip(baseline.seconds).map(|(own, base)| base / own);
        let shown = |figure: Option<String>| figure.unwrap_or_else(|| NOT_MEASURED.into());
        let verdict = match agrees {
            _ if std::ptr::eq(self, baseline) => "",
            true => "agrees",
            false => "DIFFERS",
        };
        line([
            label,
            grouped(rewrites),
            shown(seconds.map(duration)),
            shown(seconds.map(|seconds| scaled(rewrites as f64 / seconds))),
            shown(speed_up.map(ratio)),
            shown(sweeps.sum::<Option<u64>>().map(grouped)),
            verdict.into(),
        ])
    }
}

pub fn heading() -> String {
    line([
        "engine",
        "rewrites",
        "time",
        "rewrites/s",
        "speed-up",
        "sweeps",
        "result",
    ])
}

/// The row of an engine that has no figures.
pub fn remark(label: &str, text: &str) -> String {
    format!("{label:<16} {}", text.lines().next().unwrap_or_default())
}

/// Narrow work on a GPU is a thousand times slower, which two decimals would show as nothing.
fn ratio(ratio: f64) -> String {
    if ratio < 0.1 {
        format!("{ratio:.1e}")
    } else {
        rounded(ratio)
    }
}

fn line([engine, rewrites, time, rate, speed_up, sweeps, result]: [impl Display; 7]) -> String {
    let line = format!(
        "{engine:<16} {rewrites:>14} {time:>9} {rate:>11} {speed_up:>9} {sweeps:>9}  {result}"
    );
    line.trim_end().into()
}
