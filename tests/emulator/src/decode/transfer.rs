//! Decodes the instructions that concern memory.

use super::builder::{Builder, Decoded, Home, exactly};
use super::integer::ADD;
use super::modifiers::Modifiers;
use crate::memory;
use crate::program::{Access, Compute, Op, Ordering, Space, Type, Update};
use crate::registers::Slot;
use crate::syntax::Operand;

const UPDATES: [(&str, Update); 10] = [
    ("and", Update::And),
    ("or", Update::Or),
    ("xor", Update::Xor),
    ("add", Update::Add),
    ("inc", Update::Increment),
    ("dec", Update::Decrement),
    ("min", Update::Min),
    ("max", Update::Max),
    ("exch", Update::Exchange),
    ("cas", Update::CompareAndSwap),
];

impl<'a> Builder<'a> {
    pub fn transfer(
        &mut self,
        name: &str,
        modifiers: &mut Modifiers,
        operands: &'a [Operand<'a>],
    ) -> Decoded<()> {
        match (name, operands) {
            ("fence" | "membar", []) => {
                self.emit(Op::Fence(modifiers.take_ordering_or(true)), &[], &[])
            }
            ("ld" | "ldu", [values, address]) => self.load(modifiers, values, address)?,
            ("st", [address, values]) => self.store(modifiers, address, values)?,
            ("atom", [output, address, values @ ..]) => {
                let output = self.output(output)?;
                self.atomic(modifiers, output, address, values)?;
            }
            ("red", [address, values @ ..]) => {
                self.atomic(modifiers, Slot::NONE, address, values)?
            }
            ("cvta", [output, input]) => {
                modifiers.require("u64")?;
                let window = memory::window(modifiers.take_space());
                let shift = if modifiers.take("to") {
                    window.wrapping_neg()
                } else {
                    window
                };
                let (output, inputs) = (
                    self.output(output)?,
                    [self.input(input)?, self.constant(shift)],
                );
                self.compute(ADD, output, &inputs);
            }
            ("isspacep", [output, input]) => {
                let window = memory::window(modifiers.take_space());
                let (output, inputs) = (
                    self.output(output)?,
                    [self.input(input)?, self.constant(window)],
                );
                let is_inside: Compute = |registers, instruction, mask| {
                    registers.compare(instruction, mask, |address, window| {
                        memory::window(memory::space_at(address)) == window
                    });
                };
                self.compute(is_inside, output, &inputs);
            }
            _ => return Err("wrong number of operands".to_owned()),
        }
        Ok(())
    }

    fn load(
        &mut self,
        modifiers: &mut Modifiers,
        values: &'a Operand<'a>,
        address: &'a Operand<'a>,
    ) -> Decoded<()> {
        let ordering = modifiers.take_ordering();
        let mut access = Access {
            non_coherent: modifiers.take("nc"),
            ..access(modifiers, ordering)?
        };
        let outputs = elements(values, access)?
            .iter()
            .map(|value| self.output(value))
            .collect::<Decoded<Vec<_>>>()?;
        if let Some(fields) = self.parameter_fields(address, access)? {
            return outputs
                .into_iter()
                .zip(fields)
                .try_for_each(|(output, (slot, bit))| {
                    self.extract(access.element, output, slot, bit)
                });
        }
        let base = self.base(address, &mut access)?;
        self.emit(Op::Load(access), &outputs, &[base]);
        Ok(())
    }

    fn store(
        &mut self,
        modifiers: &mut Modifiers,
        address: &'a Operand<'a>,
        values: &'a Operand<'a>,
    ) -> Decoded<()> {
        let ordering = modifiers.take_ordering();
        let mut access = access(modifiers, ordering)?;
        let mut inputs = self.inputs(elements(values, access)?)?;
        if let Some(fields) = self.parameter_fields(address, access)? {
            for (input, (slot, bit)) in inputs.into_iter().zip(fields) {
                self.insert(access.element, slot, input, bit);
            }
            return Ok(());
        }
        inputs.insert(0, self.base(address, &mut access)?);
        self.emit(Op::Store(access), &[], &inputs);
        Ok(())
    }

    fn atomic(
        &mut self,
        modifiers: &mut Modifiers,
        output: Slot,
        address: &'a Operand<'a>,
        values: &'a [Operand<'a>],
    ) -> Decoded<()> {
        let update = modifiers.choose(&UPDATES)?;
        let ordering = modifiers.take_ordering_or(false);
        let mut access = access(modifiers, Some(ordering))?;
        if access.length > 1 || access.element.bits < 16 {
            return Err("no atomic has this type".to_owned());
        }
        let [first, second] = match update {
            Update::CompareAndSwap => exactly::<2>(values)?.each_ref(),
            _ => [&exactly::<1>(values)?[0]; 2],
        };
        let inputs = [
            self.base(address, &mut access)?,
            self.input(first)?,
            self.input(second)?,
        ];
        self.emit(Op::Atomic(access, update), &[output], &inputs);
        Ok(())
    }

    /// Returns the base of an address, and leaves its offset in `access`.
    fn base(&mut self, address: &'a Operand<'a>, access: &mut Access) -> Decoded<Slot> {
        let Operand::Address(base, offset) = address else {
            return Err("expected an address in brackets".to_owned());
        };
        access.offset =
            i32::try_from(*offset as i64).map_err(|_| "the offset needs more than 32 bits")?;
        if access.space == Space::Generic {
            access.space = self.space_of(base).unwrap_or(Space::Generic);
        }
        self.input(base)
    }

    /// If the address is in a parameter of a call: the register and first bit of each element.
    fn parameter_fields(
        &self,
        address: &Operand,
        access: Access,
    ) -> Decoded<Option<Vec<(Slot, u64)>>> {
        let Operand::Address(base, offset) = address else {
            return Ok(None);
        };
        let Some(Home::Registers(slots)) = self.home(base) else {
            return Ok(None);
        };
        let field = |index: u64| {
            let byte = offset.checked_add(index * access.element.bytes())?;
            let slot = slots.get(byte as usize / 8)?;
            byte.is_multiple_of(access.element.bytes())
                .then_some((*slot, byte % 8 * 8))
        };
        let fields: Option<Vec<_>> = (0..access.length.into()).map(field).collect();
        fields
            .map(Some)
            .ok_or_else(|| "the address is misaligned or outside the parameter".to_owned())
    }
}

fn access(modifiers: &mut Modifiers, ordering: Option<Ordering>) -> Decoded<Access> {
    // Hints to caches change no result.
    while modifiers
        .take_any(&["weak", "ca", "cg", "cs", "lu", "cv", "wb", "wt"])
        .is_some()
    {}
    while modifiers
        .take_with(|word| word.strip_prefix("L1::").or(word.strip_prefix("L2::")))
        .is_some()
    {}
    let element = modifiers.take_type()?;
    if element == Type::PREDICATE {
        return Err("memory holds no predicates".to_owned());
    }
    Ok(Access {
        space: modifiers.take_space(),
        element,
        length: modifiers.choose(&[("v2", 2), ("v4", 4)]).unwrap_or(1),
        offset: 0,
        ordering,
        non_coherent: false,
    })
}

fn elements<'a>(values: &'a Operand<'a>, access: Access) -> Decoded<&'a [Operand<'a>]> {
    let values = match values {
        Operand::List(values) => values,
        value => std::slice::from_ref(value),
    };
    (values.len() == access.length.into())
        .then_some(values)
        .ok_or_else(|| format!("expected {} values", access.length))
}
