//! Makes a call under successors a tail call: `Len(Cons(X, L)) = S(Len(L))` counts up in a new
//! parameter, and the successors go around the result at the end.
//!
//! Sound because a successor has no rules, so it does not show when it is built. It applies only
//! where the call takes a part of a matched term: `F(X) = S(F(X))` should soon fill the memory and
//! be reported, not count for hours.

use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::{Stride, Symbol, Term};

use crate::tree::{Block, Function, Move, Op, Purpose, Reg, Regs, Stmt, Test};
use crate::{Layout, Program};

pub fn run(program: &mut Program) {
    let cycles = program.cycles(Block::callees);
    let mut adders = FxHashMap::default();
    for symbol in program.defined() {
        let (mut successor, mut loops_elsewhere) = (None, false);
        let body = &program.function(symbol).expect("it is defined").body;
        let mut parts = FxHashSet::default();
        body.walk(&mut |stmt| {
            if let Stmt::Let(reg, Op::Arg { .. }) = stmt {
                parts.insert(*reg);
            }
        });
        body.each_block(&mut |block| {
            let wrapped = wrapped_call(&program.layout, symbol, &parts, block);
            successor = successor.or(wrapped.map(|(successor, _)| successor));
            // A tail call of a partner would cease to be one, and a loop would need a stack.
            loops_elsewhere |= matches!(block.last(), Some(&Stmt::Return(Op::Call(callee, _)))
                if callee != symbol && cycles[callee.index()] == cycles[symbol.index()]);
        });
        let Some(successor) = successor.filter(|_| !loops_elsewhere) else {
            continue;
        };

        let adder = *adders
            .entry(successor)
            .or_insert_with(|| program.add_helper(adder(successor, &program.regs)));
        let (helper, count) = (program.next_helper(), program.regs.fresh());
        let function = program.function_mut(symbol);
        let params: Vec<_> = function.params.iter().copied().chain([count]).collect();
        let start = vec![
            Stmt::Let(count, Op::Literal(Term::immediate(successor, 0))),
            Stmt::Return(Op::Call(helper, params.clone())),
        ];
        let mut body = std::mem::replace(&mut function.body, Block(start));
        let mut accumulator = Accumulator {
            layout: &program.layout,
            parts,
            regs: &program.regs,
            symbol,
            helper,
            adder,
            count,
        };
        body.each_block_mut(&mut |block| accumulator.end(block));
        program.add_helper(Function {
            purpose: Purpose::Accumulate(symbol),
            params,
            body,
        });
    }
}

/// If a block ends with a call of `symbol` on one of `parts`, under successors: the successor, and
/// where the call is.
fn wrapped_call(
    layout: &Layout,
    symbol: Symbol,
    parts: &FxHashSet<Reg>,
    block: &Block,
) -> Option<(Symbol, usize)> {
    let Some(&Stmt::Return(Op::Build(successor, _))) = block.last() else {
        return None;
    };
    layout.zero_of(successor)?;
    for (index, pair) in block.windows(2).enumerate().rev() {
        match (&pair[0], pair[1].op()?) {
            (Stmt::Let(reg, op), Op::Build(outer, args))
                if *outer == successor && args[..] == [*reg] =>
            {
                if matches!(op, Op::Call(callee, _) if *callee == symbol)
                    && op.uses().iter().any(|arg| parts.contains(arg))
                {
                    return Some((successor, index));
                }
            }
            _ => break,
        }
    }
    None
}

struct Accumulator<'a> {
    layout: &'a Layout,
    parts: FxHashSet<Reg>,
    regs: &'a Regs,
    symbol: Symbol,
    helper: Symbol,
    adder: Symbol,
    count: Reg,
}

impl Accumulator<'_> {
    fn end(&mut self, block: &mut Block) {
        let mut count = self.count;
        let result = match (
            wrapped_call(self.layout, self.symbol, &self.parts, block),
            block.last(),
        ) {
            (Some((successor, index)), _) => {
                let spine = block.split_off(index);
                for _ in &spine[1..] {
                    let fewer = std::mem::replace(&mut count, self.regs.fresh());
                    block.push(Stmt::Let(count, Op::Build(successor, vec![fewer])));
                }
                spine[0].op().cloned()
            }
            (None, Some(Stmt::Return(_))) => block.pop().and_then(|last| last.op().cloned()),
            (None, _) => return,
        };
        let call = match result.expect("a result is an operation") {
            Op::Call(callee, mut args) if callee == self.symbol => {
                args.push(count);
                Op::Call(self.helper, args)
            }
            op => {
                let inside = self.regs.fresh();
                block.push(Stmt::Let(inside, op));
                Op::Call(self.adder, vec![count, inside])
            }
        };
        block.push(Stmt::Return(call));
    }
}

/// Puts a number of successors around any normal form, and counts nothing.
fn adder(successor: Symbol, regs: &Regs) -> Function {
    let [number, term, number_left, term_so_far, fewer, more] = [(); 6].map(|()| regs.fresh());
    let shift = |from, to, matched, rebuilt| Move {
        from,
        to,
        stride: Stride {
            successor,
            matched,
            rebuilt,
        },
    };
    let moves = vec![
        shift(number, number_left, 1, 0),
        shift(term, term_so_far, 0, 1),
    ];
    let done = Block(vec![Stmt::Return(Op::Copy(term_so_far))]);
    let predecessor = Op::Arg {
        term: number_left,
        symbol: successor,
        index: 0,
    };
    let zero = Test::Literal(Term::immediate(successor, 0));
    let body = Block(vec![
        Stmt::Leap { moves, rule: None },
        Stmt::when(number_left, zero, done),
        Stmt::Let(fewer, predecessor),
        Stmt::Let(more, Op::Build(successor, vec![term_so_far])),
        Stmt::Repeat(vec![fewer, more]),
    ]);
    Function {
        purpose: Purpose::AddSuccessors(successor),
        params: vec![number, term],
        body,
    }
}
