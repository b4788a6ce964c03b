//! The registers of a warp, and work on all their active lanes at once.
//!
//! The bits of a register beyond its declared width are arbitrary: whoever reads it drops them.

use std::array;
use std::cell::Cell;

use crate::program::Instruction;

/// A set of lanes.
pub type Mask = u32;

/// With up to this many active lanes, visiting each is quicker than computing all 32.
const FEW_LANES: u32 = 6;

#[inline(always)]
pub fn lanes(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % 32);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

#[inline(always)]
pub fn lanes_where(mask: Mask, mut test: impl FnMut(usize) -> bool) -> Mask {
    lanes(mask).fold(0, |found, lane| found | Mask::from(test(lane)) << lane)
}

/// Names a register of the current frame, or a constant of its function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Slot(u32);

impl Slot {
    pub const NONE: Self = Self(u32::MAX);
    const CONSTANT: u32 = 1 << 31;

    pub fn register(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn constant(index: usize) -> Self {
        Self(index as u32 | Self::CONSTANT)
    }

    #[inline(always)]
    pub fn as_register(self) -> Option<usize> {
        (self.0 < Self::CONSTANT).then_some(self.0 as usize)
    }
}

/// One register in every lane. Cells, since an instruction may write a register that it reads.
#[derive(Clone, Default)]
#[repr(align(64))]
pub struct Row([Cell<u64>; 32]);

impl Row {
    pub fn splat(value: u64) -> Self {
        Self(array::from_fn(|_| Cell::new(value)))
    }

    #[inline(always)]
    pub fn get(&self, lane: usize) -> u64 {
        self.0[lane % 32].get()
    }

    #[inline(always)]
    pub fn set(&self, lane: usize, value: u64) {
        self.0[lane % 32].set(value);
    }

    /// Sets the active lanes. `value` may be called for the others too.
    #[inline(always)]
    pub fn fill(&self, mask: Mask, value: impl Fn(usize) -> u64) {
        if mask.count_ones() <= FEW_LANES {
            return lanes(mask).for_each(|lane| self.set(lane, value(lane)));
        }
        let mut values = [0; 32];
        for (lane, slot) in values.iter_mut().enumerate() {
            *slot = value(lane);
        }
        self.blend(mask, &values);
    }

    #[inline(always)]
    fn blend(&self, mask: Mask, values: &[u64; 32]) {
        for (lane, &value) in values.iter().enumerate() {
            let active = u64::from(mask) & 1 << lane != 0;
            self.set(lane, if active { value } else { self.get(lane) });
        }
    }
}

/// The registers of one frame. A predicate has a mask where another register has a row.
pub struct Registers<'a> {
    pub rows: &'a [Row],
    pub predicates: &'a [Cell<Mask>],
    pub constants: &'a [Row],
}

impl Registers<'_> {
    #[inline(always)]
    pub fn row(&self, slot: Slot) -> &Row {
        let rows = if slot.as_register().is_some() {
            self.rows
        } else {
            self.constants
        };
        &rows[(slot.0 & !Slot::CONSTANT) as usize]
    }

    #[inline(always)]
    pub fn predicate(&self, slot: Slot) -> Mask {
        match slot.as_register() {
            Some(index) => self.predicates[index].get(),
            None if self.row(slot).get(0) == 0 => 0,
            None => Mask::MAX,
        }
    }

    #[inline(always)]
    pub fn set_predicate(&self, slot: Slot, mask: Mask, value: Mask) {
        let cell = &self.predicates[slot.0 as usize];
        cell.set(cell.get() & !mask | value & mask);
    }

    /// Computes a value from the first `N` inputs.
    #[inline(always)]
    pub fn map<const N: usize>(
        &self,
        instruction: &Instruction,
        mask: Mask,
        f: impl Fn([u64; N]) -> u64,
    ) {
        let rows: [&Row; N] = array::from_fn(|index| self.row(instruction.inputs[index]));
        self.row(instruction.outputs[0]).fill(mask, |lane| {
            f(array::from_fn(|index| rows[index].get(lane)))
        });
    }

    /// Computes a predicate from two values.
    #[inline(always)]
    pub fn compare(&self, instruction: &Instruction, mask: Mask, f: impl Fn(u64, u64) -> bool) {
        let (a, b) = (
            self.row(instruction.inputs[0]),
            self.row(instruction.inputs[1]),
        );
        let holds = |lane| f(a.get(lane), b.get(lane));
        let value = if mask.count_ones() <= FEW_LANES {
            lanes_where(mask, holds)
        } else {
            (0..32).fold(0, |found, lane| found | u64::from(holds(lane)) << lane) as Mask
        };
        self.set_predicate(instruction.outputs[0], mask, value);
    }

    /// Computes a predicate from the first `N` inputs, which are predicates.
    #[inline(always)]
    pub fn logic<const N: usize>(
        &self,
        instruction: &Instruction,
        mask: Mask,
        f: impl Fn([Mask; N]) -> Mask,
    ) {
        let inputs = array::from_fn(|index| self.predicate(instruction.inputs[index]));
        self.set_predicate(instruction.outputs[0], mask, f(inputs));
    }

    pub fn select(&self, instruction: &Instruction, mask: Mask) {
        let [a, b, condition, ..] = instruction.inputs;
        let (a, b, condition) = (
            self.row(a),
            self.row(b),
            u64::from(self.predicate(condition)),
        );
        self.row(instruction.outputs[0]).fill(mask, |lane| {
            let (a, b) = (a.get(lane), b.get(lane));
            if condition & 1 << lane != 0 { a } else { b }
        });
    }
}
