//! The observer's instructions. Each call has a frame of slots, which begins with its arguments.

use trs_kernels::Symbol;

/// An index into the frame.
pub type Slot = u32;
/// An index into [`Code::ops`].
pub type Address = u32;

#[derive(Clone, Copy, Debug)]
pub enum Op {
    /// Calls the next symbol of the input term, or ends the run.
    Input,
    /// Checks the head of a value, and lends its arguments to the slots from `args` on.
    Test {
        slot: Slot,
        symbol: Symbol,
        args: Slot,
        arity: u32,
        otherwise: Address,
    },
    Compare {
        left: Slot,
        right: Slot,
        equal: bool,
        otherwise: Address,
    },
    /// Begins a condition whose sides have so many nodes.
    Open {
        rule: u32,
        nodes: u32,
    },
    /// Ends a condition by waiting for its sides.
    Close {
        left: Slot,
        right: Slot,
    },
    /// Counts a rewrite that adds so many nodes.
    Fire {
        rule: u32,
        nodes: i32,
    },
    Retain {
        slot: Slot,
        references: u32,
    },
    Release {
        slot: Slot,
    },
    Move {
        from: Slot,
        to: Slot,
    },
    /// Like a call, this takes its arguments from `at` on and leaves its result there.
    Build {
        symbol: Symbol,
        at: Slot,
        arity: u32,
    },
    Call {
        symbol: Symbol,
        at: Slot,
    },
    TailCall {
        symbol: Symbol,
        at: Slot,
    },
    Return {
        slot: Slot,
    },
}

#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub entry: Address,
    pub arity: u32,
    pub slots: u32,
}

#[derive(Debug)]
pub struct Code {
    /// The first is [`Op::Input`].
    pub ops: Vec<Op>,
    /// By symbol.
    pub functions: Vec<Function>,
    /// By rule and variable: the slot that holds its value when the rule fires.
    pub bindings: Vec<Vec<Option<Slot>>>,
}
