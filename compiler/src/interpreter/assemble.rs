//! From a decision tree to its instructions.

use rustc_hash::FxHashMap;
use trs_kernels::{DEFER_WORDS, Symbol, Term};

use super::bytecode::{Address, Arguments, Instruction, RESULT, Routine, Slot};
use super::run::WAY_BACK;
use super::switch::{Arm, Arms, HEAD_MASK, Transfer};
use crate::tree::{Block, Function, Op, Reg, Stmt, Test, deep};
use crate::{Program, Variant};

/// An arm loads arguments up to this index, also those that it does not use.
pub const LOADED_BY_ARM: u32 = 6;

/// Appends the code of a function.
pub fn assemble(
    program: &Program,
    symbol: Symbol,
    function: &Function,
    code: &mut Vec<Instruction>,
) -> Routine {
    // Every statement is taken to defer, and a result to close a chain as well.
    let words = |stmt: &Stmt| match stmt {
        Stmt::Let(_, Op::Arg { .. } | Op::Copy(_)) | Stmt::Switch { .. } | Stmt::Fire(_) => 0,
        _ => {
            let mut words = u64::from(DEFER_WORDS) + u64::from(matches!(stmt, Stmt::Extend { .. }));
            stmt.each_use(|_| words += 1);
            words + u64::from(stmt.is_exit()) * u64::from(4 + DEFER_WORDS)
        }
    };
    let narrow = |number| u32::try_from(number).expect("the size of a file bounds that of a rule");
    let (body, arity, entry) = (&function.body, function.params.len() as Slot, code.len());
    let has_chain = body.any(|stmt| matches!(stmt, Stmt::Extend { .. }));
    code.extend(has_chain.then_some(Instruction::OpenChain));
    let mut assembler = Assembler {
        program,
        symbol,
        has_chain,
        start: code.len() as Address,
        routine: Routine {
            entry: entry as Address,
            frame: arity,
            words: narrow(body.heaviest_path(0, &words) + u64::from(arity)),
            nodes: narrow(body.heaviest_path(0, &|stmt| stmt.makes_node().into())),
        },
        slots: function.params.iter().copied().zip(0..).collect(),
        code,
    };
    assembler.block(body, arity);
    let routine = assembler.routine;
    skip_jumps(code, entry);
    routine
}

struct Assembler<'a> {
    program: &'a Program,
    symbol: Symbol,
    has_chain: bool,
    /// Of the function's loop.
    start: Address,
    routine: Routine,
    slots: FxHashMap<Reg, Slot>,
    code: &'a mut Vec<Instruction>,
}

impl Assembler<'_> {
    fn take_slots(&mut self, count: usize, free: &mut Slot) -> Slot {
        *free += count as Slot;
        self.routine.frame = self.routine.frame.max(*free);
        *free - count as Slot
    }

    fn assign(&mut self, reg: Reg, free: &mut Slot) -> Slot {
        let slot = self.take_slots(1, free);
        self.slots.insert(reg, slot);
        slot
    }

    fn all(&self, regs: &[Reg]) -> Box<[Slot]> {
        regs.iter().map(|reg| self.slots[reg]).collect()
    }

    fn arguments(&mut self, slots: Box<[Slot]>, mut free: Slot) -> Arguments {
        let room = WAY_BACK as usize + slots.len().max(Arguments::FEW);
        Arguments::new(slots, self.take_slots(room, &mut free) + WAY_BACK)
    }

    fn here(&self) -> Address {
        self.code.len() as Address
    }

    /// Leaves room for an instruction whose target is not known yet.
    fn reserve(&mut self) -> usize {
        self.code.push(Instruction::Unreachable);
        self.code.len() - 1
    }

    fn block(&mut self, block: &[Stmt], mut free: Slot) {
        for (index, stmt) in block.iter().enumerate() {
            let instruction = match stmt {
                Stmt::Let(reg, op) => {
                    let to = self.assign(*reg, &mut free);
                    self.value(to, op, free)
                }
                Stmt::Switch {
                    on,
                    arms,
                    otherwise,
                } => {
                    deep(|| self.switch(*on, arms, otherwise, free));
                    continue;
                }
                // A repeat sees for itself whether an argument is pending.
                Stmt::IfPending { regs, .. } if matches!(block.get(index + 1), Some(Stmt::Repeat(args)) if args == regs) =>
                {
                    continue;
                }
                Stmt::IfPending { regs, then } => {
                    let (jump, slots) = (self.reserve(), self.all(regs));
                    self.block(then, free);
                    self.code[jump] = Instruction::JumpIfReady(slots, self.here());
                    continue;
                }
                Stmt::Fire(_) => Instruction::Count(1),
                Stmt::Count(rewrites) => Instruction::Count(*rewrites),
                Stmt::Recount(reg) => Instruction::Recount(self.slots[reg]),
                Stmt::Leap { moves, rule } => {
                    let moves = (moves.iter()).map(|it| {
                        (
                            self.slots[&it.from],
                            self.assign(it.to, &mut free),
                            it.stride,
                        )
                    });
                    Instruction::Leap {
                        moves: moves.collect(),
                        counts: rule.is_some(),
                    }
                }
                &Stmt::Extend {
                    symbol,
                    ref args,
                    hole,
                } => {
                    let mut slots = self.all(args).into_vec();
                    slots.insert(hole, 0);
                    let (hole, args) = (hole as u32, self.arguments(slots.into(), free));
                    Instruction::Extend { symbol, hole, args }
                }
                Stmt::Repeat(args) => {
                    let (moves, start, words) =
                        (self.moves(args, free), self.start, self.routine.words);
                    self.code.push(Instruction::Repeat {
                        moves,
                        start,
                        words,
                    });
                    self.result(free, |this, to| {
                        let params = (0..args.len() as Slot).collect();
                        Instruction::Defer(to, this.symbol, this.arguments(params, free + 1))
                    })
                }
                Stmt::Return(op) => self.result(free, |this, to| this.value(to, op, free + 1)),
                Stmt::Unreachable => Instruction::Unreachable,
            };
            self.code.push(instruction);
        }
    }

    /// The last instruction of a path. It may take one more slot.
    fn result(
        &mut self,
        mut free: Slot,
        value: impl FnOnce(&mut Self, Slot) -> Instruction,
    ) -> Instruction {
        if !self.has_chain {
            return value(self, RESULT);
        }
        let inside = self.take_slots(1, &mut free);
        let value = value(self, inside);
        self.code.push(value);
        Instruction::CloseChain(inside)
    }

    /// Gives the parameters new values. One that an earlier move would overwrite is saved first.
    fn moves(&mut self, args: &[Reg], mut free: Slot) -> Box<[(Slot, Slot)]> {
        let (sources, mut saves, mut moves) = (self.all(args), Vec::new(), Vec::new());
        for (to, &from) in (0..).zip(&sources).filter(|&(to, &from)| to != from) {
            if from < to && sources[from as usize] != from {
                let saved = self.take_slots(1, &mut free);
                saves.push((from, saved));
                moves.push((saved, to));
            } else {
                moves.push((from, to));
            }
        }
        [saves, moves].concat().into()
    }

    fn switch(&mut self, on: Reg, arms: &[(Test, Block)], otherwise: &Block, free: Slot) {
        let (switch, mut ways, mut jumps) = (self.reserve(), Vec::new(), Vec::new());
        for (test, block) in arms {
            ways.push(self.arm(*test, on, block, free));
            if !block.exits() {
                jumps.push(self.reserve());
            }
        }
        self.code[switch] = Instruction::Switch {
            on: self.slots[&on],
            arms: Arms::new(ways),
            otherwise: self.here(),
        };
        self.block(otherwise, free);
        for jump in jumps {
            self.code[jump] = Instruction::Jump(self.here());
        }
    }

    fn arm(&mut self, test: Test, on: Reg, mut block: &[Stmt], mut free: Slot) -> Arm {
        let (key, mask) = match test {
            Test::Literal(term) => (term, u64::MAX),
            Test::Head(symbol) => (Term::immediate(symbol, 0), HEAD_MASK),
            Test::Same => (Term::TRUE, HEAD_MASK),
        };
        let (first, mut loads) = (free, 0);
        while let [Stmt::Let(reg, Op::Arg { term, index, .. }), rest @ ..] = block
            && *term == on
            && *index < LOADED_BY_ARM as usize
        {
            self.slots.insert(*reg, first + *index as Slot);
            (block, loads) = (rest, loads.max(index + 1));
        }
        self.take_slots(loads, &mut free);
        let packed = self.program.layout.packed(key.head());
        let fields = packed.iter().flat_map(|packed| {
            let fields = packed.fields.iter().take(loads);
            fields.map(|&field| Transfer::out_of(field, packed.end.is_some()))
        });
        let fields = fields.collect();
        let (fires, next) = (matches!(block.first(), Some(Stmt::Fire(_))), self.here());
        self.block(&block[fires.into()..], free);
        Arm {
            key: key.0,
            mask,
            loads: loads as u32,
            first,
            rewrites: fires.into(),
            next,
            fields,
        }
    }

    fn value(&mut self, to: Slot, op: &Op, free: Slot) -> Instruction {
        let slots = self.all(op.uses());
        match *op {
            Op::Literal(term) if self.program.variant() == Variant::Plain && !term.is_small() => {
                Instruction::Constant(to, term.head())
            }
            Op::Literal(term) => Instruction::Literal(to, term),
            Op::Copy(_) => Instruction::Copy(to, slots[0]),
            Op::Arg { symbol, index, .. } => Instruction::Arg {
                to,
                term: slots[0],
                symbol,
                index: index as u32,
            },
            Op::Build(symbol, _) => match (&slots[..], self.program.layout.packed(symbol)) {
                (&[only], packed) => {
                    let packing =
                        packed.map(|it| Transfer::into(it.fields[0], it.end.is_some(), symbol));
                    Instruction::Wrap(to, symbol, only, packing.map(Box::new))
                }
                (&[left, right], None) => Instruction::Pair(to, symbol, [left, right]),
                _ => Instruction::Build(to, symbol, self.arguments(slots, free)),
            },
            Op::Call(symbol, _) if to == RESULT && is_gathered_in_place(&slots) => {
                self.take_slots(slots.len().max(Arguments::FEW), &mut 0);
                Instruction::Call(to, symbol, Arguments::new(slots, 0), Routine::default())
            }
            Op::Call(symbol, _) => {
                Instruction::Call(to, symbol, self.arguments(slots, free), Routine::default())
            }
            Op::Defer(symbol, _) => Instruction::Defer(to, symbol, self.arguments(slots, free)),
            Op::Native(op, _) => Instruction::Native(to, op, [slots[0], slots[slots.len() - 1]]),
            Op::Fill(regs) => Instruction::Fill(to, regs.map(|reg| self.slots[&reg])),
            Op::Counted => Instruction::Counted(to),
            Op::CountedSince(_) => Instruction::CountedSince(to, slots[0]),
            Op::Tally(_) => Instruction::Tally(to, slots[0]),
            Op::Tallied(_) => Instruction::Tallied(to, slots[0]),
        }
    }
}

/// Whether copying these slots to 0, 1 and so on overwrites none that is still to be read.
fn is_gathered_in_place(slots: &[Slot]) -> bool {
    (0..)
        .zip(slots)
        .all(|(to, &from)| from >= to || slots[from as usize] == from)
}

/// Points each jump and switch from `entry` on past the jumps that it lands on. All go forwards.
fn skip_jumps(code: &mut [Instruction], entry: usize) {
    for index in (entry..code.len()).rev() {
        let (instruction, later) = code[index..].split_first_mut().expect("it is in range");
        let skip = |target: &mut Address| {
            if let Some(Instruction::Jump(further)) = later.get(*target as usize - index - 1) {
                *target = *further;
            }
        };
        match instruction {
            Instruction::Jump(target) => skip(target),
            Instruction::Switch {
                arms, otherwise, ..
            } => {
                let targets = arms.all.iter_mut().map(|arm| &mut arm.next);
                targets.chain([otherwise]).for_each(skip);
            }
            _ => {}
        }
    }
}
