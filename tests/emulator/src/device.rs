//! The emulated device: one of compute capability 7.5, by default very small.

pub const NAME: &str = "PTX emulator (not a GPU)";
pub const CAPABILITY: u32 = 75;
pub const MAX_THREADS: u32 = 1024;
pub const MAX_BLOCK: [u32; 3] = [1024, 1024, 64];
pub const MAX_GRID: [u32; 3] = [i32::MAX as u32, 65535, 65535];
pub const MAX_SHARED_PER_BLOCK: u32 = 48 << 10;
pub const MAX_LOCAL_PER_THREAD: u32 = 512 << 10;
const SHARED_PER_MULTIPROCESSOR: u32 = 64 << 10;
const BLOCKS_PER_MULTIPROCESSOR: u32 = 16;
const REGISTERS_PER_MULTIPROCESSOR: u32 = 64 << 10;

/// What the settings can change.
#[derive(Clone, Copy)]
pub struct Hardware {
    pub multiprocessors: u32,
    pub l2_bytes: u32,
    /// What a thread of any kernel is taken to need. Only an assembler knows.
    pub registers: u32,
}

impl Hardware {
    /// With their share of the cache of a Titan RTX.
    pub fn with_multiprocessors(multiprocessors: u32) -> Self {
        let share = u64::from(multiprocessors) * (6 << 20) / 72;
        Self {
            multiprocessors,
            l2_bytes: share.min(1 << 30) as u32,
            registers: 64,
        }
    }

    /// How many such blocks one multiprocessor holds at once.
    pub fn resident_blocks(self, threads: u32, shared_bytes: u64) -> u32 {
        let most_threads = MAX_THREADS.min(REGISTERS_PER_MULTIPROCESSOR / self.registers);
        let by_threads = most_threads / 32 / threads.div_ceil(32);
        let by_memory = u64::from(SHARED_PER_MULTIPROCESSOR) / shared_bytes.max(1);
        (by_memory as u32)
            .min(by_threads)
            .min(BLOCKS_PER_MULTIPROCESSOR)
    }

    /// The value of a `CUdevice_attribute`. Features that are not listed are absent.
    pub fn attribute(self, number: u32) -> Option<u32> {
        Some(match number {
            1 | 39 => MAX_THREADS, // per block, per multiprocessor
            2..=4 => MAX_BLOCK[number as usize - 2],
            5..=7 => MAX_GRID[number as usize - 5],
            8 | 97 => MAX_SHARED_PER_BLOCK,
            9 => 64 << 10,                           // constant memory
            10 => 32,                                // warp size
            12 | 82 => REGISTERS_PER_MULTIPROCESSOR, // and per block
            16 => self.multiprocessors,
            17 => 1, // kernels have a time limit
            38 => self.l2_bytes,
            41 => 1, // unified addressing
            75 => CAPABILITY / 10,
            76 => CAPABILITY % 10,
            81 => SHARED_PER_MULTIPROCESSOR,
            106 => BLOCKS_PER_MULTIPROCESSOR,
            0 | 150.. => return None,
            _ => 0,
        })
    }
}
