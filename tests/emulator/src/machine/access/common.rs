//! Accesses to memory that threads have in common, with the checks for races and unwritten bytes.

use super::{Checked, Group, Problem, Transfer};
use crate::machine::Launch;
use crate::memory::{Direction, Region, Sectors};
use crate::program::{Access, Op, Space, Type, Update};
use crate::race::{Releases, Stamp, Visibility};
use crate::registers::{Mask, lanes};

/// One lane's bytes, which are aligned and in bounds.
struct Place<'p> {
    lane: usize,
    region: &'p mut Region,
    offset: u64,
    bytes: u64,
    /// Tells it from every other place of the launch.
    location: u64,
    releases: &'p mut Releases,
    visibility: &'p mut Visibility,
}

impl Transfer<'_, '_> {
    /// Lanes that write start from a random one, since a device promises no order among them.
    #[inline(always)]
    fn each_lane(
        &mut self,
        group: Group,
        mut visit: impl FnMut(Place) -> Result<(), Problem>,
    ) -> Checked<()> {
        let Launch {
            machine,
            arguments,
            shared,
            releases,
            seen_sectors,
            cost,
            ..
        } = &mut *self.launch;
        let (region, origin) = match group.space {
            Space::Shared => (
                Some(&mut shared[self.position.seat]),
                1 << 63 | self.position.block << 16,
            ),
            Space::Param => (Some(arguments), 0),
            _ => (
                machine.global.find(group.origin, 0).map(|found| found.0),
                group.origin,
            ),
        };
        let region = region.ok_or((group.first_lane(), Problem::OutOfBounds))?;
        let first = match (self.instruction.op, region.space) {
            (Op::Load(_), _) => 0,
            (_, Space::Const | Space::Param) => {
                return Err((group.first_lane(), Problem::WrongSpace));
            }
            _ => machine.random.u32(..) % 32,
        };
        let (mut sectors, size, visibility) = (
            Sectors::new(seen_sectors),
            region.size,
            &mut *self.visibility,
        );
        for lane in lanes(group.mask.rotate_right(first)).map(|lane| (lane + first as usize) % 32) {
            let offset = group.checked_offset(lane, size)?;
            sectors.touch_global(offset, group.bytes);
            visit(Place {
                lane,
                region,
                offset,
                bytes: group.bytes,
                location: origin + offset,
                releases,
                visibility,
            })
            .map_err(|problem| (lane, problem))?;
        }
        if region.space == Space::Global {
            let direction = match self.instruction.op {
                Op::Load(_) => Direction::Read,
                Op::Store(_) => Direction::Write,
                _ => Direction::Update,
            };
            cost.traffic += machine
                .global
                .cache
                .access(origin, sectors.touched(), direction);
        }
        Ok(())
    }

    pub(super) fn load<const N: usize>(&mut self, group: Group) -> Checked<()> {
        let (access, rows) = (*self.access, self.outputs::<N>());
        // One lane can read a kernel's parameter for all.
        let is_uniform =
            group.space == Space::Param && self.instruction.inputs[0].as_register().is_none();
        let mask: Mask = if is_uniform {
            1 << group.first_lane()
        } else {
            group.mask
        };
        self.each_lane(
            Group { mask, ..group },
            #[inline(always)]
            |place| {
                let last = place.check_read(&access)?;
                if let Some(ordering) = access.ordering {
                    place.visibility.read_atomically(
                        place.releases,
                        place.lane,
                        place.location,
                        last,
                        ordering,
                    );
                }
                for (index, row) in (0..).zip(rows) {
                    row.set(
                        place.lane,
                        access.element.extend(
                            place
                                .region
                                .get(place.offset + index * access.element.bytes()),
                        ),
                    );
                }
                Ok(())
            },
        )?;
        for row in rows.iter().filter(|_| is_uniform) {
            let value = row.get(group.first_lane());
            row.fill(group.mask, |_| value);
        }
        *self.polls += u32::from(access.ordering.is_some());
        Ok(())
    }

    pub(super) fn store<const N: usize>(&mut self, group: Group) -> Checked<()> {
        let (ordering, size, values) = (
            self.access.ordering,
            self.access.element.bytes(),
            self.values::<N>(),
        );
        for (_, taint) in values {
            taint
                .used_by(group.mask)
                .map_err(|taint| (group.first_lane(), Problem::Undefined(taint)))?;
        }
        *self.polls = 0;
        self.each_lane(
            group,
            #[inline(always)]
            |place| {
                place.check_write(ordering.is_some())?;
                let Place {
                    lane,
                    region,
                    offset,
                    bytes,
                    location,
                    releases,
                    visibility,
                } = place;
                for (index, (row, _)) in (0..).zip(values) {
                    region.set(offset + index * size, size, row.get(lane));
                }
                let stamp = match ordering {
                    None => visibility.stamp(releases, lane),
                    Some(ordering) => {
                        let last = region.stamps(offset, size).next().unwrap_or(Stamp::NEVER);
                        visibility.write_atomically(releases, lane, location, last, ordering, false)
                    }
                };
                region.stamp(offset, bytes, stamp);
                Ok(())
            },
        )
    }

    pub(super) fn atomic(&mut self, group: Group, update: Update) -> Checked<()> {
        let (access, [(b, _), (c, _)]) = (*self.access, self.values());
        let (element, ordering) = (
            access.element,
            access.ordering.expect("atomics are decoded with one"),
        );
        let output = self.instruction.outputs[0]
            .as_register()
            .map(|_| self.outputs::<1>()[0]);
        let mut has_changed = false;
        self.each_lane(
            group,
            #[inline(always)]
            |place| {
                let last = place.check_read(&access)?;
                let Place {
                    lane,
                    region,
                    offset,
                    bytes,
                    location,
                    releases,
                    visibility,
                } = place;
                let old = element.extend(region.get(offset));
                let new = updated(
                    update,
                    element,
                    old,
                    element.extend(b.get(lane)),
                    element.extend(c.get(lane)),
                );
                // `red` gives no value, so it cannot acquire.
                if let Some(output) = output {
                    output.set(lane, old);
                    visibility.read_atomically(releases, lane, location, last, ordering);
                }
                if let Some(new) = new {
                    has_changed |= new != old;
                    region.set(offset, bytes, new);
                    region.stamp(
                        offset,
                        bytes,
                        visibility.write_atomically(releases, lane, location, last, ordering, true),
                    );
                }
                Ok(())
            },
        )?;
        *self.polls = if has_changed { 0 } else { *self.polls + 1 };
        Ok(())
    }
}

impl Place<'_> {
    #[inline(always)]
    fn check_write(&self, is_atomic: bool) -> Result<(), Problem> {
        for stamp in self.region.stamps(self.offset, self.bytes) {
            if let Some(writer) = self.releases.writer(stamp)
                && !self
                    .visibility
                    .may_access(self.releases, self.lane, is_atomic, writer, stamp)
            {
                return Err(Problem::Race { writer });
            }
        }
        Ok(())
    }

    /// Returns the last write.
    #[inline(always)]
    fn check_read(&self, access: &Access) -> Result<Stamp, Problem> {
        let mut last = Stamp::NEVER;
        for stamp in self.region.stamps(self.offset, self.bytes) {
            if stamp == Stamp::NEVER {
                return Err(Problem::NeverWritten);
            }
            if let Some(writer) = self.releases.writer(stamp)
                && stamp != last
                && (access.non_coherent
                    || !self.visibility.may_access(
                        self.releases,
                        self.lane,
                        access.ordering.is_some(),
                        writer,
                        stamp,
                    ))
            {
                return Err(Problem::Race { writer });
            }
            last = stamp;
        }
        Ok(last)
    }
}

/// What an atomic writes, if anything.
fn updated(update: Update, of: Type, old: u64, b: u64, c: u64) -> Option<u64> {
    Some(match update {
        Update::And => old & b,
        Update::Or => old | b,
        Update::Xor => old ^ b,
        Update::Add => old.wrapping_add(b),
        Update::Increment if old >= b => 0,
        Update::Increment => old + 1,
        Update::Decrement if old == 0 || old > b => b,
        Update::Decrement => old - 1,
        Update::Min if of.less(old, b) => old,
        Update::Max if of.less(b, old) => old,
        Update::Min | Update::Max | Update::Exchange => b,
        Update::CompareAndSwap => return (old == b).then_some(c),
    })
}
