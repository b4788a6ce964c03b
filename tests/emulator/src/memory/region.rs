//! A piece of memory that threads share, with the last write to each part of it.

use std::ops::Range;

use super::{GARBAGE, merge};
use crate::program::Space;
use crate::race::Stamp;

pub struct Region {
    pub space: Space,
    pub size: u64,
    bytes: Vec<u8>,
    /// One [`Stamp`] a granule. Plain numbers, so that pages nobody touches cost nothing.
    stamps: Vec<u64>,
    /// Granules start at eight bytes, and shrink to fit the narrowest write.
    granule_bits: u32,
}

impl Region {
    pub fn new(size: u64, space: Space) -> Self {
        let words = size.div_ceil(8) as usize;
        Self {
            space,
            size,
            bytes: vec![0; words * 8],
            stamps: vec![0; words],
            granule_bits: 3,
        }
    }

    /// The element at an aligned offset, with arbitrary bits above it.
    #[inline(always)]
    pub fn get(&self, offset: u64) -> u64 {
        u64::from_le_bytes(self.bytes.as_chunks().0[offset as usize / 8]) >> (offset % 8 * 8)
    }

    #[inline(always)]
    pub fn set(&mut self, offset: u64, size: u64, value: u64) {
        let word = &mut self.bytes.as_chunks_mut().0[offset as usize / 8];
        *word = merge(u64::from_le_bytes(*word), offset, size, value).to_le_bytes();
    }

    #[inline(always)]
    fn granules(&self, offset: u64, size: u64) -> Range<usize> {
        (offset >> self.granule_bits) as usize
            ..((offset + size - 1) >> self.granule_bits) as usize + 1
    }

    #[inline(always)]
    pub fn stamps(&self, offset: u64, size: u64) -> impl Iterator<Item = Stamp> {
        self.stamps[self.granules(offset, size)]
            .iter()
            .map(|&bits| Stamp(bits))
    }

    #[inline(always)]
    pub fn stamp(&mut self, offset: u64, size: u64, stamp: Stamp) {
        self.fit((offset | size).trailing_zeros());
        let granules = self.granules(offset, size);
        match &mut self.stamps[granules] {
            [only] => *only = stamp.0,
            stamps => stamps.fill(stamp.0),
        }
    }

    #[inline(always)]
    fn fit(&mut self, granule_bits: u32) {
        if granule_bits < self.granule_bits {
            self.refine(granule_bits);
        }
    }

    #[cold]
    fn refine(&mut self, granule_bits: u32) {
        let parts = 1 << (self.granule_bits - granule_bits);
        let mut stamps = vec![0; self.stamps.len() * parts];
        for (parts, &whole) in stamps
            .chunks_mut(parts)
            .zip(&self.stamps)
            .filter(|pair| *pair.1 != 0)
        {
            parts.fill(whole);
        }
        (self.stamps, self.granule_bits) = (stamps, granule_bits);
    }

    /// Bytes for the host to write, all of them.
    pub fn overwrite(&mut self, offset: u64, size: u64) -> &mut [u8] {
        self.stamp(offset, size, Stamp::HOST);
        &mut self.bytes[offset as usize..][..size as usize]
    }

    /// Copies bytes out, and returns the stretches of them that were never written.
    pub fn copy_out(&self, offset: u64, into: &mut [u8]) -> Vec<Range<usize>> {
        let (start, size) = (offset as usize, into.len());
        into.copy_from_slice(&self.bytes[start..][..size]);
        let mut holes: Vec<Range<usize>> = Vec::new();
        for granule in self
            .granules(offset, size as u64)
            .filter(|&granule| self.stamps[granule] == 0)
        {
            let [from, to] = [granule, granule + 1]
                .map(|edge| (edge << self.granule_bits).saturating_sub(start).min(size));
            match holes.last_mut() {
                Some(hole) if hole.end == from => hole.end = to,
                _ => holes.push(from..to),
            }
        }
        for hole in &holes {
            into[hole.clone()].fill(GARBAGE);
        }
        holes
    }
}
