//! Decodes branches and calls.

use super::builder::{Builder, Decoded, Home};
use super::integer::MOVE;
use super::modifiers::Modifiers;
use crate::program::{Op, Signature};
use crate::registers::Slot;
use crate::syntax::{Declaration, Operand};

impl<'a> Builder<'a> {
    pub fn control(
        &mut self,
        name: &str,
        modifiers: &mut Modifiers,
        operands: &'a [Operand<'a>],
    ) -> Decoded<()> {
        modifiers.take("uni");
        match (name, operands) {
            // After a guard's branch, this is never reached.
            ("bra", _) => self.emit(Op::Jump(self.jump_target(operands)?), &[], &[]),
            ("brx", [index, Operand::Name(table)]) => {
                modifiers.require("idx")?;
                let Some((_, Declaration::BranchTargets(names))) =
                    self.source.lookup(self.scope, table)
                else {
                    return Err(format!("`{table}` is not a list of branch targets"));
                };
                let targets = names
                    .iter()
                    .map(|name| self.label(name))
                    .collect::<Decoded<_>>()?;
                let index = self.input(index)?;
                self.emit(
                    Op::Switch(self.function.jump_tables.len() as u32),
                    &[],
                    &[index],
                );
                self.function.jump_tables.push(targets);
            }
            ("call", [Operand::List(results), rest @ ..]) => self.call(results, rest)?,
            ("call", _) => self.call(&[], operands)?,
            ("ret", []) => self.emit(self.leave(), &[], &[]),
            ("exit", []) => self.emit(Op::Exit, &[], &[]),
            ("trap", []) => self.emit(Op::Trap, &[], &[]),
            // A sleep may last no time at all.
            ("nanosleep", [time]) => {
                modifiers.require("u32")?;
                let (unused, time) = (self.temporary(), self.input(time)?);
                self.compute(MOVE, unused, &[time]);
            }
            _ => return Err("wrong operands".to_owned()),
        }
        Ok(())
    }

    pub fn leave(&self) -> Op {
        if self.source.is_kernel {
            Op::Exit
        } else {
            Op::Return
        }
    }

    pub fn branch(&mut self, guard: &Operand<'a>, [taken, other]: [u32; 2]) -> Decoded<()> {
        let (condition, targets) = match *guard {
            Operand::Not(name) => (self.input(&Operand::Name(name))?, [other, taken]),
            _ => (self.input(guard)?, [taken, other]),
        };
        self.emit(Op::Branch(targets), &[], &[condition]);
        Ok(())
    }

    pub fn jump_target(&self, operands: &[Operand]) -> Decoded<u32> {
        match operands {
            [Operand::Name(name)] => self.label(name),
            _ => Err("expected a label".to_owned()),
        }
    }

    fn label(&self, name: &str) -> Decoded<u32> {
        match self.source.lookup(self.scope, name) {
            Some((_, Declaration::Label(statement))) => Ok(2 * *statement as u32),
            _ => Err(format!("`{name}` is not a label")),
        }
    }

    fn call(&mut self, results: &[Operand], operands: &'a [Operand<'a>]) -> Decoded<()> {
        let (callee, parameters) = match operands {
            [callee, Operand::List(parameters), ..] => (callee, &parameters[..]),
            [callee, ..] => (callee, &[][..]),
            [] => return Err("expected a function".to_owned()),
        };
        let signature = Signature {
            parameters: self.parameter_slots(parameters)?,
            results: self.parameter_slots(results)?,
        };
        let callee = self.input(callee)?;
        self.emit(Op::Call(self.function.calls.len() as u32), &[], &[callee]);
        self.function.calls.push(signature);
        Ok(())
    }

    fn parameter_slots(&self, operands: &[Operand]) -> Decoded<Vec<Slot>> {
        let mut all = Vec::new();
        for operand in operands {
            let Some(Home::Registers(slots)) = self.home(operand) else {
                return Err("expected `.param` variables".to_owned());
            };
            all.extend(slots);
        }
        Ok(all)
    }
}
