//! Loads, stores and atomics: sorts a warp's lanes by the memory that they address, and explains faults.

mod common;
mod private;

use super::Launch;
use super::calls::Frame;
use super::special::Position;
use super::undefined::{Taint, Undefined};
use crate::error::{Code, Fault, Faulty};
use crate::memory::{self, Local};
use crate::program::{Access, Instruction, Op, Space};
use crate::race::Visibility;
use crate::registers::{Mask, Registers, Row, lanes_where};

/// One instruction of one warp.
pub(super) struct Transfer<'t, 'a> {
    pub launch: &'t mut Launch<'a>,
    pub instruction: &'t Instruction,
    pub access: &'t Access,
    pub registers: &'t Registers<'t>,
    pub frame: &'t Frame<'a>,
    pub position: &'t Position,
    pub local: &'t mut Local,
    pub visibility: &'t mut Visibility,
    pub undefined: &'t mut Undefined,
    /// Atomic reads since the warp last changed memory.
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

/// A problem comes with its lane.
type Checked<T> = Result<T, (usize, Problem)>;

/// Lanes whose addresses are all in one window.
#[derive(Clone, Copy)]
struct Group<'t> {
    mask: Mask,
    space: Space,
    bases: &'t Row,
    /// Turns a base into an offset in the window.
    displacement: u64,
    /// An address of shared memory may be in a 32-bit register.
    address_bits: u64,
    /// The address of the allocation, if the space has several.
    origin: u64,
    bytes: u64,
}

impl Group<'_> {
    fn first_lane(&self) -> usize {
        self.mask.trailing_zeros() as usize
    }

    #[inline(always)]
    fn offset(&self, lane: usize) -> u64 {
        self.bases.get(lane).wrapping_add(self.displacement) & self.address_bits
    }

    /// A lane's offset, if it is aligned and inside `size` bytes.
    #[inline(always)]
    fn checked_offset(&self, lane: usize, size: u64) -> Checked<u64> {
        match self.offset(lane) {
            offset if offset & (self.bytes - 1) != 0 => Err((lane, Problem::Misaligned)),
            offset if offset | (self.bytes - 1) >= size => Err((lane, Problem::OutOfBounds)),
            offset => Ok(offset),
        }
    }
}

impl<'t> Transfer<'t, '_> {
    /// Returns whether other threads could tell when this happens.
    #[inline(never)]
    pub fn run(&mut self, mut mask: Mask) -> Faulty<bool> {
        let mut is_visible = false;
        while mask != 0 {
            let group = self.first_group(mask);
            mask &= !group.mask;
            is_visible |= matches!(group.space, Space::Global | Space::Shared);
            match self.access.length {
                1 => self.transfer::<1>(group),
                2 => self.transfer::<2>(group),
                _ => self.transfer::<4>(group),
            }
            .map_err(|(lane, problem)| {
                self.explain(
                    problem,
                    lane,
                    group.space,
                    group.origin.wrapping_add(group.offset(lane)),
                )
            })?;
        }
        Ok(is_visible)
    }

    #[inline(always)]
    fn first_group(&self, mask: Mask) -> Group<'t> {
        let (space, displacement) = (self.access.space, i64::from(self.access.offset) as u64);
        let bases = self.registers.row(self.instruction.inputs[0]);
        let address_bits = if space == Space::Shared {
            u32::MAX.into()
        } else {
            u64::MAX
        };
        let mut group = Group {
            mask,
            space,
            bases,
            displacement,
            address_bits,
            origin: 0,
            bytes: self.access.bytes(),
        };
        if matches!(space, Space::Generic | Space::Global | Space::Const) {
            let window = memory::window_around(group.offset(group.first_lane()));
            group.mask = lanes_where(mask, |lane| {
                memory::window_around(group.offset(lane)) == window
            });
            group.displacement = displacement.wrapping_sub(window);
            if space == Space::Generic {
                group.space = memory::space_at(window);
            }
            group.origin = window - memory::window(group.space);
        }
        group
    }

    #[inline(always)]
    fn transfer<const N: usize>(&mut self, group: Group) -> Checked<()> {
        match (self.instruction.op, group.space) {
            (Op::Load(_), Space::Local) => self.load_local::<N>(group),
            (Op::Load(_), _) => self.load::<N>(group),
            (Op::Store(_), Space::Local) => self.store_local::<N>(group),
            (Op::Store(_), _) => self.store::<N>(group),
            (Op::Atomic(_, update), Space::Global | Space::Shared) => self.atomic(group, update),
            _ => Err((group.first_lane(), Problem::WrongSpace)),
        }
    }

    #[inline(always)]
    fn outputs<const N: usize>(&self) -> [&'t Row; N] {
        std::array::from_fn(|index| self.registers.row(self.instruction.outputs[index]))
    }

    #[inline(always)]
    fn values<const N: usize>(&self) -> [(&'t Row, Taint); N] {
        std::array::from_fn(|index| {
            let slot = self.instruction.inputs[index + 1];
            (
                self.registers.row(slot),
                self.undefined.get(self.frame, slot),
            )
        })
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
