//! Makes an `if` at the end of a side a branch of the function itself, so that the calls under it
//! are tail calls that can become a loop.
//!
//! Sound because the symbol's own tree is copied in, and is deferred as before if an argument is
//! pending. That is then all that is left for it to do.

use trs_kernels::Symbol;
use trs_lang::Role;

use crate::Program;
use crate::tree::{Block, Op, Purpose, Stmt, deep};

/// The most statements that are copied in for one call. Deeper branches start a function again.
const COPIED: usize = 400;

pub fn run(program: &mut Program) {
    let (branches, mut called): (Vec<_>, Vec<_>) =
        (program.defined().into_iter()).partition(|&symbol| is_branch(program, symbol));
    let helpers = program
        .symbols()
        .filter(|&symbol| matches!(program.purpose(symbol), Some(Purpose::LongSide(_))));
    called.extend(helpers);
    for &symbol in &branches {
        program.function_mut(symbol).purpose = Purpose::Resume(symbol);
    }
    while let Some(symbol) = called.pop().filter(|_| !branches.is_empty()) {
        let mut body = std::mem::take(&mut program.function_mut(symbol).body);
        body.each_block_mut(&mut |block| inline(program, block, &mut { COPIED }));
        for callee in body.callees() {
            if is_branch(program, callee) && !program.is_common(callee) {
                program.function_mut(callee).purpose = Purpose::Rules;
                called.push(callee);
            }
        }
        program.function_mut(symbol).body = body;
    }
}

fn is_branch(program: &Program, symbol: Symbol) -> bool {
    matches!(program.role(symbol), Some(Role::Branch(_)))
}

fn inline(program: &mut Program, block: &mut Block, room: &mut usize) {
    let Some(Stmt::Return(Op::Call(callee, args))) =
        block.last().filter(|last| last.is_exit()).cloned()
    else {
        return;
    };
    let Some(function) = program
        .function(callee)
        .filter(|_| is_branch(program, callee))
    else {
        return;
    };
    let Some(left) = room.checked_sub(function.body.size()) else {
        return;
    };
    *room = left;
    let mut copy = function.body_on(&args, &program.regs);
    copy.each_block_mut(&mut |inner| deep(|| inline(program, inner, room)));
    block.pop();
    block.push(Stmt::defer_if_pending(args.clone(), callee, args));
    block.append(&mut copy);
}
