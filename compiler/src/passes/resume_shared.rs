//! Keeps a condition shared when its evaluation is cut short.
//!
//! The function then defers a helper that takes each shared result, followed by a
//! [tally](trs_kernels::Term::tally) of the rewrites that it has taken so far. Sound because the
//! CPU engine adds the rest to that tally as it goes. Wherever a tally is void, the helper that
//! shares nothing goes on instead.

use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::Symbol;

use crate::Program;
use crate::tree::{Block, Function, Op, Purpose, Reg, Stmt, Test, deep};

/// Each helper is a copy of the rest of its function, so a large function gets none.
const LARGEST: usize = 400;

/// `results` gives the result of each shared call, by the register for its rewrites.
pub fn run(program: &mut Program, symbol: Symbol, results: &FxHashMap<Reg, Reg>) {
    let mut body = std::mem::take(&mut program.function_mut(symbol).body);
    if !results.is_empty() && body.size() <= LARGEST {
        let mut resumer = Resumer {
            program,
            symbol,
            results,
        };
        resumer.block(&mut body, &[]);
    }
    program.function_mut(symbol).body = body;
}

struct Resumer<'a> {
    program: &'a mut Program,
    symbol: Symbol,
    results: &'a FxHashMap<Reg, Reg>,
}

impl Resumer<'_> {
    /// `after` is what the block falls through to.
    fn block(&mut self, block: &mut Block, after: &[Stmt]) {
        let after = if block.exits() { &[] } else { after };
        for index in (0..block.len()).rev() {
            let (stmt, later) = block[index..].split_first_mut().expect("it is in range");
            let rest = || Block([later, after].concat());
            if let Stmt::IfPending { then, .. } = stmt {
                self.wait(then, rest());
            } else {
                stmt.blocks_mut()
                    .for_each(|inner| deep(|| self.block(inner, &rest())));
            }
        }
    }

    /// `then` defers the helper that shares nothing.
    fn wait(&mut self, then: &mut Block, mut rest: Block) {
        let Some(Op::Defer(unshared, needed)) = then[0].op().cloned() else {
            unreachable!("a wait defers its helper")
        };
        let (costs, others): (Vec<_>, Vec<_>) =
            (rest.free_regs().into_iter()).partition(|reg| self.results.contains_key(reg));
        if costs.is_empty() {
            return;
        }
        let tallies = self.program.regs.several(costs.len());
        let mut params: Vec<_> = (costs.iter().zip(&tallies))
            .flat_map(|(cost, &tally)| [self.results[cost], tally])
            .collect();
        let mut taken: FxHashSet<_> = params.iter().copied().collect();
        params.extend(
            needed
                .iter()
                .chain(&others)
                .filter(|&&reg| taken.insert(reg)),
        );

        let helper = self.program.next_helper();
        let mut deferral = Block(vec![Stmt::Return(Op::Defer(helper, params.clone()))]);
        for (&cost, &tally) in costs.iter().zip(&tallies) {
            let write = Stmt::Let(tally, Op::Tally(cost));
            deferral = Block(vec![write, Stmt::when(tally, Test::Same, deferral)]);
            rest.insert(0, Stmt::Let(cost, Op::Tallied(tally)));
            rest = Block(vec![Stmt::when(tally, Test::Same, rest)]);
        }
        then.splice(0..0, deferral.drain(..));
        rest.push(Stmt::Return(Op::Call(unshared, needed)));
        self.program.has_tallies = true;
        self.program.add_helper(Function {
            purpose: Purpose::ResumeShared(self.symbol),
            params,
            body: rest,
        });
    }
}
