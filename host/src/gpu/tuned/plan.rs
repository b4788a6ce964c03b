//! How many lanes, how much memory and how much work a launch gets.

use trs_kernels::gpu::intrinsics::warp;
use trs_kernels::gpu::tuned::{Room, SECOND_SPACE};

use crate::gpu::Device;

const CELL_BYTES: usize = 16;

/// Leaves room below the other space's indices for sums that are compared with a limit.
const MAX_CELLS: u32 = SECOND_SPACE - (1 << 28);

/// The constants of the schedule. Sizes are in cells.
#[derive(Clone, Copy, Debug)]
pub struct Tuning {
    /// The most rounds of a launch.
    pub rounds: u32,
    /// The rounds between two looks at the other warps. So also the fewest that a launch is worth.
    pub poll: u32,
    /// A launch ends early if fewer warps have work.
    pub fewest_warps: u32,
    /// What a step may use beyond its first round.
    pub fuel: u32,
    /// A lane's buffer holds the least room of a step this many times, and the fuel.
    pub steps_a_buffer: u32,
    /// The buffers that each lane may fill between two collections.
    pub buffers_a_lane: u32,
    /// And the cells, for each that was alive at the last.
    pub cells_a_live_cell: u32,
    /// And the cells beyond those.
    pub nursery: u32,
    /// A smaller space is not worth allocating, nor collecting before it is read back.
    pub small_space: u32,
    /// The most rounds of a launch of the collector, for its given words and for its own copies.
    pub scan_rounds: u32,
}

impl Tuning {
    pub fn new(stress: bool) -> Self {
        if stress { Self::STRESS } else { Self::DEFAULT }
    }

    const DEFAULT: Self = Self {
        rounds: 256,
        poll: 8,
        fewest_warps: 0,
        fuel: 128,
        steps_a_buffer: 2,
        buffers_a_lane: 4,
        cells_a_live_cell: 4,
        nursery: 1 << 16,
        small_space: 1 << 22,
        scan_rounds: 512,
    };

    /// Loops are cut short, work is dealt out and garbage is collected at every chance.
    const STRESS: Self = Self {
        rounds: 3,
        poll: 1,
        fewest_warps: 0,
        fuel: 0,
        steps_a_buffer: 1,
        buffers_a_lane: 2,
        cells_a_live_cell: 1,
        nursery: 0,
        small_space: 0,
        scan_rounds: 3,
    };
}

/// The tuning, fitted to one program on one device.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub tuning: Tuning,
    pub warp_size: u32,
    pub max_warps: u32,
    pub room: Room,
    /// The cells of a lane's buffer.
    pub buffer: u32,
    /// The most cells of each of the two spaces.
    pub max_cells: u32,
}

impl Plan {
    /// A plan for rules that ask for up to `words` and for `bytes` of memory,
    /// unless that is too little for one step.
    pub fn new(tuning: Tuning, device: &Device, words: u32, bytes: usize) -> Option<Self> {
        let warp_size = if device.runs_ptx() {
            warp::GPU_SIZE
        } else {
            warp::SIZE
        };
        // The drivers round allocations up, and the lists of ready calls take their share.
        let cells = (bytes - bytes / 16) / (2 * CELL_BYTES);
        let max_cells = u32::try_from(cells).map_or(MAX_CELLS, |cells| cells.min(MAX_CELLS));
        if words > max_cells / 16 {
            return None;
        }
        let room = Room::new(words, tuning.fuel);
        let buffer = room.least * tuning.steps_a_buffer + tuning.fuel;
        // With fewer lanes at work, the buffers leave most of a space to the term.
        let affordable = max_cells / 4 / buffer / warp_size;
        let max_warps = device.lanes().div_ceil(warp_size).min(affordable).max(1);
        Some(Self {
            tuning,
            warp_size,
            max_warps,
            room,
            buffer,
            max_cells,
        })
    }

    pub fn lanes(&self) -> u32 {
        self.max_warps * self.warp_size
    }

    /// The cells that give each lane of so many warps a buffer.
    pub fn buffers(&self, warps: u32) -> u64 {
        u64::from(warps * self.warp_size) * u64::from(self.buffer)
    }

    /// The cells that so many warps may fill before the next collection, if `live` survived the last.
    pub fn allowance(&self, warps: u32, live: u32) -> u64 {
        let tuning = &self.tuning;
        self.buffers(warps) * u64::from(tuning.buffers_a_lane)
            + u64::from(live) * u64::from(tuning.cells_a_live_cell)
            + u64::from(tuning.nursery)
    }

    /// The size of a space that should hold `cells`.
    pub fn space_for(&self, cells: u64) -> u32 {
        cells
            .max(self.tuning.small_space.into())
            .min(self.max_cells.into()) as u32
    }
}
