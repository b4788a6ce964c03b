//! Where a warp is in its launch, and the special registers that tell it.

use super::Launch;
use super::calls::Frame;
use crate::program::Special;
use crate::registers::{Mask, Row, lanes};

#[derive(Clone, Copy)]
pub struct Position {
    /// The place that its block has on the device.
    pub seat: usize,
    pub block: u64,
    /// Within the block.
    pub index: u64,
}

#[inline(never)]
pub(super) fn read_special(
    launch: &Launch,
    position: Position,
    frame: &Frame,
    clock: u64,
    special: Special,
    row: &Row,
    mask: Mask,
) {
    let (shape, first_thread) = (launch.shape, position.index * 32);
    let multiprocessors = u64::from(launch.machine.hardware.multiprocessors);
    let coordinate = |number: u64, sizes: [u32; 3], axis: usize| {
        number
            / sizes[..axis]
                .iter()
                .map(|&size| u64::from(size))
                .product::<u64>()
            % u64::from(sizes[axis])
    };
    let value = match special {
        Special::Thread(0) if shape.block[1..] == [1, 1] => {
            return row.fill(mask, |lane| first_thread + lane as u64);
        }
        Special::Thread(axis) => {
            return lanes(mask).for_each(|lane| {
                row.set(
                    lane,
                    coordinate(first_thread + lane as u64, shape.block, axis),
                )
            });
        }
        Special::PerLane(value) => return row.fill(mask, |lane| value(lane as u32).into()),
        Special::BlockSize(axis) => shape.block[axis].into(),
        Special::Block(axis) => coordinate(position.block, shape.grid, axis),
        Special::GridSize(axis) => shape.grid[axis].into(),
        Special::Warp => {
            position.seat as u64 / multiprocessors * shape.block_warps() + position.index
        }
        Special::Multiprocessor => position.seat as u64 % multiprocessors,
        Special::Multiprocessors => multiprocessors,
        Special::Clock => clock,
        Special::ActiveMask => mask.into(),
        Special::FrameBase => frame.local().start,
        Special::DynamicSharedBase => launch.dynamic_shared_base(),
        Special::DynamicSharedSize => shape.dynamic_shared_bytes.into(),
    };
    row.fill(mask, |_| value);
}
