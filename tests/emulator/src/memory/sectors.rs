//! Counts the distinct 32-byte sectors that one warp instruction touches in one window.

pub struct Sectors<'a> {
    seen: &'a mut [u64; 32],
    count: usize,
    last: u64,
    /// A bit for each hash in `seen`, which spares most searches.
    filter: u64,
}

impl<'a> Sectors<'a> {
    #[inline(always)]
    pub fn new(seen: &'a mut [u64; 32]) -> Self {
        Self {
            seen,
            count: 0,
            last: u64::MAX,
            filter: 0,
        }
    }

    pub fn count(&self) -> u64 {
        self.count as u64
    }

    /// An aligned access is in one sector.
    #[inline(always)]
    pub fn touch_global(&mut self, offset: u64) {
        self.touch(offset / 32);
    }

    /// Local memory interleaves the lanes' 32-bit words, so a sector holds one word of eight lanes.
    /// This counts the first word of an access, and each further word adds as many sectors.
    #[inline(always)]
    pub fn touch_local(&mut self, lane: usize, offset: u64) {
        self.touch(offset / 4 * 4 + lane as u64 / 8);
    }

    #[inline(always)]
    fn touch(&mut self, sector: u64) {
        if std::mem::replace(&mut self.last, sector) == sector {
            return;
        }
        let bit = 1 << (sector.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58);
        if self.filter & bit == 0 || !self.seen[..self.count].contains(&sector) {
            self.seen[self.count] = sector;
            self.count += 1;
            self.filter |= bit;
        }
    }
}
