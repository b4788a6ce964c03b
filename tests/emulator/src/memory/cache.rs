//! The L2 cache: fully associative, least recently used, and write-back.
//!
//! As on a device, it makes room for a line of four sectors at a time, and fetches and writes back
//! single sectors. A write fetches nothing. A read fetches its sector unless all of that is here.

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

const SECTORS_A_LINE: u64 = 4;

#[derive(Clone, Copy, Default)]
struct Sector {
    /// A bit for each byte that is here.
    valid: u32,
    is_dirty: bool,
}

type Line = [Sector; SECTORS_A_LINE as usize];

pub struct L2Cache(LruCache<u64, Line, FxBuildHasher>);

impl L2Cache {
    pub fn new(bytes: u32) -> Self {
        let lines = NonZero::new(bytes as usize / (SECTORS_A_LINE * SECTOR_BYTES) as usize);
        Self(LruCache::with_hasher(
            lines.unwrap_or(NonZero::<usize>::MIN),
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
            if let Some(line) = self.0.peek_mut(&(sector / SECTORS_A_LINE)) {
                line[(sector % SECTORS_A_LINE) as usize] = Sector::default();
            }
        }
    }

    /// Returns the sectors that go to or come from DRAM.
    fn touch(&mut self, sector: u64, bytes: u32, direction: Direction) -> u64 {
        let update = |line: &mut Line| {
            let sector = &mut line[(sector % SECTORS_A_LINE) as usize];
            let fetches = direction != Direction::Write && sector.valid != u32::MAX;
            sector.valid |= if fetches { u32::MAX } else { bytes };
            sector.is_dirty |= direction != Direction::Read;
            u64::from(fetches)
        };
        if let Some(line) = self.0.get_mut(&(sector / SECTORS_A_LINE)) {
            return update(line);
        }
        let mut line = Line::default();
        let fetched = update(&mut line);
        let evicted = self
            .0
            .push(sector / SECTORS_A_LINE, line)
            .unwrap_or_default()
            .1;
        fetched + evicted.iter().filter(|sector| sector.is_dirty).count() as u64
    }
}
