//! Finds the register or constant behind an operand.

use super::Symbol;
use super::builder::{Builder, Decoded, Home};
use super::integer::{ADD, NOT_PREDICATE};
use crate::device;
use crate::program::{Op, Space, Special};
use crate::registers::Slot;
use crate::syntax::{Declaration, Operand};

impl<'a> Builder<'a> {
    pub fn output(&mut self, operand: &Operand<'a>) -> Decoded<Slot> {
        match *operand {
            Operand::Name("_") => Some(self.temporary()),
            Operand::Name(name) => self.register(name),
            _ => None,
        }
        .ok_or_else(|| "the destination is not a declared register".to_owned())
    }

    /// `d|p`, where the second is optional.
    pub fn output_pair(&mut self, operand: &Operand<'a>) -> Decoded<[Slot; 2]> {
        Ok(match operand {
            Operand::Pair(pair) => [self.output(&pair[0])?, self.output(&pair[1])?],
            _ => [self.output(operand)?, Slot::NONE],
        })
    }

    pub fn input(&mut self, operand: &Operand<'a>) -> Decoded<Slot> {
        match *operand {
            Operand::Number(value) => Ok(self.constant(value)),
            Operand::Name(name) => self.named_input(name),
            Operand::Not(name) => {
                let (predicate, negated) = (self.named_input(name)?, self.temporary());
                self.compute(NOT_PREDICATE, negated, &[predicate]);
                Ok(negated)
            }
            _ => Err("expected a register or a number".to_owned()),
        }
    }

    pub fn inputs(&mut self, operands: &[Operand<'a>]) -> Decoded<Vec<Slot>> {
        operands.iter().map(|operand| self.input(operand)).collect()
    }

    pub fn home(&self, operand: &Operand) -> Option<&Home> {
        let Operand::Name(name) = operand else {
            return None;
        };
        match self.source.lookup(self.scope, name)? {
            (_, Declaration::Variable(index)) => Some(&self.homes[*index]),
            _ => None,
        }
    }

    /// The space of the variable that an operand names, if it names one.
    pub fn space_of(&self, operand: &Operand) -> Option<Space> {
        match (self.home(operand), operand) {
            (Some(Home::Memory(space, _)), _) => Some(*space),
            (None, Operand::Name(name)) if self.source.lookup(self.scope, name).is_none() => {
                match self.symbols.names.get(name)? {
                    Symbol::Address(space, _) => Some(*space),
                    Symbol::DynamicShared => Some(Space::Shared),
                }
            }
            _ => None,
        }
    }

    fn register(&mut self, name: &'a str) -> Option<Slot> {
        let (scope, Declaration::Register) = self.source.lookup(self.scope, name)? else {
            return None;
        };
        if let Some(&slot) = self.registers.get(&(scope, name)) {
            return Some(slot);
        }
        let slot = self.temporary();
        self.registers.insert((scope, name), slot);
        Some(slot)
    }

    fn named_input(&mut self, name: &'a str) -> Decoded<Slot> {
        if let Some(register) = self.register(name) {
            return Ok(register);
        }
        Ok(
            match (
                self.home(&Operand::Name(name)),
                self.symbols.names.get(name),
            ) {
                (Some(&Home::Memory(Space::Local, offset)), _) => {
                    let (base, offset) = (self.special(Special::FrameBase), self.constant(offset));
                    self.compute(ADD, base, &[base, offset]);
                    base
                }
                (Some(&Home::Memory(_, address)), _)
                | (None, Some(&Symbol::Address(_, address))) => self.constant(address),
                (Some(Home::Registers(_)), _) => {
                    return Err(format!("cannot take the address of `{name}`"));
                }
                (None, Some(Symbol::DynamicShared)) => self.special(Special::DynamicSharedBase),
                (None, None) => {
                    self.special(special(name).ok_or_else(|| format!("`{name}` is not defined"))?)
                }
            },
        )
    }

    fn special(&mut self, special: Special) -> Slot {
        let slot = self.temporary();
        self.emit(Op::Special(special), &[slot], &[]);
        slot
    }
}

fn special(name: &str) -> Option<Special> {
    if let Some((vector, axis)) = name.split_once('.') {
        let axis = ["x", "y", "z"].iter().position(|&known| known == axis)?;
        return match vector {
            "%tid" => Some(Special::Thread(axis)),
            "%ntid" => Some(Special::BlockSize(axis)),
            "%ctaid" => Some(Special::Block(axis)),
            "%nctaid" => Some(Special::GridSize(axis)),
            _ => None,
        };
    }
    Some(match name {
        "%laneid" => Special::PerLane(|lane| lane),
        "%lanemask_eq" => Special::PerLane(|lane| 1 << lane),
        "%lanemask_lt" => Special::PerLane(|lane| !(u32::MAX << lane)),
        "%lanemask_le" => Special::PerLane(|lane| !(!1 << lane)),
        "%lanemask_gt" => Special::PerLane(|lane| !1 << lane),
        "%lanemask_ge" => Special::PerLane(|lane| u32::MAX << lane),
        "WARP_SZ" => Special::PerLane(|_| 32),
        "%nwarpid" => Special::PerLane(|_| device::MAX_THREADS / 32),
        "%nsmid" => Special::Multiprocessors,
        "%warpid" => Special::Warp,
        "%smid" => Special::Multiprocessor,
        "%clock" | "%clock64" | "%globaltimer" => Special::Clock,
        "%dynamic_smem_size" => Special::DynamicSharedSize,
        _ => return None,
    })
}
