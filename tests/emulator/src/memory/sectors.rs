//! Gathers the distinct 32-byte sectors that one warp instruction touches in one window.

use super::SECTOR_BYTES;

#[derive(Clone, Copy, Default)]
pub struct Touched {
    pub sector: u64,
    /// A bit for each of its bytes.
    pub bytes: u32,
}

impl Touched {
    /// The sectors of `size` bytes, which is not zero.
    pub fn range(address: u64, size: u64) -> impl Iterator<Item = Self> {
        let end = address + size;
        (address / SECTOR_BYTES..end.div_ceil(SECTOR_BYTES)).map(move |sector| {
            let start = address.max(sector * SECTOR_BYTES);
            Self::part(start, end.min((sector + 1) * SECTOR_BYTES) - start)
        })
    }

    /// Bytes that lie in one sector.
    #[inline(always)]
    fn part(address: u64, size: u64) -> Self {
        Self {
            sector: address / SECTOR_BYTES,
            bytes: u32::MAX >> (SECTOR_BYTES - size) << (address % SECTOR_BYTES),
        }
    }
}

pub struct Sectors<'a> {
    seen: &'a mut [Touched; 32],
    count: usize,
    /// A bit for each hash in `seen`, which spares most searches.
    filter: u64,
}

impl<'a> Sectors<'a> {
    #[inline(always)]
    pub fn new(seen: &'a mut [Touched; 32]) -> Self {
        Self {
            seen,
            count: 0,
            filter: 0,
        }
    }

    pub fn touched(&self) -> impl Iterator<Item = Touched> {
        self.seen[..self.count].iter().copied()
    }

    /// The same for local memory, where each further word of an access adds as many sectors.
    pub fn touched_by_words(&self, words: u64) -> impl Iterator<Item = Touched> {
        self.touched().flat_map(move |first| {
            (0..words).map(move |word| Touched {
                sector: first.sector + 4 * word,
                ..first
            })
        })
    }

    /// An aligned access is in one sector.
    #[inline(always)]
    pub fn touch_global(&mut self, offset: u64, size: u64) {
        self.touch(Touched::part(offset, size));
    }

    /// Local memory interleaves the lanes' 32-bit words, so a sector holds one word of eight lanes.
    /// This takes the first word of an access.
    #[inline(always)]
    pub fn touch_local(&mut self, lane: usize, offset: u64) {
        self.touch(Touched::part((offset / 4 * 32 + lane as u64) * 4, 4));
    }

    #[inline(always)]
    fn touch(&mut self, new: Touched) {
        let bit = 1 << (new.sector.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 58);
        if self.filter & bit != 0
            && let Some(seen) = self.seen[..self.count]
                .iter_mut()
                .rfind(|seen| seen.sector == new.sector)
        {
            seen.bytes |= new.bytes;
        } else {
            self.seen[self.count] = new;
            self.count += 1;
            self.filter |= bit;
        }
    }
}
