//! The local memory of a warp's threads.

use std::ops::Range;

use super::{GARBAGE, merge};

#[derive(Default)]
pub struct Local {
    /// Eight bytes of each lane.
    words: Vec<[u64; 32]>,
    /// A bit for each of those bytes.
    written: Vec<[u8; 32]>,
}

impl Local {
    /// Makes room for a frame, in which these lanes have written nothing yet.
    pub fn open(&mut self, bytes: Range<u64>, lanes: u32) {
        let words = bytes.start as usize / 8..bytes.end.div_ceil(8) as usize;
        if self.words.len() < words.end {
            self.words
                .resize(words.end, [u64::from_le_bytes([GARBAGE; 8]); 32]);
            self.written.resize(words.end, [0; 32]);
        }
        let keep: [u8; 32] =
            std::array::from_fn(|lane| if lanes >> lane & 1 == 0 { u8::MAX } else { 0 });
        for written in &mut self.written[words] {
            *written = std::array::from_fn(|lane| written[lane] & keep[lane]);
        }
    }

    /// The element at an aligned offset, with arbitrary bits above it, and whether any of it was written.
    #[inline(always)]
    pub fn get(&self, lane: usize, offset: u64, size: u64) -> (u64, bool) {
        let word = offset as usize / 8;
        (
            self.words[word][lane] >> (offset % 8 * 8),
            self.written[word][lane] & byte_bits(offset, size) != 0,
        )
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, offset: u64, size: u64, value: u64, is_defined: bool) {
        let word = &mut self.words[offset as usize / 8][lane];
        *word = merge(*word, offset, size, value);
        let (written, bits) = (
            &mut self.written[offset as usize / 8][lane],
            byte_bits(offset, size),
        );
        *written = if is_defined {
            *written | bits
        } else {
            *written & !bits
        };
    }
}

#[inline(always)]
fn byte_bits(offset: u64, size: u64) -> u8 {
    u8::MAX >> (8 - size) << (offset % 8)
}
