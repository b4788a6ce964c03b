//! Counts the distinct 32-byte sectors that one warp instruction touches.

#[derive(Default)]
pub struct Sectors {
    seen: [u64; 32],
    count: usize,
    /// A bit for each hash in `seen`, which spares most searches.
    filter: u64,
    total: u64,
}

impl Sectors {
    /// Returns the count, and starts the next one.
    #[inline(always)]
    pub fn take(&mut self) -> u64 {
        (self.count, self.filter) = (0, 0);
        std::mem::take(&mut self.total)
    }

    /// An aligned access is in one sector.
    #[inline(always)]
    pub fn touch_global(&mut self, address: u64) {
        self.touch(address / 32, 1);
    }

    /// Local memory interleaves the lanes' 32-bit words, so a sector holds one word of eight lanes.
    #[inline(always)]
    pub fn touch_local(&mut self, lane: usize, offset: u64, size: u64) {
        self.touch(offset / 4 * 4 + lane as u64 / 8, size.div_ceil(4));
    }

    #[inline(always)]
    fn touch(&mut self, sector: u64, weight: u64) {
        let bit = 1 << (sector.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58);
        if self.filter & bit == 0
            || !self.seen[..self.count]
                .iter()
                .rev()
                .any(|&seen| seen == sector)
        {
            self.seen[self.count] = sector;
            self.count += 1;
            self.filter |= bit;
            self.total += weight;
        }
    }
}
