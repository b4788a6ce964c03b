//! Decoded PTX, ready to run.

use rustc_hash::FxHashMap;

use crate::registers::{Mask, Registers, Row, Slot};

pub struct Module {
    pub functions: Vec<Function>,
    /// The address and size of each `.global` and `.const` variable.
    pub variables: FxHashMap<String, (u64, u64)>,
    /// Whether anything in it has the scope `.cta`, which doubles the work of the race check.
    pub uses_block_scope: bool,
}

#[derive(Default)]
pub struct Function {
    pub name: String,
    pub is_kernel: bool,
    pub max_threads: u32,
    /// Ordered so that running the lanes with the lowest index first makes them reconverge.
    pub code: Vec<Instruction>,
    pub constants: Vec<Row>,
    pub register_count: usize,
    pub local_bytes: u64,
    pub shared_bytes: u64,
    /// A kernel's parameters: the offset and size of each.
    pub arguments: Vec<(usize, usize)>,
    /// Any other function's parameters and results, eight bytes to a register.
    pub signature: Signature,
    pub calls: Vec<Signature>,
    pub jump_tables: Vec<Vec<u32>>,
}

#[derive(Default)]
pub struct Signature {
    pub parameters: Vec<Slot>,
    pub results: Vec<Slot>,
}

#[derive(Clone, Copy)]
pub struct Instruction {
    pub op: Op,
    pub guard: Slot,
    pub outputs: [Slot; 4],
    pub inputs: [Slot; 5],
    pub line: u32,
    /// One PTX instruction may become several of these, of which only the first counts.
    pub counts: bool,
}

impl Instruction {
    pub fn new(op: Op, line: u32) -> Self {
        let (guard, outputs, inputs) = (Slot::NONE, [Slot::NONE; 4], [Slot::NONE; 5]);
        Self {
            op,
            guard,
            outputs,
            inputs,
            line,
            counts: false,
        }
    }
}

pub type Compute = fn(&Registers, &Instruction, Mask);

#[derive(Clone, Copy)]
pub enum Op {
    Compute(Compute, Flow),
    Special(Special),
    /// For these three the first input is the address, and the others are values.
    Load(Access),
    Store(Access),
    Atomic(Access, Update),
    Fence(Ordering),
    Jump(u32),
    /// To the first target where the input is true, else to the second.
    Branch([u32; 2]),
    /// Through one of [`Function::jump_tables`].
    Switch(u32),
    /// To the address in the input, with one of [`Function::calls`].
    Call(u32),
    Return,
    Exit,
    Trap,
    Barrier(Reduction),
    /// The first input names the lanes that take part.
    Collective(Collective),
}

/// Which inputs must come from memory that was never written for the result to do so too.
#[derive(Clone, Copy)]
pub enum Flow {
    Any,
    /// For operations that can pack padding beside a good value, or mask it away.
    Every,
    Selected,
}

#[derive(Clone, Copy)]
pub enum Special {
    Thread(usize),
    BlockSize(usize),
    Block(usize),
    GridSize(usize),
    PerLane(fn(u32) -> u32),
    Warp,
    Multiprocessor,
    Multiprocessors,
    Clock,
    ActiveMask,
    FrameBase,
    DynamicSharedBase,
    DynamicSharedSize,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub space: Space,
    pub element: Type,
    pub length: u8,
    pub offset: i32,
    /// Absent for a weak access.
    pub ordering: Option<Ordering>,
    pub non_coherent: bool,
}

impl Access {
    pub fn bytes(&self) -> u64 {
        self.element.bytes() * u64::from(self.length)
    }
}

#[derive(Clone, Copy)]
pub struct Ordering {
    pub acquire: bool,
    pub release: bool,
    pub scope: Scope,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    Block,
    Device,
}

#[derive(Clone, Copy)]
pub enum Update {
    And,
    Or,
    Xor,
    Add,
    Increment,
    Decrement,
    Min,
    Max,
    Exchange,
    CompareAndSwap,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reduction {
    None,
    Count,
    All,
    Any,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collective {
    Barrier,
    Shuffle(Shuffle),
    Ballot,
    All,
    Any,
    Uniform,
    MatchAny(Type),
    MatchAll(Type),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shuffle {
    Up,
    Down,
    Butterfly,
    Index,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Space {
    Generic,
    Global,
    Const,
    Local,
    Shared,
    Param,
}

impl Space {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "global" => Self::Global,
            "const" => Self::Const,
            "local" => Self::Local,
            "shared" | "shared::cta" => Self::Shared,
            "param" | "param::entry" | "param::func" => Self::Param,
            _ => return None,
        })
    }
}

/// An integer type, or with one bit a predicate.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Type {
    pub bits: u8,
    pub signed: bool,
}

impl Type {
    pub const PREDICATE: Self = Self {
        bits: 1,
        signed: false,
    };

    pub fn named(name: &str) -> Option<Self> {
        match name.split_at_checked(1)? {
            ("p", "red") => Some(Self::PREDICATE),
            (kind @ ("b" | "u" | "s"), bits @ ("8" | "16" | "32" | "64")) => Some(Self {
                bits: bits.parse().ok()?,
                signed: kind == "s",
            }),
            _ => None,
        }
    }

    pub fn bytes(self) -> u64 {
        u64::from(self.bits).div_ceil(8)
    }

    /// Takes this type's bits of a register, and extends them to 64.
    #[inline(always)]
    pub fn extend(self, value: u64) -> u64 {
        let unused = 64 - self.bits;
        if self.signed {
            ((value << unused) as i64 >> unused) as u64
        } else {
            value << unused >> unused
        }
    }

    #[inline(always)]
    pub fn less(self, a: u64, b: u64) -> bool {
        let (a, b) = (self.extend(a), self.extend(b));
        if self.signed || self.bits < 64 {
            (a as i64) < b as i64
        } else {
            a < b
        }
    }
}
