//! Decision trees: the form in which rules are optimised, interpreted and emitted.
//!
//! A block that ends without a result falls through to what follows its parent statement. So a
//! rule that fails to match moves on to the next, and no rule is ever copied.

mod block;

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rustc_hash::FxHashMap;
use trs_kernels::{Builtin, Stride, Symbol, Term};
pub use trs_lang::deep;

/// A value that is assigned once, and is in scope to the end of its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Reg(u32);

/// Hands out registers that are new to the whole program.
#[derive(Debug, Default)]
pub struct Regs(AtomicU32);

impl Clone for Regs {
    fn clone(&self) -> Self {
        Self(self.0.load(Relaxed).into())
    }
}

impl Regs {
    pub fn fresh(&self) -> Reg {
        Reg(self.0.fetch_add(1, Relaxed))
    }

    pub fn several(&self, count: usize) -> Vec<Reg> {
        (0..count).map(|_| self.fresh()).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// A normal form that needs no memory.
    Literal(Term),
    Copy(Reg),
    Arg {
        term: Reg,
        symbol: Symbol,
        index: usize,
    },
    /// A constructor or a stuck term. It is deferred if an argument is pending.
    Build(Symbol, Vec<Reg>),
    /// It is deferred if an argument is pending.
    Call(Symbol, Vec<Reg>),
    Defer(Symbol, Vec<Reg>),
    /// It is deferred if an argument is pending, or if the machine cannot do it at once.
    Native(Builtin, Vec<Reg>),
    /// The body of the helper that closes a chain.
    Fill([Reg; 4]),
    /// A number, not a term: the rewrites so far.
    Counted,
    /// A number: the rewrites since a `Counted`.
    CountedSince(Reg),
    /// A number as a [`Term::tally`], which is void on a machine that does not nest.
    Tally(Reg),
    /// The number in a tally that is not void.
    Tallied(Reg),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// Tried before any `Head`.
    Literal(Term),
    Head(Symbol),
    /// Two terms were found identical, or a tally is not void.
    Same,
}

/// One numeral of a [`Stmt::Leap`].
#[derive(Clone, Debug)]
pub struct Move {
    pub from: Reg,
    pub to: Reg,
    pub stride: Stride,
}

#[derive(Clone, Debug)]
pub enum Stmt {
    Let(Reg, Op),
    Switch {
        on: Reg,
        arms: Vec<(Test, Block)>,
        otherwise: Block,
    },
    /// `then` gives a result, so past this statement none of `regs` is pending.
    IfPending {
        regs: Vec<Reg>,
        then: Block,
    },
    /// The rule with this index fires, which counts one rewrite.
    Fire(usize),
    Count(u64),
    /// Counts the number in a register.
    Recount(Reg),
    /// As many rounds of a counted loop as all its numerals allow, each a firing of `rule` if any.
    Leap {
        moves: Vec<Move>,
        rule: Option<usize>,
    },
    /// Adds a node to the chain that is wrapped around the result. `args` leaves out the hole.
    Extend {
        symbol: Symbol,
        args: Vec<Reg>,
        hole: usize,
    },
    /// Starts the function again on normal forms.
    Repeat(Vec<Reg>),
    Return(Op),
    /// The rules cover every case.
    Unreachable,
}

#[derive(Debug, Default)]
pub struct Block(pub Vec<Stmt>);

/// Why a function exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Rules,
    /// Goes on with the rules of a symbol once a condition has been evaluated, or found stuck.
    Resume(Symbol),
    /// The same with conditions shared, unless a tally is void. Its last statement is for that case.
    ResumeShared(Symbol),
    /// Evaluates a long side of one of its rules.
    LongSide(Symbol),
    Fill,
    /// The rules of a symbol, with the successors that are still to go around the result.
    Accumulate(Symbol),
    /// Of this successor.
    AddSuccessors(Symbol),
}

#[derive(Clone, Debug)]
pub struct Function {
    pub purpose: Purpose,
    pub params: Vec<Reg>,
    /// Never falls through.
    pub body: Block,
}

impl Function {
    /// A copy of the body that reads `args`, and assigns registers of its own.
    pub fn body_on(&self, args: &[Reg], regs: &Regs) -> Block {
        let mut names: FxHashMap<Reg, Reg> = self
            .params
            .iter()
            .copied()
            .zip(args.iter().copied())
            .collect();
        let mut copy = self.body.clone();
        copy.walk_mut(&mut |stmt| {
            stmt.rename(|reg| *names.entry(reg).or_insert_with(|| regs.fresh()))
        });
        copy
    }

    /// Whether a block fires the rule of the function's only leap, which leaves it nothing but
    /// stuck terms and overflows.
    pub fn only_mops_up(&self, block: &Block) -> bool {
        match self.body[..] {
            [Stmt::Leap { .. }, Stmt::Leap { .. }, ..] => false,
            [Stmt::Leap { rule: None, .. }, ..] => true,
            [
                Stmt::Leap {
                    rule: Some(leapt), ..
                },
                ..,
            ] => block
                .iter()
                .any(|stmt| matches!(stmt, Stmt::Fire(rule) if *rule == leapt)),
            _ => false,
        }
    }
}

impl Op {
    /// Whether it does work of its own, and so can be pending although its arguments are not.
    pub fn is_work(&self) -> bool {
        matches!(self, Self::Call(..) | Self::Defer(..) | Self::Native(..))
    }

    pub fn uses(&self) -> &[Reg] {
        match self {
            Self::Literal(_) | Self::Counted => &[],
            Self::Copy(reg)
            | Self::Arg { term: reg, .. }
            | Self::CountedSince(reg)
            | Self::Tally(reg)
            | Self::Tallied(reg) => std::slice::from_ref(reg),
            Self::Build(_, regs)
            | Self::Call(_, regs)
            | Self::Defer(_, regs)
            | Self::Native(_, regs) => regs,
            Self::Fill(regs) => regs,
        }
    }

    pub fn uses_mut(&mut self) -> &mut [Reg] {
        match self {
            Self::Literal(_) | Self::Counted => &mut [],
            Self::Copy(reg)
            | Self::Arg { term: reg, .. }
            | Self::CountedSince(reg)
            | Self::Tally(reg)
            | Self::Tallied(reg) => std::slice::from_mut(reg),
            Self::Build(_, regs)
            | Self::Call(_, regs)
            | Self::Defer(_, regs)
            | Self::Native(_, regs) => regs,
            Self::Fill(regs) => regs,
        }
    }
}

impl Stmt {
    /// A switch with one arm, which falls through when the test fails.
    pub fn when(on: Reg, test: Test, then: Block) -> Self {
        Self::Switch {
            on,
            arms: vec![(test, then)],
            otherwise: Block::default(),
        }
    }

    pub fn unless(on: Reg, test: Test, otherwise: Block) -> Self {
        Self::Switch {
            on,
            arms: vec![(test, Block::default())],
            otherwise,
        }
    }

    /// Defers a call of `symbol` on `args` if one of `regs` is pending.
    pub fn defer_if_pending(regs: Vec<Reg>, symbol: Symbol, args: Vec<Reg>) -> Self {
        Self::IfPending {
            regs,
            then: Block(vec![Self::Return(Op::Defer(symbol, args))]),
        }
    }

    pub fn op(&self) -> Option<&Op> {
        match self {
            Self::Let(_, op) | Self::Return(op) => Some(op),
            _ => None,
        }
    }

    /// Whether it takes a node of the paper's store, in a plain program.
    pub fn makes_node(&self) -> bool {
        self.op()
            .is_some_and(|op| !matches!(op, Op::Arg { .. } | Op::Copy(_)))
    }

    pub fn is_exit(&self) -> bool {
        matches!(self, Self::Repeat(_) | Self::Return(_) | Self::Unreachable)
    }

    /// Visits the registers that this statement reads, but not those of its blocks.
    pub fn each_use(&self, mut visit: impl FnMut(Reg)) {
        match self {
            Self::Let(_, op) | Self::Return(op) => op.uses().iter().copied().for_each(visit),
            Self::Switch { on: reg, .. } | Self::Recount(reg) => visit(*reg),
            Self::IfPending { regs, .. } | Self::Extend { args: regs, .. } | Self::Repeat(regs) => {
                regs.iter().copied().for_each(visit);
            }
            Self::Leap { moves, .. } => moves.iter().for_each(|one| visit(one.from)),
            Self::Fire(_) | Self::Count(_) | Self::Unreachable => {}
        }
    }

    /// Renames what this statement reads and assigns, but not its blocks.
    pub fn rename(&mut self, mut new: impl FnMut(Reg) -> Reg) {
        let mut set = |reg: &mut Reg| *reg = new(*reg);
        match self {
            Self::Let(reg, op) => op.uses_mut().iter_mut().chain([reg]).for_each(set),
            Self::Return(op) => op.uses_mut().iter_mut().for_each(set),
            Self::Switch { on: reg, .. } | Self::Recount(reg) => set(reg),
            Self::IfPending { regs, .. } | Self::Extend { args: regs, .. } | Self::Repeat(regs) => {
                regs.iter_mut().for_each(set);
            }
            Self::Leap { moves, .. } => moves
                .iter_mut()
                .flat_map(|one| [&mut one.from, &mut one.to])
                .for_each(set),
            Self::Fire(_) | Self::Count(_) | Self::Unreachable => {}
        }
    }

    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (arms, last): (&[(Test, Block)], _) = match self {
            Self::Switch {
                arms, otherwise, ..
            } => (arms, Some(otherwise)),
            Self::IfPending { then, .. } => (&[], Some(then)),
            _ => (&[], None),
        };
        arms.iter().map(|(_, block)| block).chain(last)
    }

    pub fn blocks_mut(&mut self) -> impl Iterator<Item = &mut Block> {
        let (arms, last): (&mut [(Test, Block)], _) = match self {
            Self::Switch {
                arms, otherwise, ..
            } => (arms, Some(otherwise)),
            Self::IfPending { then, .. } => (&mut [], Some(then)),
            _ => (&mut [], None),
        };
        arms.iter_mut().map(|(_, block)| block).chain(last)
    }
}
