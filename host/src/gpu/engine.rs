//! The engines `gpu` and `sim`: one term from start to end on a device.

use std::sync::Arc;
use std::time::Instant;

use super::{GpuRules, Session, paper, tuned};
use crate::engine::Normalise;
use crate::{DeviceStats, Error, NormalForm, Outcome, Schedule, Snapshot, Watch};

impl Normalise for GpuRules {
    fn prepare(&self, watch: &Watch) -> Result<(), Error> {
        match self.options.schedule {
            Schedule::Paper => self.paper(watch).map(drop),
            Schedule::Tuned => self.tuned(watch).map(drop),
        }
    }

    fn normalise(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        normalise(self, &start, watch)
    }
}

/// The time includes the copies to and from the device, but not its start.
fn normalise(rules: &GpuRules, start: &Snapshot, watch: &Watch) -> Result<Outcome, Error> {
    let (program, options) = (&rules.program, &rules.options);
    let clock;
    let (end, stats) = match options.schedule {
        Schedule::Paper => {
            let session = Session::new(rules.paper(watch)?, &watch.limits)?;
            clock = Instant::now();
            let (stress, mut stats) = (options.stress, DeviceStats::default());
            // SAFETY: the module is made of this program, which is plain under this schedule.
            let mut run = |start: &_| unsafe {
                paper::run(&session, program, start, watch, stress, &mut stats)
            };
            let mut end = run(start)?;
            while end.root.is_pending() {
                crate::native::perform_ready(&mut end, program, watch)?;
                end = run(&end)?;
            }
            (end, stats)
        }
        Schedule::Tuned => {
            let session = Session::new(rules.tuned(watch)?, &watch.limits)?;
            clock = Instant::now();
            let tuning = tuned::Tuning::new(options.stress);
            // SAFETY: the module is made of this program.
            unsafe { tuned::Run::new(&session, program, tuning, start) }?.finish(watch)?
        }
    };
    Ok(Outcome {
        seconds: clock.elapsed().as_secs_f64(),
        normal_form: NormalForm::from_snapshot(Arc::clone(program), end),
        engine: options.engine,
        rewrites: watch.rewrites(),
        compile_seconds: rules.take_compile_time().as_secs_f64(),
        device: Some(stats),
    })
}
