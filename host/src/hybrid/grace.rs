//! The little time for which the engine `hybrid` waits for the driver.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::thread;
use std::time::Duration;

use crate::gpu::is_driver_busy;
use crate::{Error, Watch};

const TICK: Duration = Duration::from_micros(250);

/// A driver that works starts, and loads a module, within this. Going on without it any sooner
/// would keep every short run off the device that its user asked for.
const GRACE: Duration = Duration::from_secs(2);

/// The ticks that are left, for all terms together.
pub struct Grace(AtomicU32);

impl Default for Grace {
    fn default() -> Self {
        Self(AtomicU32::new(GRACE.div_duration_f32(TICK) as u32))
    }
}

impl Grace {
    /// Waits until something `is_ready`, unless the driver takes too long. A compiler may take any time.
    pub fn wait(&self, is_ready: &dyn Fn() -> bool, watch: &Watch) -> Result<bool, Error> {
        let spend = || {
            self.0
                .try_update(Relaxed, Relaxed, |left| left.checked_sub(1))
        };
        while !is_ready() {
            watch.check()?;
            if is_driver_busy() && spend().is_err() {
                return Ok(false);
            }
            thread::sleep(TICK);
        }
        Ok(true)
    }
}
