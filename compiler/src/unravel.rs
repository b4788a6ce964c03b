//! Cuts a function where it waits for a condition, so that no machine needs a stack to resume it.
//!
//! What follows the wait becomes a helper symbol, whose arguments are the values still needed.

use rustc_hash::FxHashSet;
use trs_kernels::Symbol;

use crate::tree::{Block, Function, Op, Purpose, Reg, Stmt, deep};
use crate::{Program, Variant};

/// The most statements that are copied into the arms before them, rather than made a helper.
const COPIED: usize = 4;

pub fn run(program: &mut Program) {
    for symbol in program.defined() {
        let mut body = std::mem::take(&mut program.function_mut(symbol).body);
        if body.any(is_wait) {
            let cut = Cutter { program, symbol }.cut(&mut body, &Block::default());
            // An optimised function goes straight on when the condition is ready in time.
            if let Some(cut) = cut.filter(|_| program.variant() == Variant::Plain) {
                body = cut;
            }
        }
        program.function_mut(symbol).body = body;
    }
}

fn is_wait(stmt: &Stmt) -> bool {
    matches!(stmt, Stmt::IfPending { .. })
}

struct Cutter<'a> {
    program: &'a mut Program,
    symbol: Symbol,
}

impl Cutter<'_> {
    /// Points each wait in `block` at its helper. If there is one, returns the block and then
    /// `after`, with every wait replaced by a call of its helper.
    fn cut(&mut self, block: &mut Block, after: &Block) -> Option<Block> {
        if !block.any(is_wait) {
            return None;
        }
        let mut reversed: Vec<_> = after
            .iter()
            .rev()
            .filter(|_| !block.exits())
            .cloned()
            .collect();
        let in_order = |reversed: &mut Vec<Stmt>| Block(reversed.drain(..).rev().collect());
        for stmt in block.iter_mut().rev() {
            if let Stmt::IfPending { regs, .. } = stmt {
                let (helper, args) = self.helper(in_order(&mut reversed), regs);
                reversed.push(Stmt::Return(Op::Call(helper, args.clone())));
                *stmt = Stmt::defer_if_pending(std::mem::take(regs), helper, args);
            } else if stmt.blocks().any(|inner| inner.any(is_wait))
                && let Stmt::Switch {
                    on,
                    arms,
                    otherwise,
                } = stmt
            {
                let mut rest = in_order(&mut reversed);
                if rest.size() > COPIED {
                    let (helper, args) = self.helper(rest, &[]);
                    rest = Block(vec![Stmt::Return(Op::Call(helper, args))]);
                }
                let mut cut =
                    |arm: &mut Block| deep(|| self.cut(arm, &rest)).unwrap_or_else(|| arm.clone());
                let arms = arms
                    .iter_mut()
                    .map(|(test, arm)| (*test, cut(arm)))
                    .collect();
                let switch = Stmt::Switch {
                    on: *on,
                    arms,
                    otherwise: cut(otherwise),
                };
                reversed.extend(rest.drain(..).rev().chain([switch]));
            } else {
                reversed.push(stmt.clone());
            }
        }
        Some(in_order(&mut reversed))
    }

    /// It takes `awaited` even if it ignores them, because their rewrites count.
    fn helper(&mut self, body: Block, awaited: &[Reg]) -> (Symbol, Vec<Reg>) {
        let mut known = FxHashSet::default();
        let mut params = [awaited, &body.free_regs()].concat();
        params.retain(|&reg| known.insert(reg));
        let function = Function {
            purpose: Purpose::Resume(self.symbol),
            params: params.clone(),
            body,
        };
        (self.program.add_helper(function), params)
    }
}
