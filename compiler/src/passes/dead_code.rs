//! Drops values that nothing uses.
//!
//! Sound because only calls count rewrites, and they are kept. A node with a pending argument is
//! never dead: the rule's result or a wait needs it.

use rustc_hash::FxHashSet;

use crate::Program;
use crate::tree::{Block, Op, Reg, Stmt, deep};

pub fn run(program: &mut Program) {
    for function in program.functions.iter_mut().flatten() {
        sweep(&mut function.body, &mut FxHashSet::default());
    }
}

fn sweep(block: &mut Block, used: &mut FxHashSet<Reg>) {
    block.reverse();
    block.retain_mut(|stmt| {
        if let Stmt::Let(reg, op) = stmt
            && !used.contains(reg)
            && !matches!(op, Op::Call(..))
        {
            return false;
        }
        stmt.blocks_mut()
            .for_each(|inner| deep(|| sweep(inner, used)));
        stmt.each_use(|reg| _ = used.insert(reg));
        true
    });
    block.reverse();
}
