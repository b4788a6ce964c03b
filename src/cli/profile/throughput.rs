//! Rewrites per second over the course of a run on a GPU.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use trs_host::gpu::Device;
use trs_host::{Engine, Error, Limits, Options, Watch};
use trs_lang::{ExprRef, System};

use crate::cli::runner::{self, Runner};
use crate::cli::{Failure, progress, signals, terminal};

const PERIOD: Duration = Duration::from_millis(2);
/// Narrow work could keep a GPU busy for hours.
const LONGEST_RUN: Duration = Duration::from_secs(10);
const MAX_POINTS: usize = 500;

pub struct Throughput {
    pub device: String,
    /// The corners of a step curve: seconds since rewriting began, and rewrites per second.
    pub points: Vec<(f64, f64)>,
}

/// Runs the term once more, if there is a GPU whose times mean something.
pub fn on_real_device(
    system: &Arc<System>,
    term: ExprRef<'_>,
    limits: Limits,
) -> Result<Option<Throughput>, Failure> {
    let device = Device::cuda(&Watch::new(limits.clone()));
    let Some(device) = device.ok().filter(Device::is_real) else {
        return Ok(None);
    };
    let options = Options {
        engine: Engine::Gpu,
        ..runner::default_options()
    };
    match measure(&Runner::new(system, options), term, limits) {
        Ok(points) => Ok(Some(Throughput {
            device: device.name().into(),
            points,
        })),
        Err(Error::Interrupted) => Err(Error::Interrupted.into()),
        Err(error) => {
            terminal::note(&format!(
                "the plot leaves out the GPU's throughput: {error}"
            ));
            Ok(None)
        }
    }
}

fn measure(runner: &Runner, term: ExprRef<'_>, limits: Limits) -> Result<Vec<(f64, f64)>, Error> {
    let (by_user, stop) = (signals::interrupt(), Arc::new(AtomicBool::new(false)));
    let watch = Watch::new(Limits {
        interrupt: Some(Arc::clone(&stop)),
        ..limits
    });
    // When the count changed, and to what. The first entry moves on while the rules are compiled.
    let mut samples = vec![(Duration::ZERO, 0)];
    let sample = |time: Duration| {
        match watch.rewrites() {
            0 => samples[0].0 = time,
            count if count > samples[samples.len() - 1].1 => samples.push((time, count)),
            _ => {}
        }
        if time - samples[0].0 > LONGEST_RUN || by_user.load(Relaxed) {
            stop.store(true, Relaxed);
        }
    };
    match progress::ticking(PERIOD, sample, || runner.rewriter.normalise(term, &watch)) {
        Err(error) if error != Error::Interrupted || by_user.load(Relaxed) => Err(error),
        _ => Ok(rates(&samples)),
    }
}

fn rates(samples: &[(Duration, u64)]) -> Vec<(f64, f64)> {
    let stride = samples.len().div_ceil(MAX_POINTS);
    let kept: Vec<_> = samples.iter().step_by(stride).collect();
    let steps = kept.windows(2).flat_map(|pair| {
        let [from, to] = [pair[0].0, pair[1].0].map(|time| (time - samples[0].0).as_secs_f64());
        let rate = (pair[1].1 - pair[0].1) as f64 / (to - from);
        [(from, rate), (to, rate)]
    });
    steps.collect()
}

#[cfg(test)]
mod tests {
    use super::{Duration, rates};

    #[test]
    fn rates_are_counted_from_the_first_rewrite() {
        let samples = [(3, 0), (5, 100), (6, 400)].map(|(s, n)| (Duration::from_secs(s), n));
        let steps = [(0.0, 50.0), (2.0, 50.0), (2.0, 300.0), (3.0, 300.0)];
        assert_eq!(rates(&samples), steps);
    }
}
