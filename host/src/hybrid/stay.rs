//! One stay of a term on the device.

use std::time::{Duration, Instant};

use trs_compiler::Program;
use trs_kernels::gpu::intrinsics::warp::GPU_SIZE;
use trs_kernels::gpu::tuned::Tuned;

use super::thresholds::Thresholds;
use crate::gpu::tuned::{Run, Status, Tuning};
use crate::gpu::{Module, Session};
use crate::{DeviceStats, Error, Limit, Snapshot, Watch};

pub struct Stay<'a> {
    pub module: &'a Module<Tuned>,
    pub program: &'a Program,
    pub stress: bool,
    pub thresholds: &'a Thresholds,
    /// The device keeps the term only if it does more rewrites a second than this.
    pub rival_rate: f64,
}

pub struct End {
    /// As far as it got.
    pub term: Snapshot,
    /// The limit that left no room to go on.
    pub full: Option<Limit>,
    pub stats: DeviceStats,
    /// The time that did not go into rewriting at a good rate.
    pub overhead: Duration,
}

impl Stay<'_> {
    /// Rewrites until the term is normal or narrow, or the device is full or outpaced.
    ///
    /// # Safety
    /// The module and the term are of the program.
    pub unsafe fn run(&self, term: &Snapshot, watch: &Watch) -> Result<End, Error> {
        let arrival = Instant::now();
        let session = Session::new(self.module, &watch.limits)?;
        let tuning = Tuning {
            // Work that has become narrow would else stay for the rest of a long launch.
            fewest_warps: self.thresholds.narrow.div_ceil(GPU_SIZE),
            ..Tuning::new(self.stress)
        };
        // SAFETY: the caller's promise.
        let mut run = unsafe { Run::new(&session, self.program, tuning, term)? };

        let (start, before) = (Instant::now(), watch.rewrites());
        let trial = self.thresholds.trial(start - arrival);
        // The sweeps at the end of the first launch of a row that have all ended narrow.
        let mut narrow_since = None;
        let (full, well_spent) = loop {
            let width = match run.advance(watch)? {
                Status::Running { width } => width,
                Status::Done => break (None, start.elapsed()),
                Status::Full(limit) => break (Some(limit), start.elapsed()),
            };
            let (time, rewrites) = (start.elapsed(), watch.rewrites() - before);
            if time >= trial && (rewrites as f64) < self.rival_rate * time.as_secs_f64() {
                break (None, Duration::ZERO);
            }
            let (sweeps, patience) = (run.sweeps(), self.thresholds.patience(run.live()));
            narrow_since = (width < self.thresholds.narrow).then(|| narrow_since.unwrap_or(sweeps));
            if narrow_since.is_some_and(|since| sweeps - since >= patience) {
                break (None, time);
            }
        };
        Ok(End {
            term: run.snapshot(watch)?,
            full,
            stats: run.stats(),
            overhead: arrival.elapsed().saturating_sub(well_spent),
        })
    }
}
