//! Decodes the instructions that work on registers alone.

use super::builder::{Builder, Decoded, exactly};
use super::integer::{self, INSERT, MOVE, NOT_PREDICATE, each_lane};
use super::modifiers::Modifiers;
use crate::program::{Compute, Flow, Op, Type};
use crate::registers::Slot;
use crate::syntax::Operand;

const UNKNOWN: &str = "unknown instruction";

impl<'a> Builder<'a> {
    pub fn arithmetic(
        &mut self,
        name: &str,
        modifiers: &mut Modifiers,
        operands: &'a [Operand<'a>],
    ) -> Decoded<()> {
        let of = modifiers.take_type()?;
        match (name, operands) {
            ("mov", [Operand::List(parts), whole]) => self.unpack(of, parts, whole),
            ("mov", [whole, Operand::List(parts)]) => self.pack(of, whole, parts),
            ("cvt", _) => self.convert(of, modifiers.take_type()?, operands),
            ("setp", _) => self.set_predicate(of, modifiers, operands),
            ("selp", _) => {
                let [output, inputs @ ..] = exactly::<4>(operands)?;
                let (output, inputs) = (self.output(output)?, self.inputs(inputs)?);
                let select: Compute =
                    |registers, instruction, mask| registers.select(instruction, mask);
                self.emit(Op::Compute(select, Flow::Selected), &[output], &inputs);
                Ok(())
            }
            (_, [output, inputs @ ..]) => {
                let (output, inputs) = (self.output(output)?, self.inputs(inputs)?);
                let carries_out = modifiers.take("cc");
                if carries_out || matches!(name, "addc" | "subc" | "madc") {
                    return self.with_carry(name, of, modifiers, carries_out, output, &inputs);
                }
                self.operation(&with_mode(name, modifiers), of, output, &inputs)
            }
            _ => Err(UNKNOWN.to_owned()),
        }
    }

    fn operation(&mut self, name: &str, of: Type, output: Slot, inputs: &[Slot]) -> Decoded<()> {
        let (compute, arity) = integer::operation(name, of).ok_or(UNKNOWN)?;
        if inputs.len() != arity {
            return Err(format!("expected {} operands", arity + 1));
        }
        if matches!(name, "and" | "or" | "bfi" | "prmt" | "lop3") {
            self.combine(compute, output, inputs);
        } else {
            self.compute(compute, output, inputs);
        }
        Ok(())
    }

    pub fn extract(&mut self, of: Type, output: Slot, input: Slot, first_bit: u64) -> Decoded<()> {
        let first_bit = self.constant(first_bit);
        self.compute(
            integer::extraction(of).ok_or(UNKNOWN)?,
            output,
            &[input, first_bit],
        );
        Ok(())
    }

    pub fn insert(&mut self, of: Type, into: Slot, field: Slot, first_bit: u64) {
        if first_bit == 0 && of.bits == 64 {
            return self.compute(MOVE, into, &[field]);
        }
        let inputs = [
            field,
            into,
            self.constant(first_bit),
            self.constant(of.bits.into()),
        ];
        self.combine(INSERT, into, &inputs);
    }

    fn convert(&mut self, to: Type, from: Type, operands: &'a [Operand<'a>]) -> Decoded<()> {
        let [output, input] = exactly(operands)?;
        let (output, input) = (self.output(output)?, self.input(input)?);
        if to.bits <= from.bits {
            return self.extract(to, output, input, 0);
        }
        self.extract(from, output, input, 0)?;
        // The register may be wider still, and is then filled as the destination's type says.
        if from.signed && !to.signed {
            self.extract(to, output, output, 0)?;
        }
        Ok(())
    }

    fn unpack(&mut self, of: Type, parts: &[Operand<'a>], whole: &Operand<'a>) -> Decoded<()> {
        let (part_type, whole) = (part_type(of, parts)?, self.input(whole)?);
        for (index, part) in (0..).zip(parts) {
            let part = self.output(part)?;
            self.extract(part_type, part, whole, index * u64::from(part_type.bits))?;
        }
        Ok(())
    }

    fn pack(&mut self, of: Type, whole: &Operand<'a>, parts: &[Operand<'a>]) -> Decoded<()> {
        let (part_type, whole, parts) = (
            part_type(of, parts)?,
            self.output(whole)?,
            self.inputs(parts)?,
        );
        self.compute(MOVE, whole, &parts[..1]);
        for (index, &part) in (0..).zip(&parts).skip(1) {
            self.insert(part_type, whole, part, index * u64::from(part_type.bits));
        }
        Ok(())
    }

    fn set_predicate(
        &mut self,
        of: Type,
        modifiers: &mut Modifiers,
        operands: &'a [Operand<'a>],
    ) -> Decoded<()> {
        let compare = modifiers
            .take_with(|word| integer::comparison(word, of))
            .ok_or(UNKNOWN)?;
        let logic = modifiers.take_any(&["and", "or", "xor"]);
        let operands: &[_] = if logic.is_some() {
            exactly::<4>(operands)?
        } else {
            exactly::<3>(operands)?
        };
        let (outputs, inputs) = (
            self.output_pair(&operands[0])?,
            self.inputs(&operands[1..])?,
        );
        if logic.is_none() && outputs[1] == Slot::NONE {
            self.compute(compare, outputs[0], &inputs);
            return Ok(());
        }
        let results = [self.temporary(), self.temporary()];
        self.compute(compare, results[0], &inputs[..2]);
        self.compute(NOT_PREDICATE, results[1], &results[..1]);
        if let Some(logic) = logic {
            for result in results {
                self.operation(logic, Type::PREDICATE, result, &[result, inputs[2]])?;
            }
        }
        for (output, result) in outputs
            .into_iter()
            .zip(results)
            .filter(|pair| pair.0 != Slot::NONE)
        {
            self.operation("mov", Type::PREDICATE, output, &[result])?;
        }
        Ok(())
    }

    fn with_carry(
        &mut self,
        name: &str,
        of: Type,
        modifiers: &mut Modifiers,
        carries_out: bool,
        output: Slot,
        inputs: &[Slot],
    ) -> Decoded<()> {
        let (name, carry) = match name.strip_suffix('c') {
            Some(name) => (name, self.carry),
            None => (name, self.constant(0)),
        };
        let (a, b) = match (name, inputs) {
            ("add" | "sub", &[a, b]) => (a, b),
            ("mad", &[a, b, c]) => {
                let product = self.temporary();
                self.operation(&with_mode("mul", modifiers), of, product, &[a, b])?;
                (product, c)
            }
            _ => return Err(UNKNOWN.to_owned()),
        };
        let (result, overflow): (Compute, Compute) = if name == "sub" {
            (
                each_lane!(|a, b, borrow| a.wrapping_sub(b).wrapping_sub(borrow)),
                each_lane!(|a, b, borrow, max| (u128::from(a & max)
                    < u128::from(b & max) + u128::from(borrow))
                .into()),
            )
        } else {
            (
                each_lane!(|a, b, carry| a.wrapping_add(b).wrapping_add(carry)),
                each_lane!(|a, b, carry, max| (u128::from(a & max)
                    + u128::from(b & max)
                    + u128::from(carry)
                    > max.into())
                .into()),
            )
        };
        let (carry_out, max) = (self.temporary(), self.constant(u64::MAX >> (64 - of.bits)));
        self.compute(overflow, carry_out, &[a, b, carry, max]);
        self.compute(result, output, &[a, b, carry]);
        if carries_out {
            self.compute(MOVE, self.carry, &[carry_out]);
        }
        Ok(())
    }
}

fn with_mode(name: &str, modifiers: &mut Modifiers) -> String {
    let mut words = vec![name];
    words.extend(std::iter::from_fn(|| {
        modifiers.take_any(&["lo", "hi", "wide", "l", "r", "wrap", "clamp", "shiftamt"])
    }));
    words.join(".")
}

fn part_type(whole: Type, parts: &[Operand]) -> Decoded<Type> {
    match parts.len() {
        count @ (2 | 4) if usize::from(whole.bits) >= 8 * count => Ok(Type {
            bits: whole.bits / count as u8,
            signed: false,
        }),
        _ => Err("expected two or four parts".to_owned()),
    }
}
