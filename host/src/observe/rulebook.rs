//! The observer's instructions. Each call has a frame of slots, which begins with its arguments.

use trs_kernels::{Builtin, Symbol, Term};
use trs_lang::{Core, System};

/// An index into the frame.
pub type FrameSlot = u32;
/// An index into [`Rulebook::directives`].
pub type DirectiveIndex = u32;

#[derive(Clone, Copy, Debug)]
pub enum Directive {
    /// Calls the next symbol of the input term, or ends the run.
    Input,
    /// Checks the head of a value, and lends its arguments to the slots from `args` on.
    Test {
        slot: FrameSlot,
        symbol: Symbol,
        args: FrameSlot,
        arity: u32,
        otherwise: DirectiveIndex,
    },
    TestNumber {
        slot: FrameSlot,
        value: Term,
        otherwise: DirectiveIndex,
    },
    Compare {
        left: FrameSlot,
        right: FrameSlot,
        equal: bool,
        otherwise: DirectiveIndex,
    },
    /// Begins a condition of one of the file's rules.
    Open {
        rule: u32,
    },
    /// Ends that rule's condition of this index, whose sides are ready to be tested.
    Close {
        index: u32,
        left: FrameSlot,
        right: FrameSlot,
    },
    /// Moves on to the sweep in which a value is ready.
    Wait {
        slot: FrameSlot,
    },
    /// Counts a rewrite.
    Fire {
        rule: u32,
    },
    /// Notes that the term has so many more nodes.
    Grow {
        nodes: i32,
    },
    Number {
        value: Term,
        to: FrameSlot,
    },
    Retain {
        slot: FrameSlot,
        references: u32,
    },
    Release {
        slot: FrameSlot,
    },
    Move {
        from: FrameSlot,
        to: FrameSlot,
    },
    /// Like a call, this takes its arguments from `at` on and leaves its result there.
    Build {
        symbol: Symbol,
        at: FrameSlot,
        arity: u32,
    },
    Native {
        operation: Builtin,
        at: FrameSlot,
    },
    Call {
        symbol: Symbol,
        at: FrameSlot,
    },
    TailCall {
        symbol: Symbol,
        at: FrameSlot,
    },
    Return {
        slot: FrameSlot,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Procedure {
    pub entry: DirectiveIndex,
    pub arity: u32,
    pub slots: u32,
}

/// A system's rules as the observer runs them. It serves any number of terms.
pub struct Rulebook<'s> {
    pub system: &'s System,
    pub(super) stuck_heads: Vec<bool>,
    pub(super) core: Core,
    /// The first is [`Directive::Input`].
    pub(super) directives: Vec<Directive>,
    /// By symbol.
    pub(super) procedures: Vec<Procedure>,
    /// By equation and variable: the slot that holds its value when the rule fires.
    pub(super) bindings: Vec<Vec<Option<FrameSlot>>>,
}
