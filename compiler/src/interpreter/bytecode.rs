//! Decision trees laid out flat, with their registers in frames on one stack.

use trs_kernels::{Builtin, Stride, Symbol, Term};

use super::switch::{Arms, Transfer};

/// An index into a frame. Parameters come first.
pub type Slot = u32;
/// An index into the code of the whole program.
pub type Address = u32;

/// In the place of a slot: the value is the function's result.
pub const RESULT: Slot = Slot::MAX;

/// What a caller needs to know of a function.
#[derive(Clone, Copy, Default)]
pub struct Routine {
    pub entry: Address,
    /// Its slots, with those in which it gathers arguments.
    pub frame: u32,
    /// What one round asks of the machine.
    pub words: u32,
    /// The most nodes and calls that one round makes.
    pub nodes: u32,
}

/// The slots of some arguments, and the free slot from which on they are gathered.
pub struct Arguments {
    pub slots: Box<[Slot]>,
    /// The first slots again, filled up with the very first, to be gathered without a loop.
    pub few: [Slot; Self::FEW],
    pub at: Slot,
}

impl Arguments {
    pub const FEW: usize = 3;

    /// They take [`Self::FEW`] slots from `at` on, or more.
    pub fn new(slots: Box<[Slot]>, at: Slot) -> Self {
        let few = std::array::from_fn(|index| *slots.get(index).or(slots.first()).unwrap_or(&at));
        Self { slots, few, at }
    }
}

/// Most make a value for the slot that they name first.
// A tag of its own is quicker to dispatch on than a niche.
#[repr(u8)]
pub enum Instruction {
    Literal(Slot, Term),
    /// A constant of a plain program, which the machine makes.
    Constant(Slot, Symbol),
    Copy(Slot, Slot),
    Arg {
        to: Slot,
        term: Slot,
        symbol: Symbol,
        index: u32,
    },
    /// A node of two arguments that is never packed.
    Pair(Slot, Symbol, [Slot; 2]),
    /// A constructor of one argument, and how to pack it.
    Wrap(Slot, Symbol, Slot, Option<Box<Transfer>>),
    Build(Slot, Symbol, Arguments),
    /// The callee's frame starts at its arguments, after the way back. A tail call that gathers
    /// them at slot 0 takes this frame over. The routine is filled in once all are assembled.
    Call(Slot, Symbol, Arguments, Routine),
    Defer(Slot, Symbol, Arguments),
    Native(Slot, Builtin, [Slot; 2]),
    Fill(Slot, [Slot; 4]),
    Counted(Slot),
    CountedSince(Slot, Slot),
    Tally(Slot, Slot),
    Tallied(Slot, Slot),
    /// Gives a value, inside the function's chain, as the result.
    CloseChain(Slot),

    Switch {
        on: Slot,
        arms: Arms,
        otherwise: Address,
    },
    JumpIfReady(Box<[Slot]>, Address),
    Jump(Address),
    Count(u64),
    Recount(Slot),
    /// Each move is from a slot, to a slot.
    Leap {
        moves: Box<[(Slot, Slot, Stride)]>,
        counts: bool,
    },
    OpenChain,
    /// The hole is gathered from any slot.
    Extend {
        symbol: Symbol,
        hole: u32,
        args: Arguments,
    },
    /// Makes moves, each from a slot to a slot, and goes back to `start` if the machine gives leave.
    /// Otherwise, or if one of the values is pending, what follows defers the call.
    Repeat {
        moves: Box<[(Slot, Slot)]>,
        start: Address,
        words: u32,
    },
    Unreachable,
}
