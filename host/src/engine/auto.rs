//! The engine `auto`: the interpreter, then compiled code, and then a GPU, each once it would pay.

use std::sync::Arc;
use std::time::Instant;

use super::{Normalise, OnBoth};
use crate::cpu::Progress;
use crate::hybrid::WORTH_A_DEVICE;
use crate::upgrade::{Effort, Upgrade};
use crate::{Error, Outcome, Snapshot, Watch};

pub struct Auto {
    both: OnBoth,
    upgrade: Upgrade,
}

impl Auto {
    pub fn new(both: OnBoth) -> Self {
        let upgrade = Upgrade::new(Arc::clone(&both.host.rules));
        Self { both, upgrade }
    }
}

impl Normalise for Auto {
    fn prepare(&self, _: &Watch) -> Result<(), Error> {
        Ok(())
    }

    fn normalise(&self, start: Snapshot, watch: &Watch) -> Result<Outcome, Error> {
        let (OnBoth { host, gpu, .. }, clock) = (&self.both, Instant::now());
        let effort = || Effort {
            time: clock.elapsed(),
            rewrites: watch.rewrites(),
        };
        let consider = || {
            if !self.upgrade.is_settled() {
                self.upgrade.consider(effort());
            }
        };
        let wants_device = || {
            consider();
            self.upgrade.is_settled() && clock.elapsed() >= WORTH_A_DEVICE && gpu.is_on_offer()
        };
        consider();
        let progress = (host.cpu).run_until(&host.rules.code, start, watch, &wants_device);
        let spent = effort();
        self.upgrade.record(spent);
        match progress? {
            Progress::Done(normal_form) => Ok(host.outcome(normal_form, spent.time, watch)),
            Progress::Paused(term) => self.both.finish(term, clock, watch),
        }
    }
}
