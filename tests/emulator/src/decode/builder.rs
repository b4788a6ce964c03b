//! Decodes one function, statement by statement.

use rustc_hash::FxHashMap;

use super::modifiers::Modifiers;
use super::{Symbols, layout, place, renumber};
use crate::device;
use crate::error::{Fault, Faulty};
use crate::program::{Compute, Flow, Function, Instruction, Op, Signature, Space};
use crate::registers::{Row, Slot};
use crate::syntax::{self, Operand, Statement};

pub type Decoded<T> = Result<T, String>;

/// Where a variable of a function lives.
#[derive(Clone)]
pub enum Home {
    Memory(Space, u64),
    /// The parameters of calls, eight bytes to a register.
    Registers(Vec<Slot>),
}

pub struct Builder<'a> {
    pub source: &'a syntax::Function<'a>,
    pub symbols: &'a Symbols<'a>,
    pub function: Function,
    pub homes: Vec<Home>,
    pub registers: FxHashMap<(usize, &'a str), Slot>,
    /// The carry flag of `add.cc` and its kin.
    pub carry: Slot,
    constants: FxHashMap<u64, Slot>,
    /// Jumps name labels until `layout` has run. Statement `n` starts at label `2n`, and passes its guard at `2n + 1`.
    labels: Vec<usize>,
    pub scope: usize,
    line: u32,
    guard: Slot,
}

pub fn decode(source: &syntax::Function, symbols: &Symbols) -> Faulty<Function> {
    let max_threads = source
        .max_threads
        .unwrap_or(u64::MAX)
        .min(device::MAX_THREADS.into());
    let mut builder = Builder {
        source,
        symbols,
        function: Function {
            name: source.name.to_owned(),
            is_kernel: source.is_kernel,
            max_threads: max_threads as u32,
            shared_bytes: symbols.shared_bytes,
            register_count: 1,
            ..Function::default()
        },
        homes: Vec::new(),
        registers: FxHashMap::default(),
        carry: Slot::register(0),
        constants: FxHashMap::default(),
        labels: Vec::new(),
        scope: 0,
        line: source.line,
        guard: Slot::NONE,
    };
    builder
        .place_variables()
        .map_err(|message| Fault::invalid_ptx(source.line, &message))?;
    for statement in &source.statements {
        builder.statement(statement).map_err(|message| {
            Fault::invalid_ptx(
                statement.line,
                &format!("`{}`: {message}", statement.opcode),
            )
        })?;
    }
    builder.labels.push(builder.function.code.len());
    builder.emit(builder.leave(), &[], &[]);
    let Builder {
        mut function,
        labels,
        ..
    } = builder;
    layout::arrange(&mut function, &labels);
    renumber::share_registers(&mut function);
    Ok(function)
}

impl<'a> Builder<'a> {
    fn place_variables(&mut self) -> Decoded<()> {
        let source = self.source;
        let mut argument_bytes = 0;
        for (index, variable) in source.variables.iter().enumerate() {
            let home = match variable.space {
                Space::Param if source.is_kernel && source.parameters.contains(&index) => {
                    let offset = place(&mut argument_bytes, variable);
                    self.function
                        .arguments
                        .push((offset as usize, variable.size as usize));
                    Home::Memory(Space::Param, offset)
                }
                Space::Param => Home::Registers(
                    (0..variable.size.div_ceil(8))
                        .map(|_| self.temporary())
                        .collect(),
                ),
                Space::Local => Home::Memory(
                    Space::Local,
                    place(&mut self.function.local_bytes, variable),
                ),
                Space::Shared if source.is_kernel => Home::Memory(
                    Space::Shared,
                    place(&mut self.function.shared_bytes, variable),
                ),
                _ => return Err(format!("`{}` cannot be declared here", variable.name)),
            };
            self.homes.push(home);
        }
        if self.function.local_bytes > device::MAX_LOCAL_PER_THREAD.into()
            || self.function.shared_bytes > device::MAX_SHARED_PER_BLOCK.into()
        {
            return Err(format!(
                "`{}` uses too much local or shared memory",
                source.name
            ));
        }
        let slots = |variables: &[usize]| {
            let of_variable = |&index: &usize| match &self.homes[index] {
                Home::Registers(slots) => slots.clone(),
                Home::Memory(..) => Vec::new(),
            };
            variables.iter().flat_map(of_variable).collect()
        };
        self.function.signature = Signature {
            parameters: slots(&source.parameters),
            results: slots(&source.results),
        };
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement<'a>) -> Decoded<()> {
        (self.scope, self.line) = (statement.scope, statement.line);
        let start = self.function.code.len();
        let label = self.labels.len() as u32;
        let (name, mut modifiers) = Modifiers::split(statement.opcode);
        let (modifiers, operands) = (&mut modifiers, &statement.operands[..]);
        let moves_lanes = matches!(
            name,
            "brx" | "call" | "ret" | "exit" | "bar" | "barrier" | "shfl" | "vote" | "match"
        );
        match &statement.guard {
            Some(guard) if name == "bra" => {
                self.branch(guard, [self.jump_target(operands)?, label + 2])?
            }
            Some(guard) if moves_lanes || name == "trap" => {
                self.branch(guard, [label + 1, label + 2])?
            }
            Some(guard) => self.guard = self.input(guard)?,
            None => {}
        }
        self.labels.extend([start, self.function.code.len()]);
        match name {
            "bra" | "brx" | "call" | "ret" | "exit" | "trap" | "nanosleep" => {
                self.control(name, modifiers, operands)
            }
            "bar" | "barrier" | "shfl" | "vote" | "match" | "activemask" => {
                self.cooperation(name, modifiers, operands)
            }
            "ld" | "ldu" | "st" | "atom" | "red" | "fence" | "membar" | "cvta" | "isspacep" => {
                self.transfer(name, modifiers, operands)
            }
            _ => self.arithmetic(name, modifiers, operands),
        }?;
        self.function.code[start].counts = true;
        self.guard = Slot::NONE;
        modifiers.finish()
    }

    pub fn emit(&mut self, op: Op, outputs: &[Slot], inputs: &[Slot]) {
        let mut instruction = Instruction {
            guard: self.guard,
            ..Instruction::new(op, self.line)
        };
        instruction.outputs[..outputs.len()].copy_from_slice(outputs);
        instruction.inputs[..inputs.len()].copy_from_slice(inputs);
        self.function.code.push(instruction);
    }

    pub fn compute(&mut self, compute: Compute, output: Slot, inputs: &[Slot]) {
        self.emit(Op::Compute(compute, Flow::Any), &[output], inputs);
    }

    /// Like [`Self::compute`], for an operation that may ignore an input or part of one.
    pub fn combine(&mut self, compute: Compute, output: Slot, inputs: &[Slot]) {
        self.emit(Op::Compute(compute, Flow::Every), &[output], inputs);
    }

    pub fn temporary(&mut self) -> Slot {
        self.function.register_count += 1;
        Slot::register(self.function.register_count - 1)
    }

    pub fn constant(&mut self, value: u64) -> Slot {
        *self.constants.entry(value).or_insert_with(|| {
            self.function.constants.push(Row::splat(value));
            Slot::constant(self.function.constants.len() - 1)
        })
    }
}

pub fn exactly<'a, const N: usize>(operands: &'a [Operand<'a>]) -> Decoded<&'a [Operand<'a>; N]> {
    operands
        .try_into()
        .map_err(|_| format!("expected {N} operands"))
}
