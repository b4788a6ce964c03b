//! What the lanes of a warp do together. All of them must call a function here at once.
//!
//! On the host, threads run one after another, so a warp has one lane.

use super::Global;
pub use super::common::{SIZE, ballot, lane, shuffle, sync};

/// The lanes of a warp on a GPU.
pub const GPU_SIZE: u32 = 32;

/// The ballot in which every lane says yes.
pub const ALL: u32 = u32::MAX >> (GPU_SIZE - SIZE);

/// How many of `lanes` come before this one.
#[inline(always)]
pub fn rank(lanes: u32) -> u32 {
    (lanes & ((1 << lane()) - 1)).count_ones()
}

/// The lane of `lanes` whose rank is `rank`, or any lane if there is none.
#[inline(always)]
pub fn nth(lanes: u32, rank: u32) -> u32 {
    let (mut found, mut stride) = (0, SIZE / 2);
    while stride > 0 {
        if (lanes << (GPU_SIZE - stride - found)).count_ones() <= rank {
            found += stride;
        }
        stride /= 2;
    }
    found
}

#[inline(always)]
fn shuffle_wide(value: u64, from: u32) -> u64 {
    u64::from(shuffle((value >> 32) as u32, from)) << 32 | u64::from(shuffle(value as u32, from))
}

/// The value of the first lane.
#[inline(always)]
pub fn broadcast(value: u64) -> u64 {
    shuffle_wide(value, 0)
}

#[inline(always)]
pub fn saturating_sum(mut value: u64) -> u64 {
    let mut stride = SIZE / 2;
    while stride > 0 {
        value = value.saturating_add(shuffle_wide(value, lane() ^ stride));
        stride /= 2;
    }
    value
}

/// The sum of `value` over the lanes before this one, and over all.
#[inline(always)]
pub fn prefix_sum(value: u32) -> (u32, u32) {
    let (mut before, mut total, mut stride) = (0, value, 1);
    while stride != SIZE {
        let other = shuffle(total, lane() ^ stride);
        if lane() & stride != 0 {
            before += other;
        }
        (total, stride) = (total + other, stride * 2);
    }
    (before, total)
}

/// Adds `value` once for the whole warp, and gives each lane what was there before.
///
/// # Safety
/// As for [`Global`].
#[inline(always)]
pub unsafe fn fetch_add(counter: Global<u64>, value: u64) -> u64 {
    broadcast(match lane() {
        // SAFETY: the caller's promise.
        0 => unsafe { counter.fetch_add(value) },
        _ => 0,
    })
}
