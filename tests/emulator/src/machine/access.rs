//! Loads, stores and atomics, with all their checks.

use super::Launch;
use super::calls::Frame;
use super::undefined::{Taint, Undefined};
use super::warp::Position;
use crate::error::{Code, Fault, Faulty};
use crate::memory::{self, Local, Region};
use crate::program::{Access, Instruction, Op, Space, Type, Update};
use crate::race::{Releases, Stamp, Visibility};
use crate::registers::{Mask, Registers, Row, lanes};

/// One instruction of one warp.
pub(super) struct Transfer<'t, 'a> {
    pub launch: &'t mut Launch<'a>,
    pub instruction: &'t Instruction,
    pub access: Access,
    pub registers: &'t Registers<'t>,
    pub frame: &'t Frame<'a>,
    pub position: Position,
    pub local: &'t mut Local,
    pub visibility: &'t mut Visibility,
    pub undefined: &'t mut Undefined,
    pub polls: &'t mut u32,
}

enum Problem {
    Misaligned,
    OutOfBounds,
    WrongSpace,
    NeverWritten,
    Race { writer: u64 },
    Undefined(Taint),
}

/// Bytes that are neither local nor out of bounds.
struct Place<'p> {
    region: &'p mut Region,
    offset: u64,
    /// Tells it from every other place of the launch.
    location: u64,
    releases: &'p mut Releases,
    visibility: &'p mut Visibility,
}

impl Transfer<'_, '_> {
    /// Returns whether other threads could tell when this happens.
    #[inline(never)]
    pub fn run(&mut self, mask: Mask) -> Faulty<bool> {
        match (self.instruction.op, self.access.length) {
            _ if mask == 0 => Ok(()),
            (Op::Atomic(_, update), _) => self.atomic(mask, update),
            (Op::Load(_), 1) => self.load::<1>(mask),
            (Op::Load(_), 2) => self.load::<2>(mask),
            (Op::Load(_), _) => self.load::<4>(mask),
            (_, 1) => self.store::<1>(mask),
            (_, 2) => self.store::<2>(mask),
            _ => self.store::<4>(mask),
        }?;
        self.launch.cost.sectors += self.launch.sectors.take();
        Ok(matches!(
            self.access.space,
            Space::Generic | Space::Global | Space::Shared
        ))
    }

    /// Visits the lanes from `first` on and then those before it, with the space and address of each.
    #[inline(always)]
    fn each_lane(
        &mut self,
        mask: Mask,
        first: u32,
        mut visit: impl FnMut(&mut Self, usize, Space, u64) -> Result<(), Problem>,
    ) -> Faulty<()> {
        let (bases, access) = (self.registers.row(self.instruction.inputs[0]), self.access);
        for lane in lanes(mask.rotate_right(first)).map(|lane| (lane + first as usize) % 32) {
            let address = bases.get(lane).wrapping_add_signed(access.offset.into());
            let (space, address) = match access.space {
                Space::Generic => memory::resolve(address),
                Space::Shared => (Space::Shared, address & 0xffff_ffff),
                space => (space, address),
            };
            let result = if address & (access.bytes() - 1) == 0 {
                visit(self, lane, space, address)
            } else {
                Err(Problem::Misaligned)
            };
            if let Err(problem) = result {
                return Err(self.explain(problem, lane, space, address));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn touch_local(&mut self, lane: usize, address: u64) -> Result<(), Problem> {
        self.launch
            .sectors
            .touch_local(lane, address, self.access.bytes());
        if address.saturating_add(self.access.bytes()) <= self.frame.local().end {
            Ok(())
        } else {
            Err(Problem::OutOfBounds)
        }
    }

    #[inline(always)]
    fn place(&mut self, space: Space, address: u64, writes: bool) -> Result<Place<'_>, Problem> {
        let Launch {
            machine,
            arguments,
            shared,
            releases,
            sectors,
            ..
        } = &mut *self.launch;
        let size = self.access.bytes();
        let (region, offset, location) = if matches!(space, Space::Global | Space::Const) {
            let (region, offset) = machine
                .global
                .find(address, size)
                .ok_or(Problem::OutOfBounds)?;
            if region.space == Space::Global {
                sectors.touch_global(address);
            }
            (region, offset, address)
        } else {
            let region = if space == Space::Shared {
                &mut shared[self.position.seat]
            } else {
                arguments
            };
            if address.saturating_add(size) > region.size {
                return Err(Problem::OutOfBounds);
            }
            (region, address, !(self.position.block << 16 | address))
        };
        if writes && matches!(region.space, Space::Const | Space::Param) {
            return Err(Problem::WrongSpace);
        }
        Ok(Place {
            region,
            offset,
            location,
            releases,
            visibility: self.visibility,
        })
    }

    fn load<const N: usize>(&mut self, mask: Mask) -> Faulty<()> {
        let (access, instruction) = (self.access, self.instruction);
        let (element, size) = (access.element, access.element.bytes());
        let rows: [&Row; N] =
            std::array::from_fn(|index| self.registers.row(instruction.outputs[index]));
        let mut unwritten = [0; N];
        // One lane can read a kernel's parameter for all.
        let is_uniform =
            access.space == Space::Param && instruction.inputs[0].as_register().is_none();
        let first = mask.trailing_zeros();
        self.each_lane(
            if is_uniform { 1 << first } else { mask },
            0,
            |this, lane, space, address| {
                if space == Space::Local {
                    this.touch_local(lane, address)?;
                    for (index, row) in rows.iter().enumerate() {
                        let (value, is_written) =
                            this.local.get(lane, address + index as u64 * size, size);
                        row.set(lane, element.extend(value));
                        unwritten[index] |= Mask::from(!is_written) << lane;
                    }
                    return Ok(());
                }
                let place = this.place(space, address, false)?;
                let last = place.check_read(lane, &access)?;
                if let Some(ordering) = access.ordering {
                    place.visibility.read_atomically(
                        place.releases,
                        lane,
                        place.location,
                        last,
                        ordering,
                    );
                }
                for (index, row) in rows.iter().enumerate() {
                    row.set(
                        lane,
                        element.extend(place.region.get(place.offset + index as u64 * size)),
                    );
                }
                Ok(())
            },
        )?;
        for (index, row) in rows.iter().enumerate() {
            if is_uniform {
                let value = row.get(first as usize);
                row.fill(mask, |_| value);
            }
            self.undefined.set(
                self.frame,
                instruction.outputs[index],
                mask,
                Taint {
                    mask: unwritten[index],
                    line: instruction.line,
                },
            );
        }
        if access.ordering.is_some() {
            *self.polls += 1;
        }
        Ok(())
    }

    fn store<const N: usize>(&mut self, mask: Mask) -> Faulty<()> {
        let (access, size) = (self.access, self.access.element.bytes());
        let values: [(&Row, Taint); N] = std::array::from_fn(|index| {
            let slot = self.instruction.inputs[index + 1];
            (
                self.registers.row(slot),
                self.undefined.get(self.frame, slot),
            )
        });
        *self.polls = 0;
        let first = self.launch.machine.random.u32(..) % 32;
        self.each_lane(mask, first, |this, lane, space, address| {
            if space == Space::Local {
                this.touch_local(lane, address)?;
                for (index, (row, taint)) in (0..).zip(values) {
                    this.local.set(
                        lane,
                        address + index * size,
                        size,
                        row.get(lane),
                        taint.used_by(1 << lane).is_ok(),
                    );
                }
                return Ok(());
            }
            let Place {
                region,
                offset,
                location,
                releases,
                visibility,
            } = this.place(space, address, true)?;
            for (index, (row, taint)) in (0..).zip(values) {
                taint.used_by(1 << lane).map_err(Problem::Undefined)?;
                region.set(offset + index * size, size, row.get(lane));
            }
            let stamp = match access.ordering {
                None => visibility.stamp(releases, lane),
                Some(ordering) => {
                    let last = region.stamps(offset, size).next().unwrap_or(Stamp::NEVER);
                    visibility.write_atomically(releases, lane, location, last, ordering, false)
                }
            };
            region.stamp(offset, size * N as u64, stamp);
            Ok(())
        })
    }

    fn atomic(&mut self, mask: Mask, update: Update) -> Faulty<()> {
        let (access, instruction, registers) = (self.access, self.instruction, self.registers);
        let (element, ordering) = (
            access.element,
            access.ordering.expect("atomics are decoded with one"),
        );
        let (b, c) = (
            registers.row(instruction.inputs[1]),
            registers.row(instruction.inputs[2]),
        );
        let output = instruction.outputs[0]
            .as_register()
            .map(|_| registers.row(instruction.outputs[0]));
        let mut has_changed = false;
        let first = self.launch.machine.random.u32(..) % 32;
        self.each_lane(mask, first, |this, lane, space, address| {
            if space == Space::Local {
                return Err(Problem::WrongSpace);
            }
            let place = this.place(space, address, true)?;
            let last = place.check_read(lane, &access)?;
            let Place {
                region,
                offset,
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
                region.set(offset, element.bytes(), new);
                region.stamp(
                    offset,
                    element.bytes(),
                    visibility.write_atomically(releases, lane, location, last, ordering, true),
                );
            }
            Ok(())
        })?;
        *self.polls = if has_changed { 0 } else { *self.polls + 1 };
        Ok(())
    }

    #[cold]
    fn explain(&self, problem: Problem, lane: usize, space: Space, address: u64) -> Box<Fault> {
        let (code, why) = match problem {
            Problem::Undefined(taint) => {
                return taint.fault(self.launch, self.instruction, self.visibility);
            }
            Problem::Misaligned => (Code::MisalignedAddress, "which is misaligned".to_owned()),
            Problem::OutOfBounds => (Code::IllegalAddress, "which is out of bounds".to_owned()),
            Problem::WrongSpace => (
                Code::InvalidAddressSpace,
                "in a space that does not allow it".to_owned(),
            ),
            Problem::NeverWritten => (Code::LaunchFailed, "which was never written".to_owned()),
            Problem::Race { writer } => {
                let flaw = if self.access.non_coherent {
                    "and `ld.global.nc` may miss that"
                } else {
                    "with no barrier or release and acquire in between"
                };
                (
                    Code::LaunchFailed,
                    format!(
                        "in a race: {} wrote there in this launch, {flaw}",
                        self.launch.name_thread(writer)
                    ),
                )
            }
        };
        let verb = match self.instruction.op {
            Op::Load(_) => "reads",
            Op::Store(_) => "writes",
            _ => "updates",
        };
        let whereabouts = match space {
            Space::Global | Space::Const => self.launch.machine.global.describe(address),
            _ => format!("{space:?} memory").to_lowercase(),
        };
        let what = format!(
            "{verb} {} bytes at {address:#x} ({whereabouts}), {why}",
            self.access.bytes()
        );
        self.launch.fault(
            code,
            self.instruction.line,
            self.visibility.thread_number(lane),
            &what,
        )
    }
}

impl Place<'_> {
    /// Returns the last write.
    #[inline(always)]
    fn check_read(&self, lane: usize, access: &Access) -> Result<Stamp, Problem> {
        let mut last = Stamp::NEVER;
        for stamp in self.region.stamps(self.offset, access.bytes()) {
            if stamp == Stamp::NEVER {
                return Err(Problem::NeverWritten);
            }
            if let Some(writer) = self.releases.writer(stamp)
                && stamp != last
                && (access.non_coherent
                    || !self.visibility.may_read(
                        self.releases,
                        lane,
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
