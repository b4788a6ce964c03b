//! The L2 cache: fully associative, least recently used, and write-back.
//!
//! It holds sectors, and knows which of their bytes it has. So a write fetches nothing, and a read
//! fetches the sector only if it needs a byte that is missing.

use std::num::NonZero;
use std::ops::AddAssign;

use lru::LruCache;
use rustc_hash::FxBuildHasher;

use super::{SECTOR_BYTES, Touched};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// Before the cache.
    pub sectors: u64,
    /// Read and written behind it.
    pub dram_sectors: u64,
}

impl AddAssign for Traffic {
    fn add_assign(&mut self, other: Self) {
        self.sectors += other.sectors;
        self.dram_sectors += other.dram_sectors;
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Read,
    Write,
    /// Both, as an atomic does.
    Update,
}

struct Line {
    /// A bit for each byte that is here.
    valid: u32,
    is_dirty: bool,
}

pub struct Cache(LruCache<u64, Line, FxBuildHasher>);

impl Cache {
    pub fn new(bytes: u32) -> Self {
        let sectors = NonZero::new(bytes as usize / SECTOR_BYTES as usize);
        Self(LruCache::with_hasher(
            sectors.unwrap_or(NonZero::<usize>::MIN),
            FxBuildHasher,
        ))
    }

    /// Accesses sectors that are counted from the address `origin`.
    #[inline]
    pub fn access(
        &mut self,
        origin: u64,
        touched: impl IntoIterator<Item = Touched>,
        direction: Direction,
    ) -> Traffic {
        let mut traffic = Traffic::default();
        for Touched { sector, bytes } in touched {
            traffic.sectors += 1;
            traffic.dram_sectors += self.touch(origin / SECTOR_BYTES + sector, bytes, direction);
        }
        traffic
    }

    /// Drops the sectors that the host has written past the cache.
    pub fn forget(&mut self, touched: impl IntoIterator<Item = Touched>) {
        for Touched { sector, .. } in touched {
            self.0.pop(&sector);
        }
    }

    /// Returns the sectors that go to or come from DRAM.
    fn touch(&mut self, sector: u64, bytes: u32, direction: Direction) -> u64 {
        let update = |line: &mut Line| {
            let fetches = direction != Direction::Write && bytes & !line.valid != 0;
            line.valid |= if fetches { u32::MAX } else { bytes };
            line.is_dirty |= direction != Direction::Read;
            u64::from(fetches)
        };
        if let Some(line) = self.0.get_mut(&sector) {
            return update(line);
        }
        let mut line = Line {
            valid: 0,
            is_dirty: false,
        };
        let fetched = update(&mut line);
        let evicted = self.0.push(sector, line);
        fetched + u64::from(evicted.is_some_and(|(_, line)| line.is_dirty))
    }
}
