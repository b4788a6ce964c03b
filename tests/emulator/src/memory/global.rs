//! The allocations of global and constant memory.

use super::{Direction, FIRST_ALLOCATION, L2Cache, Region, Touched, Traffic, WINDOW_BITS};
use crate::program::Space;
use crate::race::Stamp;

pub struct Global {
    regions: Vec<Option<Box<Region>>>,
    pub available: u64,
    pub cache: L2Cache,
}

impl Global {
    pub fn new(capacity: u64, cache_bytes: u32) -> Self {
        Self {
            regions: (0..FIRST_ALLOCATION).map(|_| None).collect(),
            available: capacity,
            cache: L2Cache::new(cache_bytes),
        }
    }

    pub fn allocate(&mut self, size: u64, space: Space) -> Option<u64> {
        self.available = self.available.checked_sub(size)?;
        self.regions.push(Some(Box::new(Region::new(size, space))));
        Some((self.regions.len() as u64 - 1) << WINDOW_BITS)
    }

    pub fn free(&mut self, address: u64) {
        let region = self.regions[(address >> WINDOW_BITS) as usize].take();
        self.available += region.map_or(0, |region| region.size);
    }

    /// The allocation that holds all these bytes, and their offset in it.
    #[inline(always)]
    pub fn find(&mut self, address: u64, size: u64) -> Option<(&mut Region, u64)> {
        let region = self
            .regions
            .get_mut((address >> WINDOW_BITS) as usize)?
            .as_deref_mut()?;
        let offset = address % (1 << WINDOW_BITS);
        (offset.checked_add(size)? <= region.size).then_some((region, offset))
    }

    pub fn describe(&self, address: u64) -> String {
        match self.regions.get((address >> WINDOW_BITS) as usize) {
            Some(Some(region)) => format!(
                "byte {} of an allocation of {}",
                address % (1 << WINDOW_BITS),
                region.size
            ),
            Some(None) if address >> WINDOW_BITS >= FIRST_ALLOCATION => {
                "in a freed allocation".to_owned()
            }
            _ => "in no allocation".to_owned(),
        }
    }

    pub fn upload(&mut self, address: u64, bytes: &[u8]) -> Option<()> {
        if !bytes.is_empty() {
            let (region, offset) = self.find(address, bytes.len() as u64)?;
            region
                .overwrite(offset, bytes.len() as u64)
                .copy_from_slice(bytes);
            self.cache
                .forget(Touched::range(address, bytes.len() as u64));
        }
        Some(())
    }

    pub fn download(&mut self, address: u64, into: &mut [u8]) -> Option<()> {
        if !into.is_empty() {
            let (region, offset) = self.find(address, into.len() as u64)?;
            region.copy_out(offset, into);
        }
        Some(())
    }

    /// Repeats a pattern.
    pub fn set(&mut self, address: u64, pattern: &[u8], count: u64) -> Option<Traffic> {
        let size = count.checked_mul(pattern.len() as u64)?;
        if size == 0 {
            return Some(Traffic::default());
        }
        let (region, offset) = self
            .find(address, size)
            .filter(|_| address.is_multiple_of(pattern.len() as u64))?;
        match (region.overwrite(offset, size), pattern) {
            (bytes, &[byte]) => bytes.fill(byte),
            (bytes, _) => bytes
                .chunks_mut(pattern.len())
                .for_each(|chunk| chunk.copy_from_slice(pattern)),
        }
        Some(self.stream(address, size, Direction::Write))
    }

    /// What was never written stays so in the copy.
    pub fn copy(&mut self, to: u64, from: u64, size: u64) -> Option<Traffic> {
        if size == 0 {
            return Some(Traffic::default());
        }
        let (source, offset) = self.find(from, size)?;
        let mut bytes = vec![0; size as usize];
        let holes = source.copy_out(offset, &mut bytes);
        let (target, offset) = self.find(to, size)?;
        target.overwrite(offset, size).copy_from_slice(&bytes);
        for hole in holes {
            target.stamp(offset + hole.start as u64, hole.len() as u64, Stamp::NEVER);
        }
        let mut traffic = self.stream(from, size, Direction::Read);
        traffic += self.stream(to, size, Direction::Write);
        Some(traffic)
    }

    fn stream(&mut self, address: u64, size: u64, direction: Direction) -> Traffic {
        self.cache
            .access(0, Touched::range(address, size), direction)
    }
}
