//! Device memory. Each state space and each allocation has a window of addresses to itself, far from
//! the others and never used again, so that a stray or stale pointer hits nothing.

mod cache;
mod global;
mod local;
mod region;
mod sectors;

pub use cache::{Direction, L2Cache, Traffic};
pub use global::Global;
pub use local::Local;
pub use region::Region;
pub use sectors::{Sectors, Touched};

use crate::program::Space;

const SECTOR_BYTES: u64 = 32;
const WINDOW_BITS: u32 = 36;
/// The address of a module's first function.
pub const FUNCTIONS: u64 = 4 << WINDOW_BITS;
const FIRST_ALLOCATION: u64 = 5;

/// What bytes that were never written hold, where reading them is allowed.
const GARBAGE: u8 = 0xa5;

/// What to add to an address in a space to make it generic.
pub fn window(space: Space) -> u64 {
    let number = match space {
        Space::Generic | Space::Global | Space::Const => 0,
        Space::Local => 1,
        Space::Shared => 2,
        Space::Param => 3,
    };
    number << WINDOW_BITS
}

/// The first address of the window that holds an address.
#[inline(always)]
pub fn window_around(address: u64) -> u64 {
    address >> WINDOW_BITS << WINDOW_BITS
}

/// The space that a generic address is in.
#[inline(always)]
pub fn space_at(address: u64) -> Space {
    match address >> WINDOW_BITS {
        1 => Space::Local,
        2 => Space::Shared,
        3 => Space::Param,
        _ => Space::Global,
    }
}

/// Replaces `size` bytes of a word, from the one that `offset` falls on.
#[inline(always)]
fn merge(word: u64, offset: u64, size: u64, value: u64) -> u64 {
    let shift = offset % 8 * 8;
    let place = u64::MAX >> (64 - 8 * size) << shift;
    word & !place | value << shift & place
}
