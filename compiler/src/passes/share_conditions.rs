//! Evaluates a condition once for neighbouring rules, and for a right-hand side that repeats it.
//!
//! Sound because a call on the same normal forms gives the same result in the same number of
//! rewrites: the first evaluation is measured, and each later one counts that much again. Only
//! calls that a wait has seen finished are shared. If one is deferred instead, [`resume_shared`]
//! takes over.

use rustc_hash::FxHashMap;

use super::resume_shared;
use crate::tree::{Block, Op, Reg, Regs, Stmt, deep};
use crate::{Program, Shortcut};

pub fn run(program: &mut Program) {
    for symbol in program.defined() {
        let mut body = std::mem::take(&mut program.function_mut(symbol).body);
        let mut sharer = Sharer {
            regs: &program.regs,
            finished: FxHashMap::default(),
            replaced: FxHashMap::default(),
            costs: FxHashMap::default(),
        };
        sharer.block(&mut body);
        let results = sharer.costs.iter().map(|(&result, &cost)| (cost, result));
        let results = results.collect();
        program.function_mut(symbol).body = body;
        if program.takes(Shortcut::Tallies) {
            resume_shared::run(program, symbol, &results);
        }
    }
}

struct Sharer<'a> {
    regs: &'a Regs,
    /// The operations in scope whose results are normal forms.
    finished: FxHashMap<Op, Reg>,
    replaced: FxHashMap<Reg, Reg>,
    /// For each call that is shared, the register for its rewrites.
    costs: FxHashMap<Reg, Reg>,
}

impl Sharer<'_> {
    fn block(&mut self, block: &mut Block) {
        let (mut started, mut in_scope, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        for mut stmt in std::mem::take(&mut block.0) {
            stmt.rename(|reg| *self.replaced.get(&reg).unwrap_or(&reg));
            stmt.blocks_mut()
                .for_each(|inner| deep(|| self.block(inner)));
            if let Some((op, &earlier)) = stmt.op().and_then(|op| self.finished.get_key_value(op)) {
                if matches!(op, Op::Call(..)) {
                    shared.push(Stmt::Recount(
                        *self
                            .costs
                            .entry(earlier)
                            .or_insert_with(|| self.regs.fresh()),
                    ));
                }
                match stmt {
                    Stmt::Let(reg, _) => _ = self.replaced.insert(reg, earlier),
                    _ => shared.push(Stmt::Return(Op::Copy(earlier))),
                }
                continue;
            }
            match &stmt {
                Stmt::Let(reg, op) => started.push((op.clone(), *reg)),
                // Whatever a condition started flows into the values that it waits for.
                Stmt::IfPending { .. } => {
                    for (op, reg) in started.drain(..) {
                        self.finished.insert(op.clone(), reg);
                        in_scope.push(op);
                    }
                }
                _ => {}
            }
            shared.push(stmt);
        }
        in_scope.iter().for_each(|op| _ = self.finished.remove(op));

        for stmt in shared {
            match &stmt {
                Stmt::Let(reg, _) if let Some(&cost) = self.costs.get(reg) => {
                    let before = self.regs.fresh();
                    block.extend([
                        Stmt::Let(before, Op::Counted),
                        stmt,
                        Stmt::Let(cost, Op::CountedSince(before)),
                    ]);
                }
                _ => block.push(stmt),
            }
        }
    }
}
