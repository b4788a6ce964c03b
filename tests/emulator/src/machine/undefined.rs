//! Follows values that come from local memory that was never written.
//!
//! Loading one is no fault yet, because LLVM copies padding and hoists loads above the tests that guard
//! them. The fault comes when the value decides a branch, forms an address or leaves its thread.

use super::Launch;
use super::calls::Frame;
use crate::error::{Code, Fault};
use crate::program::{Flow, Instruction, Op};
use crate::race::Visibility;
use crate::registers::{Mask, Registers, Slot};

/// The lanes in which a register is undefined, and the line of a load that made it so.
#[derive(Clone, Copy, Default)]
pub struct Taint {
    pub mask: Mask,
    pub line: u32,
}

impl Taint {
    fn within(self, mask: Mask) -> Self {
        Self {
            mask: self.mask & mask,
            ..self
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            mask: self.mask | other.mask,
            line: if other.mask == 0 {
                self.line
            } else {
                other.line
            },
        }
    }

    /// Fails if the value is undefined in one of these lanes.
    pub fn used_by(self, mask: Mask) -> Result<(), Self> {
        if self.mask & mask == 0 {
            Ok(())
        } else {
            Err(self.within(mask))
        }
    }

    pub(super) fn fault(
        self,
        launch: &Launch,
        user: &Instruction,
        visibility: &Visibility,
    ) -> Box<Fault> {
        let what = format!(
            "uses local memory that was never written, which it read at PTX line {}",
            self.line
        );
        launch.fault(
            Code::LaunchFailed,
            user.line,
            visibility.thread_number(self.mask.trailing_zeros() as usize),
            &what,
        )
    }
}

#[derive(Default)]
pub struct Undefined {
    registers: Vec<Taint>,
    tainted: usize,
}

impl Undefined {
    #[inline(always)]
    pub fn exists(&self) -> bool {
        self.tainted != 0
    }

    #[inline(always)]
    pub fn get(&self, frame: &Frame, slot: Slot) -> Taint {
        let taint = slot
            .as_register()
            .and_then(|index| self.registers.get(frame.registers().start + index));
        taint.copied().unwrap_or_default()
    }

    #[inline(always)]
    pub fn set(&mut self, frame: &Frame, slot: Slot, mask: Mask, taint: Taint) {
        let (old, new) = (self.get(frame, slot), taint.within(mask));
        let Some(index) = slot.as_register().filter(|_| old.mask | new.mask != 0) else {
            return;
        };
        let index = frame.registers().start + index;
        self.registers
            .resize(self.registers.len().max(index + 1), Taint::default());
        self.registers[index] = old.within(!mask).or(new);
        self.tainted = self.tainted + usize::from(self.registers[index].mask != 0)
            - usize::from(old.mask != 0);
    }

    /// Checks an instruction's inputs and marks its outputs. `mask` is what its guard leaves of `active`.
    #[inline(never)]
    pub fn follow(
        &mut self,
        frame: &Frame,
        registers: &Registers,
        instruction: &Instruction,
        active: Mask,
        mask: Mask,
    ) -> Result<(), Taint> {
        let input = |index: usize| self.get(frame, instruction.inputs[index]);
        let inputs = || {
            instruction
                .inputs
                .iter()
                .filter(|slot| slot.as_register().is_some())
                .map(|&slot| self.get(frame, slot))
        };
        let any_input = || inputs().fold(Taint::default(), Taint::or);
        self.get(frame, instruction.guard).used_by(active)?;
        let result = match instruction.op {
            Op::Compute(_, Flow::Any) => any_input(),
            Op::Compute(_, Flow::Every) => inputs()
                .reduce(|all, next| all.within(next.mask))
                .unwrap_or_default(),
            Op::Compute(_, Flow::Selected) => {
                let first = registers.predicate(instruction.inputs[2]);
                input(0)
                    .within(first)
                    .or(input(1).within(!first))
                    .or(input(2))
            }
            // A stored value is checked once its address tells whether it leaves the thread,
            // and a shuffled one may be read by nobody.
            Op::Store(_) | Op::Collective(_) => {
                input(0).used_by(mask).map(|()| Taint::default())?
            }
            _ => any_input().used_by(mask).map(|()| Taint::default())?,
        };
        for &output in &instruction.outputs {
            self.set(frame, output, mask, result);
        }
        Ok(())
    }
}
