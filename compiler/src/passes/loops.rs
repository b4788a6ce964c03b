//! Turns recursion into loops: a tail call, a call under constructors, and a cycle of such calls
//! through several small functions, which are copied in.
//!
//! Sound because the calls are made on the same arguments and in the same order. A constructor
//! has no rules, so it makes no difference that its node is made before its last argument is
//! known. That does not hold for a packed one, whose form depends on the argument.

use rustc_hash::FxHashSet;
use trs_kernels::Symbol;

use crate::Program;
use crate::tree::{Block, Function, Op, Purpose, Reg, Stmt, deep};

/// The most statements of other functions that are copied into one.
const COPIED: usize = 160;

pub fn run(program: &mut Program) {
    let recursion = program.cycles(Block::callees);
    let tails = program.cycles(|body| {
        let mut found = Vec::new();
        body.each_block(&mut |block| {
            found.extend(tail_call(program, &recursion, block).map(|call| call.callee));
        });
        found
    });

    let size = |symbol| {
        program
            .function(symbol)
            .map_or(0, |function| function.body.size())
    };
    let sizes: Vec<_> = program.symbols().map(size).collect();
    let looped = |symbol: Symbol| {
        let mut body = program
            .function(symbol)
            .expect("it is defined")
            .body
            .clone();
        // Where recursion takes a frame anyway, a chain only adds to what each frame saves.
        let is_own = |stmt: &&Stmt| matches!(stmt.op(), Some(Op::Call(callee, _)) if recursion[callee.index()] == recursion[symbol.index()]);
        let mut branches = false;
        body.each_block(&mut |block| branches |= block.iter().filter(is_own).count() > 1);
        Looper {
            program,
            chains: !branches || !program.takes(crate::Shortcut::NoTreeChains),
            recursion: &recursion,
            tails: &tails,
            sizes: &sizes,
            path: vec![symbol],
            room: COPIED,
        }
        .block(&mut body);
        (symbol, body)
    };
    let bodies: Vec<_> = program
        .symbols()
        .filter(|&symbol| program.is_common(symbol) && program.function(symbol).is_some())
        .map(looped)
        .collect();
    if bodies
        .iter()
        .any(|(_, body)| body.any(|stmt| matches!(stmt, Stmt::Extend { .. })))
    {
        let params = [(); 4].map(|()| program.regs.fresh());
        let body = Block(vec![Stmt::Return(Op::Fill(params))]);
        program.fill_helper = Some(program.add_helper(Function {
            purpose: Purpose::Fill,
            params: params.into(),
            body,
        }));
    }
    for (symbol, body) in bodies {
        program.function_mut(symbol).body = body;
    }
}

/// The last call of a block, where only constructors stand between it and the result.
struct TailCall {
    callee: Symbol,
    /// The statements that hold the call and then its constructors, from the inside out.
    spine: Vec<usize>,
}

fn tail_call(program: &Program, recursion: &[usize], block: &Block) -> Option<TailCall> {
    let callee_of = |stmt: &Stmt| match stmt.op() {
        Some(&Op::Call(callee, _)) => Some(callee),
        _ => None,
    };
    let call = block
        .iter()
        .rposition(|stmt| callee_of(stmt).is_some())
        .filter(|_| block.exits())?;
    let (callee, mut spine) = (callee_of(&block[call])?, vec![call]);
    let Stmt::Let(mut value, _) = block[call] else {
        return Some(TailCall { callee, spine });
    };
    // Recursion over a tree gains nothing from a loop down one side.
    if block[..call]
        .iter()
        .filter_map(callee_of)
        .any(|other| recursion[other.index()] == recursion[callee.index()])
    {
        return None;
    }
    let mut inside = FxHashSet::default();
    for (index, stmt) in block.iter().enumerate().skip(call + 1) {
        if stmt.blocks().next().is_some()
            || stmt
                .op()
                .is_some_and(|op| op.uses().iter().any(|reg| inside.contains(reg)))
        {
            return None;
        }
        match (
            stmt.op(),
            stmt.op().map_or(0, |op| {
                op.uses().iter().filter(|&&reg| reg == value).count()
            }),
        ) {
            (Some(Op::CountedSince(_)), _) => return None,
            (_, 0) => {}
            (Some(&Op::Build(symbol, _)), 1) if program.layout.packed(symbol).is_none() => {
                spine.push(index);
                inside.insert(value);
                let Stmt::Let(reg, _) = stmt else {
                    return Some(TailCall { callee, spine });
                };
                value = *reg;
            }
            _ => return None,
        }
    }
    None
}

struct Looper<'a> {
    program: &'a Program,
    chains: bool,
    recursion: &'a [usize],
    tails: &'a [usize],
    sizes: &'a [usize],
    /// The function that becomes a loop, then those being copied into it.
    path: Vec<Symbol>,
    room: usize,
}

impl Looper<'_> {
    fn block(&mut self, block: &mut Block) {
        for stmt in block.iter_mut() {
            stmt.blocks_mut()
                .for_each(|inner| deep(|| self.block(inner)));
        }
        let Some(TailCall { callee, spine }) = tail_call(self.program, self.recursion, block)
        else {
            return;
        };
        if self.tails[callee.index()] != self.tails[self.path[0].index()]
            || spine.len() > 1 && !self.chains
        {
            return;
        }
        let function = self
            .program
            .function(callee)
            .expect("a callee has a function");
        if callee != self.path[0] {
            match self.room.checked_sub(self.sizes[callee.index()]) {
                Some(room) if !self.path.contains(&callee) => self.room = room,
                _ => return,
            }
        }

        let args = open_chain(block, &spine);
        block.push(Stmt::defer_if_pending(args.clone(), callee, args.clone()));
        if callee == self.path[0] {
            block.push(Stmt::Repeat(args));
            return;
        }
        let mut copy = function.body_on(&args, &self.program.regs);
        self.path.push(callee);
        deep(|| self.block(&mut copy));
        self.path.pop();
        block.append(&mut copy);
    }
}

/// Replaces the spine by the nodes of a chain, and returns the arguments of the call.
fn open_chain(block: &mut Block, spine: &[usize]) -> Vec<Reg> {
    let mut taken = Vec::new();
    for (index, stmt) in std::mem::take(&mut block.0).into_iter().enumerate() {
        if spine.binary_search(&index).is_ok() {
            taken.push(stmt)
        } else {
            block.push(stmt)
        }
    }
    let Some(Op::Call(callee, args)) = taken[0].op().cloned() else {
        unreachable!("a spine starts with its call")
    };

    let (mut extends, mut siblings) = (Vec::new(), Vec::new());
    for pair in taken.windows(2).rev() {
        let (Stmt::Let(inner, _), Some(Op::Build(symbol, args))) = (&pair[0], pair[1].op()) else {
            unreachable!("a spine goes on with constructors")
        };
        let hole = args
            .iter()
            .position(|arg| arg == inner)
            .expect("each holds the one before");
        let args: Vec<_> = args.iter().copied().filter(|arg| arg != inner).collect();
        siblings.extend(&args);
        extends.push(Stmt::Extend {
            symbol: *symbol,
            args,
            hole,
        });
    }
    if let Stmt::Let(_, call) = &mut taken[0] {
        // Beside a pending term, the call is deferred too, and the two can run in parallel.
        *call = Op::Defer(callee, args.clone());
        block.push(Stmt::IfPending {
            regs: siblings,
            then: Block(taken),
        });
    }
    block.append(&mut extends);
    args
}
