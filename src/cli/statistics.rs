//! The line of statistics that ends a run.

use std::fmt;
use std::time::Duration;

use trs_host::{DeviceStats, Engine, Outcome};
use trs_lang::printable;

use super::figures::{counted, duration, scaled};

/// A rate over less time would measure the start-up.
const SECONDS_FOR_A_RATE: f64 = 0.01;

#[derive(Default)]
pub struct Statistics {
    terms: u64,
    rewrites: u64,
    seconds: f64,
    compile_seconds: f64,
    engines: Vec<Engine>,
    /// If one was used, with the counts of all terms.
    device: Option<DeviceStats>,
}

impl Statistics {
    pub fn add(&mut self, outcome: &Outcome) {
        self.terms += 1;
        self.rewrites = self.rewrites.saturating_add(outcome.rewrites);
        self.seconds += outcome.seconds;
        self.compile_seconds += outcome.compile_seconds;
        self.add_engines(&[outcome.engine], outcome.device.as_ref());
    }

    pub fn merge(&mut self, other: &Self) {
        self.terms += other.terms;
        self.rewrites = self.rewrites.saturating_add(other.rewrites);
        self.seconds += other.seconds;
        self.compile_seconds += other.compile_seconds;
        self.add_engines(&other.engines, other.device.as_ref());
    }

    fn add_engines(&mut self, engines: &[Engine], device: Option<&DeviceStats>) {
        for engine in engines {
            if !self.engines.contains(engine) {
                self.engines.push(*engine);
            }
        }
        if let Some(device) = device.filter(|device| device.launches > 0) {
            self.device.get_or_insert_default().add(device);
        }
    }

    /// For terms whose times overlap: all of them took no longer than `elapsed`.
    pub fn within(self, elapsed: Duration) -> Self {
        let seconds = self.seconds.min(elapsed.as_secs_f64());
        Self { seconds, ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.terms == 0
    }

    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }
}

impl fmt::Display for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.engines.is_empty() {
            return f.write_str("no terms");
        } else if self.terms > 1 {
            write!(f, "{}, ", counted(self.terms, "term"))?;
        }
        f.write_str(&counted(self.rewrites, "rewrite"))?;
        let is_timed = self.device.as_ref().is_none_or(|device| device.real);
        if is_timed {
            write!(f, " in {}", duration(self.seconds))?;
        }
        if is_timed && self.seconds >= SECONDS_FOR_A_RATE {
            write!(f, " ({}/s)", scaled(self.rewrites as f64 / self.seconds))?;
        }
        let engines: Vec<_> = self.engines.iter().map(|engine| engine.name()).collect();
        write!(f, " on {}", engines.join(" and "))?;
        if let Some(device) = &self.device {
            let sweeps = counted(device.sweeps, "sweep");
            write!(f, " ({}), {sweeps}", printable(&device.name))?;
        }
        if self.compile_seconds > 0.0 {
            write!(f, ", compiled in {}", duration(self.compile_seconds))?;
        }
        if !is_timed {
            f.write_str("; no time is shown, because this is not a GPU")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::{DeviceStats, Engine, Statistics};

    #[test]
    fn only_a_real_device_is_timed() {
        let line = |real| {
            let device = DeviceStats {
                name: "X".into(),
                real,
                sweeps: 7,
                ..DeviceStats::default()
            };
            let statistics = Statistics {
                rewrites: 3_000,
                seconds: 2.0,
                engines: vec![Engine::Gpu],
                device: Some(device),
                ..Statistics::default()
            };
            statistics.to_string()
        };
        assert_eq!(
            line(true),
            "3,000 rewrites in 2.00 s (1.5 k/s) on gpu (X), 7 sweeps"
        );
        assert_eq!(
            line(false),
            "3,000 rewrites on gpu (X), 7 sweeps; no time is shown, because this is not a GPU"
        );
    }
}
