//! Runs a launch: which blocks are resident, and which warp goes next.

mod access;
mod calls;
mod cooperation;
mod paths;
mod special;
mod storage;
mod undefined;
mod warp;

use std::ops::AddAssign;

use crate::device::Hardware;
use crate::error::{Code, Fault, Faulty};
use crate::memory::{Global, Region, Touched, Traffic};
use crate::program::{Function, Module, Space};
use crate::race::{Releases, Stamp};
use crate::settings::Settings;
use storage::Storage;
use warp::Warp;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    pub launches: u64,
    pub warp_instructions: u64,
    pub lane_instructions: u64,
    pub span: u64,
    pub traffic: Traffic,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Self) {
        self.launches += other.launches;
        self.warp_instructions += other.warp_instructions;
        self.lane_instructions += other.lane_instructions;
        self.span += other.span;
        self.traffic += other.traffic;
    }
}

#[derive(Clone, Copy)]
pub struct Shape {
    pub grid: [u32; 3],
    pub block: [u32; 3],
    pub dynamic_shared_bytes: u32,
}

impl Shape {
    pub fn block_threads(&self) -> u32 {
        self.block.iter().product()
    }

    fn blocks(&self) -> u64 {
        self.grid.iter().map(|&size| u64::from(size)).product()
    }

    fn block_warps(&self) -> u64 {
        self.block_threads().div_ceil(32).into()
    }
}

/// What outlasts a launch.
pub struct Machine {
    pub global: Global,
    pub hardware: Hardware,
    random: fastrand::Rng,
    drifts: bool,
    watchdog: u64,
    next_thread: u64,
    /// Kept so that a launch need not allocate them again.
    spare_storage: Vec<Storage>,
}

struct Launch<'a> {
    machine: &'a mut Machine,
    module: &'a Module,
    kernel: &'a Function,
    shape: Shape,
    arguments: Region,
    /// The shared memory of each resident block.
    shared: Vec<Region>,
    releases: Releases,
    /// Room for counting them.
    seen_sectors: [Touched; 32],
    cost: Cost,
}

impl Machine {
    pub fn new(settings: &Settings) -> Self {
        Self {
            global: Global::new(settings.memory, settings.hardware.l2_bytes),
            hardware: settings.hardware,
            random: fastrand::Rng::with_seed(settings.seed),
            drifts: settings.seed != 0,
            watchdog: settings.watchdog,
            next_thread: Stamp::FIRST_THREAD,
            spare_storage: Vec::new(),
        }
    }

    /// `values` has the bytes of each of the kernel's parameters.
    pub fn launch(
        &mut self,
        module: &Module,
        kernel: &Function,
        shape: Shape,
        values: &[&[u8]],
    ) -> Faulty<Cost> {
        let size = kernel
            .arguments
            .last()
            .map_or(0, |(offset, size)| offset + size);
        let mut arguments = Region::new(size as u64, Space::Param);
        for (&(offset, size), value) in kernel
            .arguments
            .iter()
            .zip(values)
            .filter(|pair| !pair.1.is_empty())
        {
            arguments
                .overwrite(offset as u64, size as u64)
                .copy_from_slice(value);
        }
        let warps = shape
            .blocks()
            .saturating_mul(shape.block_warps())
            .min(1 << 32);
        let releases = Releases::new(self.next_thread, warps, module.uses_block_scope);
        self.next_thread += warps * 32;
        let (shared, seen_sectors, cost) = Default::default();
        let mut launch = Launch {
            machine: self,
            module,
            kernel,
            shape,
            arguments,
            shared,
            releases,
            seen_sectors,
            cost,
        };
        launch.run()?;
        Ok(launch.cost)
    }
}

impl<'a> Launch<'a> {
    fn dynamic_shared_base(&self) -> u64 {
        self.kernel.shared_bytes.next_multiple_of(16)
    }

    fn shared_bytes(&self) -> u64 {
        match self.shape.dynamic_shared_bytes {
            0 => self.kernel.shared_bytes,
            dynamic => self.dynamic_shared_base() + u64::from(dynamic),
        }
    }

    fn run(&mut self) -> Faulty<()> {
        let hardware = self.machine.hardware;
        let resident = hardware.resident_blocks(self.shape.block_threads(), self.shared_bytes());
        let seats = hardware.multiprocessors.saturating_mul(resident);
        let mut waiting = 0..self.shape.blocks();
        let mut blocks: Vec<Vec<Warp>> = Vec::new();
        // The seat and index of each warp that can run.
        let mut runnable = Vec::new();
        for (seat, block) in (0..seats as usize).zip(&mut waiting) {
            self.shared
                .push(Region::new(self.shared_bytes(), Space::Shared));
            blocks.push(self.start_block(seat, block));
            runnable.extend((0..blocks[seat].len()).map(|index| (seat, index)));
        }
        while !runnable.is_empty() {
            let choice = self.machine.random.usize(..runnable.len());
            let (seat, index) = runnable[choice];
            // On a device, other warps run during each access, which decides what stays in the cache.
            // Turns of all lengths make warps meet closely and also drift far apart, to find races.
            let turn = if runnable.len() == 1 {
                u32::MAX
            } else if self.machine.drifts {
                1 << self.machine.random.u32(..8)
            } else {
                1
            };
            let warps = &mut blocks[seat];
            warps[index].run(self, turn)?;
            if warps[index].can_run() {
                continue;
            }
            runnable.swap_remove(choice);
            if warps.iter().any(Warp::can_run) {
                continue;
            }
            if warps.iter().all(Warp::has_ended) {
                self.end_block(warps);
                if let Some(block) = waiting.next() {
                    self.shared[seat] = Region::new(self.shared_bytes(), Space::Shared);
                    *warps = self.start_block(seat, block);
                }
            } else {
                cooperation::open_barrier(self, warps)?;
            }
            runnable.extend(
                (0..warps.len())
                    .filter(|&index| warps[index].can_run())
                    .map(|index| (seat, index)),
            );
        }
        Ok(())
    }

    fn start_block(&mut self, seat: usize, block: u64) -> Vec<Warp<'a>> {
        (0..self.shape.block_warps())
            .map(|index| Warp::new(self, seat, block, index))
            .collect()
    }

    fn end_block(&mut self, warps: &mut Vec<Warp>) {
        for warp in warps.drain(..) {
            self.cost.warp_instructions += warp.instructions;
            self.cost.span = self.cost.span.max(warp.instructions);
            self.machine.spare_storage.push(warp.storage);
        }
    }

    fn name_thread(&self, number: u64) -> String {
        let threads = self.shape.block_warps() * 32;
        format!("thread {} of block {}", number % threads, number / threads)
    }

    #[cold]
    fn fault(&self, code: Code, line: u32, thread: u64, what: &str) -> Box<Fault> {
        let (kernel, thread) = (&self.kernel.name, self.name_thread(thread));
        Fault::new(
            code,
            format!("kernel `{kernel}`, PTX line {line}: {thread} {what}"),
        )
    }
}
