//! When work moves. It goes to the device at one width and comes back at a far smaller one, and
//! each side keeps it for long enough to pay for the move.

use std::time::Duration;

/// How long a term runs under `auto` before a GPU is looked for. The driver takes about this long
/// to start and to create a context.
pub const WORTH_A_DEVICE: Duration = Duration::from_millis(500);

/// About how long so many cells take to reach the host's memory, over PCIe 3 at half its peak.
pub fn way_back(cells: u32) -> Duration {
    Duration::from_nanos(2 * u64::from(cells))
}

pub struct Thresholds {
    /// So many ready calls go to the device.
    pub wide: usize,
    /// Work for fewer lanes comes back.
    pub narrow: u32,
    /// Under stress, work moves at every chance.
    restless: bool,
}

impl Thresholds {
    pub fn new(lanes: u32, stress: bool) -> Self {
        match stress {
            true => Self {
                wide: 2,
                narrow: u32::MAX,
                restless: true,
            },
            false => Self {
                wide: lanes.div_ceil(2) as usize,
                narrow: lanes.div_ceil(32),
                restless: false,
            },
        }
    }

    /// The steps that may go into finding out whether a term is wide, after `on_cpu` of stints.
    /// They are not counted in rewrites, of which one step may do millions.
    pub fn probe(&self, on_cpu: Duration) -> usize {
        (16 * self.wide).max(on_cpu.as_micros() as usize / 16)
    }

    /// The sweeps for which the device bears narrow work: about as long as reading it back takes.
    pub fn patience(&self, live_cells: u32) -> u64 {
        if self.restless {
            0
        } else {
            64 + u64::from(live_cells / 256)
        }
    }

    /// How long the device runs before its rate is judged, if moving there took `move_time`.
    pub fn trial(&self, move_time: Duration) -> Duration {
        if self.restless {
            Duration::ZERO
        } else {
            move_time.max(Duration::from_millis(50))
        }
    }

    /// How long the CPU runs before the next look. `overhead` is what the last look and the moves
    /// since have cost, and `so_far` is the sum of the earlier stints.
    pub fn stint(&self, overhead: Duration, so_far: Duration) -> Duration {
        if self.restless {
            Duration::ZERO
        } else {
            (16 * overhead).max(so_far / 8)
        }
    }
}
