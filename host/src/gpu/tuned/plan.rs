//! How many lanes, how much memory and how much work a launch gets.

use trs_kernels::gpu::intrinsics::warp;

use crate::gpu::Device;

/// With fewer, a multiprocessor would often have no warp that is not waiting for memory.
const FEWEST_WARPS_A_MULTIPROCESSOR: u32 = 8;

/// What a lane's buffer is taken to hold where memory is short.
const SMALL_BUFFER: u32 = 128;

/// The constants of the schedule. Sizes are in cells.
#[derive(Clone, Copy, Debug)]
pub struct TunedSettings {
    /// The most rounds of a launch.
    pub rounds: u32,
    /// The rounds between two looks at the other warps. So also the fewest that a launch is worth.
    pub poll: u32,
    /// Work is dealt out anew once one warp in so many is idle.
    pub idle_share: u32,
    /// A launch ends early if fewer warps have work.
    pub fewest_warps: u32,
    /// What a step may spend on loops.
    pub fuel: u32,
    /// The bytes of L2 cache that a lane should have, for its frames and its latest nodes.
    pub cache_a_lane: u32,
    /// The most that a lane's buffer holds beyond the needs of one step.
    pub buffer: u32,
    /// The least and the most that lanes fill between two collections, unless more is alive or the
    /// device is large.
    pub nursery: [u32; 2],
    /// Within those bounds, what each lane at work adds.
    pub nursery_a_lane: u32,
    /// A smaller heap is not worth collecting before it is read back.
    pub small_heap: u32,
    /// The most cells that a lane is given to mark in one launch.
    pub marks_a_lane: u32,
    /// As in [`Collection`](trs_kernels::gpu::tuned::Collection).
    pub chase: u32,
    pub narrow_chase: u32,
    /// The rounds that marking may leave lanes idle, beyond what rewriting has earned it. With no
    /// bound it is never given up.
    pub idle_marking: Option<u32>,
}

impl TunedSettings {
    pub fn new(device: &Device, stress: bool) -> Self {
        if stress {
            return Self::STRESS;
        }
        Self {
            rounds: 256,
            poll: 4,
            idle_share: 4,
            fewest_warps: 0,
            fuel: 128,
            cache_a_lane: 576,
            buffer: 256,
            nursery: [1 << 16, if device.runs_ptx() { 1 << 23 } else { 1 << 22 }],
            nursery_a_lane: 1 << 15,
            small_heap: 6 << 20,
            marks_a_lane: 512,
            chase: 8,
            narrow_chase: 64,
            // Host threads lose nothing by an idle lane.
            idle_marking: device.runs_ptx().then_some(64),
        }
    }

    /// Loops are cut short, work is dealt out and garbage is collected at every chance.
    const STRESS: Self = Self {
        rounds: 3,
        poll: 1,
        idle_share: 2,
        fewest_warps: 0,
        fuel: 0,
        cache_a_lane: 1,
        buffer: 4,
        nursery: [0, 256],
        nursery_a_lane: 32,
        small_heap: 0,
        marks_a_lane: 3,
        chase: 2,
        narrow_chase: 3,
        idle_marking: Some(24),
    };
}

/// The settings, fitted to one device.
#[derive(Clone, Copy, Debug)]
pub struct LaunchPlan {
    pub settings: TunedSettings,
    pub warp_size: u32,
    /// The lanes of each warp that rewrite.
    pub width: u32,
    pub max_warps: u32,
}

impl LaunchPlan {
    /// For a device that holds `resident` threads of the rewriting kernel, and has memory for `cells`.
    pub fn new(settings: TunedSettings, device: &Device, resident: u32, cells: u32) -> Self {
        let warp_size = if device.runs_ptx() {
            warp::GPU_SIZE
        } else {
            warp::SIZE
        };
        // More lanes would push each other's cells out of the cache. If that leaves too few warps,
        // they are not filled.
        let cached = device.l2_bytes().map_or(resident, |bytes| {
            (bytes / settings.cache_a_lane as usize) as u32
        });
        let fewest = FEWEST_WARPS_A_MULTIPROCESSOR * device.multiprocessors();
        let warps = (cached / warp_size)
            .max(fewest)
            .min(resident / warp_size)
            .max(1);
        let width = (cached / warps).clamp(warp_size.div_ceil(2), warp_size);
        // With fewer lanes at work, the buffers leave most of the heap to the term.
        let affordable = cells / 4 / SMALL_BUFFER / width;
        Self {
            settings,
            warp_size,
            width,
            max_warps: warps.min(affordable).max(1),
        }
    }

    /// The most lanes that rewrite.
    pub fn lanes(&self) -> u32 {
        self.max_warps * self.width
    }

    /// The most threads of a launch.
    pub fn threads(&self) -> u32 {
        self.max_warps * self.warp_size
    }

    /// The cells that so many warps may fill before the next collection, if `old` survived the last.
    pub fn nursery(&self, warps: u32, old: u32) -> u32 {
        let TunedSettings {
            nursery: [least, most],
            buffer,
            nursery_a_lane,
            ..
        } = self.settings;
        let most = most.max(8 * buffer * self.lanes());
        let by_lanes = nursery_a_lane.saturating_mul(warps * self.width);
        by_lanes.clamp(least, most).max(old)
    }

    /// The size of new buffers, if the lanes have `cells` to fill.
    pub fn buffer(&self, warps: u32, cells: u32) -> u32 {
        (cells / 4 / (warps * self.width)).min(self.settings.buffer) & !1
    }
}
