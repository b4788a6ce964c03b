//! A decision tree laid out flat, with its registers in a small frame.

use rustc_hash::FxHashMap;
use trs_kernels::{Builtin, DEFER_WORDS, Field, Stride, Symbol, Term};

use crate::tree::{Block, Function, Op, Reg, Stmt, Test, deep};
use crate::{Program, Variant};

/// An index into a frame. Parameters come first.
pub type Slot = u32;
/// An index into [`Routine::code`].
pub type Address = u32;

pub enum Value {
    Literal(Term),
    /// A constant of a plain program, which the machine makes.
    Constant(Symbol),
    Copy(Slot),
    Arg {
        term: Slot,
        symbol: Symbol,
        index: u32,
    },
    Build(Symbol, Box<[Slot]>),
    Call(Symbol, Box<[Slot]>),
    Defer(Symbol, Box<[Slot]>),
    Native(Builtin, Box<[Slot]>),
    Fill([Slot; 4]),
    Counted,
    CountedSince(Slot),
    Tally(Slot),
    Tallied(Slot),
}

/// One argument of a matched term.
pub struct Load {
    pub to: Slot,
    pub index: u32,
    /// Where it is if the term is an immediate.
    pub field: Option<Field>,
}

/// A way out of a switch. It does what the arm starts with, which spares a dispatch for each.
pub struct Arm {
    /// The literal, or the head.
    pub key: u64,
    /// What to take from an immediate's payload for its codes.
    pub carry: u64,
    pub loads: Box<[Load]>,
    pub fires: bool,
    pub next: Address,
}

// A tag of its own is quicker to dispatch on than a niche.
#[repr(u8)]
pub enum Instruction {
    Let(Slot, Value),
    Literal(Slot, Term),
    /// The arms are sorted by key.
    Switch {
        on: Slot,
        literals: Box<[Arm]>,
        heads: Box<[Arm]>,
        otherwise: Address,
    },
    JumpIfReady(Box<[Slot]>, Address),
    Jump(Address),
    Fire,
    Count(u64),
    Recount(Slot),
    /// Each move is from a slot, to a slot.
    Leap {
        moves: Box<[(Slot, Slot, Stride)]>,
        counts: bool,
    },
    Extend {
        symbol: Symbol,
        args: Box<[Slot]>,
        hole: usize,
    },
    Repeat(Box<[Slot]>),
    Return(Value),
    Unreachable,
}

pub struct Routine {
    pub code: Vec<Instruction>,
    /// Where the arguments of a node or call are gathered: past every register.
    pub scratch: usize,
    pub frame: usize,
    /// What one round asks of the machine.
    pub words: u32,
    /// The most nodes and calls that one round makes.
    pub nodes: u32,
}

impl Routine {
    pub fn new(program: &Program, function: &Function) -> Self {
        let mut assembler = Assembler {
            program,
            code: Vec::new(),
            slots: FxHashMap::default(),
            used: 0,
        };
        let mut free = 0;
        function
            .params
            .iter()
            .for_each(|&param| _ = assembler.assign(param, &mut free));
        assembler.block(&function.body, free);
        assembler.skip_jumps();

        let mut widest = 0;
        function
            .body
            .walk(&mut |stmt| widest = widest.max(width(stmt)));
        // Every statement is taken to defer, and a result to close a chain as well.
        let words = |stmt: &Stmt| match stmt {
            Stmt::Let(_, Op::Arg { .. } | Op::Copy(_)) | Stmt::Switch { .. } | Stmt::Fire(_) => 0,
            _ => {
                (width(stmt)
                    + if stmt.is_exit() {
                        4 + DEFER_WORDS as usize
                    } else {
                        0
                    }) as u64
                    + u64::from(DEFER_WORDS)
            }
        };
        let narrow =
            |number| u32::try_from(number).expect("the size of a file bounds that of a rule");
        let scratch = assembler.used as usize;
        Self {
            code: assembler.code,
            scratch,
            frame: scratch + widest,
            words: narrow(function.body.heaviest_path(0, &words) + function.params.len() as u64),
            nodes: narrow(
                function
                    .body
                    .heaviest_path(0, &|stmt| u64::from(makes_node(stmt))),
            ),
        }
    }
}

/// Whether a statement of a plain program takes a node of the paper's store.
pub fn makes_node(stmt: &Stmt) -> bool {
    stmt.op()
        .is_some_and(|op| !matches!(op, Op::Arg { .. } | Op::Copy(_)))
}

fn width(stmt: &Stmt) -> usize {
    let mut width = usize::from(matches!(stmt, Stmt::Extend { .. }));
    stmt.each_use(|_| width += 1);
    width
}

struct Assembler<'a> {
    program: &'a Program,
    code: Vec<Instruction>,
    slots: FxHashMap<Reg, Slot>,
    used: Slot,
}

impl Assembler<'_> {
    fn assign(&mut self, reg: Reg, free: &mut Slot) -> Slot {
        let slot = *free;
        *free += 1;
        self.used = self.used.max(*free);
        self.slots.insert(reg, slot);
        slot
    }

    fn all(&self, regs: &[Reg]) -> Box<[Slot]> {
        regs.iter().map(|reg| self.slots[reg]).collect()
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
        for stmt in block.iter() {
            let instruction = match stmt {
                Stmt::Let(reg, Op::Literal(term))
                    if self.program.variant() == Variant::Optimised =>
                {
                    Instruction::Literal(self.assign(*reg, &mut free), *term)
                }
                Stmt::Let(reg, op) => {
                    let value = self.value(op);
                    Instruction::Let(self.assign(*reg, &mut free), value)
                }
                Stmt::Switch {
                    on,
                    arms,
                    otherwise,
                } => {
                    deep(|| self.switch(*on, arms, otherwise, free));
                    continue;
                }
                Stmt::IfPending { regs, then } => {
                    let (jump, slots) = (self.reserve(), self.all(regs));
                    self.block(then, free);
                    self.code[jump] = Instruction::JumpIfReady(slots, self.here());
                    continue;
                }
                Stmt::Fire(_) => Instruction::Fire,
                Stmt::Count(rewrites) => Instruction::Count(*rewrites),
                Stmt::Recount(reg) => Instruction::Recount(self.slots[reg]),
                Stmt::Leap { moves, rule } => {
                    let moves = moves.iter().map(|one| {
                        (
                            self.slots[&one.from],
                            self.assign(one.to, &mut free),
                            one.stride,
                        )
                    });
                    Instruction::Leap {
                        moves: moves.collect(),
                        counts: rule.is_some(),
                    }
                }
                Stmt::Extend { symbol, args, hole } => Instruction::Extend {
                    symbol: *symbol,
                    args: self.all(args),
                    hole: *hole,
                },
                Stmt::Repeat(args) => Instruction::Repeat(self.all(args)),
                Stmt::Return(op) => Instruction::Return(self.value(op)),
                Stmt::Unreachable => Instruction::Unreachable,
            };
            self.code.push(instruction);
        }
    }

    fn switch(&mut self, on: Reg, arms: &[(Test, Block)], otherwise: &Block, free: Slot) {
        let switch = self.reserve();
        let (mut literals, mut heads, mut jumps) = (Vec::new(), Vec::new(), Vec::new());
        for (test, block) in arms {
            match *test {
                Test::Literal(term) => literals.push(self.arm(term.0, on, block, free)),
                Test::Head(symbol) => heads.push(self.arm(symbol.0.into(), on, block, free)),
                Test::Same => heads.push(self.arm(Term::TRUE.head().0.into(), on, block, free)),
            }
            if !block.exits() {
                jumps.push(self.reserve());
            }
        }
        literals.sort_unstable_by_key(|arm| arm.key);
        heads.sort_unstable_by_key(|arm| arm.key);
        self.code[switch] = Instruction::Switch {
            on: self.slots[&on],
            literals: literals.into(),
            heads: heads.into(),
            otherwise: self.here(),
        };
        self.block(otherwise, free);
        for jump in jumps {
            self.code[jump] = Instruction::Jump(self.here());
        }
    }

    fn arm(&mut self, key: u64, on: Reg, mut block: &[Stmt], mut free: Slot) -> Arm {
        let (mut loads, mut carry) = (Vec::new(), 0);
        while let [
            Stmt::Let(
                reg,
                Op::Arg {
                    term,
                    symbol,
                    index,
                },
            ),
            rest @ ..,
        ] = block
            && *term == on
        {
            let packed = self.program.layout.packed(*symbol);
            carry = packed.is_some_and(|packed| packed.end.is_some()).into();
            loads.push(Load {
                to: self.assign(*reg, &mut free),
                index: *index as u32,
                field: packed.map(|packed| packed.fields[*index]),
            });
            block = rest;
        }
        let (fires, next) = (matches!(block.first(), Some(Stmt::Fire(_))), self.here());
        self.block(&block[fires.into()..], free);
        Arm {
            key,
            carry,
            loads: loads.into(),
            fires,
            next,
        }
    }

    /// Points each jump and switch past the jumps that it lands on. All go forwards.
    fn skip_jumps(&mut self) {
        for index in (0..self.code.len()).rev() {
            let (instruction, later) = self.code[index..]
                .split_first_mut()
                .expect("it is in range");
            let skip = |target: &mut Address| {
                if let Some(Instruction::Jump(further)) = later.get(*target as usize - index - 1) {
                    *target = *further;
                }
            };
            match instruction {
                Instruction::Jump(target) => skip(target),
                Instruction::Switch {
                    literals,
                    heads,
                    otherwise,
                    ..
                } => {
                    let targets = literals.iter_mut().chain(heads).map(|arm| &mut arm.next);
                    targets.chain([otherwise]).for_each(skip);
                }
                _ => {}
            }
        }
    }

    fn value(&self, op: &Op) -> Value {
        let slot = |reg: Reg| self.slots[&reg];
        match op {
            Op::Literal(term) if self.program.variant() == Variant::Plain && !term.is_small() => {
                Value::Constant(term.head())
            }
            Op::Literal(term) => Value::Literal(*term),
            Op::Copy(reg) => Value::Copy(slot(*reg)),
            &Op::Arg {
                term,
                symbol,
                index,
            } => Value::Arg {
                term: slot(term),
                symbol,
                index: index as u32,
            },
            Op::Build(symbol, args) => Value::Build(*symbol, self.all(args)),
            Op::Call(symbol, args) => Value::Call(*symbol, self.all(args)),
            Op::Defer(symbol, args) => Value::Defer(*symbol, self.all(args)),
            Op::Native(op, args) => Value::Native(*op, self.all(args)),
            Op::Fill(regs) => Value::Fill(regs.map(slot)),
            Op::Counted => Value::Counted,
            Op::CountedSince(reg) => Value::CountedSince(slot(*reg)),
            Op::Tally(reg) => Value::Tally(slot(*reg)),
            Op::Tallied(reg) => Value::Tallied(slot(*reg)),
        }
    }
}
