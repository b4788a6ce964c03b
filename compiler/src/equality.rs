//! Equality of normal forms as helper rules, for machines that cannot recurse to compare.

use trs_kernels::{Symbol, Term};

use crate::Program;
use crate::tree::{Block, Function, Op, Purpose, Regs, Stmt, Test};

/// Adds the helper that [`Machine::equal`](trs_kernels::Machine::equal) defers to, if any rule
/// compares. `heads` are the symbols that can head a normal form.
pub fn run(program: &mut Program, heads: impl Iterator<Item = Symbol>, regs: &mut Regs) {
    let compares = |function: &Function| {
        function
            .body
            .any(|stmt| matches!(stmt.op(), Some(Op::Equal(_))))
    };
    if !program.functions.iter().flatten().any(compares) {
        return;
    }
    let (left, right) = (regs.fresh(), regs.fresh());
    let second = Block(vec![Stmt::Return(Op::Copy(right))]);
    let body = Block(vec![
        Stmt::when(left, Test::Same, second),
        Stmt::Return(Op::Copy(left)),
    ]);
    let both = program.add_helper(Function {
        purpose: Purpose::Both,
        params: vec![left, right],
        body,
    });

    let arm = |symbol| {
        let mut block = Block::default();
        let mut assign = |op| {
            let reg = regs.fresh();
            block.push(Stmt::Let(reg, op));
            reg
        };
        let mut verdicts = Vec::new();
        for index in 0..program.arity(symbol) {
            let pair = [left, right].map(|term| {
                assign(Op::Arg {
                    term,
                    symbol,
                    index,
                })
            });
            verdicts.push(assign(Op::Equal(pair)));
        }
        if verdicts.len() == 1 {
            verdicts.push(verdicts[0]);
        }
        let others = verdicts[1..]
            .iter()
            .copied()
            .reduce(|all, next| assign(Op::Call(both, vec![all, next])));
        block.push(Stmt::Return(Op::Call(
            both,
            [verdicts[0]].into_iter().chain(others).collect(),
        )));
        (Test::Head(symbol), block)
    };
    let arms = heads
        .filter(|&symbol| program.arity(symbol) > 0)
        .map(arm)
        .collect();
    let switch = Stmt::Switch {
        on: left,
        arms,
        otherwise: Block::default(),
    };
    let body = Block(vec![switch, Stmt::Return(Op::Literal(Term::SAME))]);
    let function = Function {
        purpose: Purpose::CompareArguments,
        params: vec![left, right],
        body,
    };
    program.compare_helper = Some(program.add_helper(function));
}
