//! Accesses to local memory, which only its own thread sees.

use super::{Checked, Group, Transfer};
use crate::machine::undefined::Taint;
use crate::memory::{Direction, Sectors};
use crate::registers::{Mask, lanes};

impl Transfer<'_, '_> {
    /// Where the cache takes this warp's local memory to be: by its seat, and above all allocations.
    fn local_origin(&self) -> u64 {
        1 << 63 | (self.position.seat as u64 * 32 + self.position.index) << 24
    }

    pub(super) fn load_local<const N: usize>(&mut self, group: Group) -> Checked<()> {
        let (element, rows) = (self.access.element, self.outputs::<N>());
        let origin = self.local_origin();
        let (size, end) = (element.bytes(), self.frame.local().end);
        let (mut sectors, mut unwritten) = (Sectors::new(&mut self.launch.seen_sectors), [0; N]);
        for lane in lanes(group.mask) {
            let offset = group.checked_offset(lane, end)?;
            sectors.touch_local(lane, offset);
            for (index, row) in rows.iter().enumerate() {
                let (value, is_written) = self.local.get(lane, offset + index as u64 * size, size);
                row.set(lane, element.extend(value));
                unwritten[index] |= Mask::from(!is_written) << lane;
            }
        }
        let touched = sectors.touched_by_words(group.bytes.div_ceil(4));
        self.launch.cost.traffic +=
            self.launch
                .machine
                .global
                .cache
                .access(origin, touched, Direction::Read);
        for (&output, mask) in self.instruction.outputs.iter().zip(unwritten) {
            self.undefined.set(
                self.frame,
                output,
                group.mask,
                Taint {
                    mask,
                    line: self.instruction.line,
                },
            );
        }
        Ok(())
    }

    pub(super) fn store_local<const N: usize>(&mut self, group: Group) -> Checked<()> {
        let (size, end, values) = (
            self.access.element.bytes(),
            self.frame.local().end,
            self.values::<N>(),
        );
        let origin = self.local_origin();
        let mut sectors = Sectors::new(&mut self.launch.seen_sectors);
        for lane in lanes(group.mask) {
            let offset = group.checked_offset(lane, end)?;
            sectors.touch_local(lane, offset);
            for (index, (row, taint)) in (0..).zip(values) {
                self.local.set(
                    lane,
                    offset + index * size,
                    size,
                    row.get(lane),
                    taint.mask >> lane & 1 == 0,
                );
            }
        }
        let touched = sectors.touched_by_words(group.bytes.div_ceil(4));
        self.launch.cost.traffic +=
            self.launch
                .machine
                .global
                .cache
                .access(origin, touched, Direction::Write);
        Ok(())
    }
}
