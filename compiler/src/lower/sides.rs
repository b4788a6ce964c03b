//! The statements that evaluate one side of an equation.

use rustc_hash::FxHashMap;
use trs_kernels::{Builtin, Symbol};
use trs_lang::{Graph, Head, Role, VariableId};

use super::Lowering;
use crate::tree::{Block, Function, Op, Purpose, Reg, Stmt};

/// A side with more vertices gets a function of its own. A function asks for the words of its
/// longest path on every call, so the symbol's other rules would pay for it.
const LONG_SIDE: usize = 100;

pub type Bindings = FxHashMap<VariableId, Reg>;

impl Lowering<'_> {
    pub(super) fn side(&mut self, side: &Graph, bindings: &Bindings, block: &mut Block) -> Reg {
        if side.vertices().len() <= LONG_SIDE {
            return self.evaluate(side, |variable| bindings[&variable], block);
        }
        let (mut side, mut args) = (side.clone(), Vec::new());
        side.rename(|variable| {
            args.push(bindings[&variable]);
            Head::Variable(VariableId(args.len() as u32 - 1))
        });
        // Equal conditions stay equal calls, which can be shared.
        let helper = self.long_sides.get(&side).copied().unwrap_or_else(|| {
            let (params, mut body) = (self.program.regs.several(args.len()), Block::default());
            let result = self.evaluate(&side, |variable| params[variable.index()], &mut body);
            body.give(result);
            let purpose = Purpose::LongSide(self.symbol);
            self.program.add_helper(Function {
                purpose,
                params,
                body,
            })
        });
        self.long_sides.insert(side, helper);
        self.assign(Op::Call(helper, args), block)
    }

    fn evaluate(
        &mut self,
        side: &Graph,
        value: impl Fn(VariableId) -> Reg,
        block: &mut Block,
    ) -> Reg {
        let mut regs: Vec<Reg> = Vec::new();
        for vertex in side.vertices() {
            let args = vertex.args.iter().map(|&arg| regs[arg]).collect();
            regs.push(match vertex.head {
                Head::Variable(variable) => value(variable),
                Head::Number(number) => self.assign(Op::Literal(number.term()), block),
                Head::Symbol(symbol) => self.assign(self.application(symbol, args), block),
            });
        }
        regs[regs.len() - 1]
    }

    fn application(&self, symbol: Symbol, args: Vec<Reg>) -> Op {
        match Builtin::native(symbol) {
            Some(native) => Op::Native(native, args),
            None if self.core.is_constructor(symbol) => self.build(symbol, args),
            // It is rare, and a call would make every branch look recursive.
            None if self.core.definition(symbol).role == Role::BothBranches => {
                Op::Defer(symbol, args)
            }
            None => Op::Call(symbol, args),
        }
    }

    pub(super) fn build(&self, symbol: Symbol, args: Vec<Reg>) -> Op {
        let constant = args
            .is_empty()
            .then(|| self.program.layout.pack(symbol, &[]));
        constant
            .flatten()
            .map_or(Op::Build(symbol, args), Op::Literal)
    }

    pub(super) fn assign(&mut self, op: Op, block: &mut Block) -> Reg {
        let reg = self.program.regs.fresh();
        block.push(Stmt::Let(reg, op));
        reg
    }
}

impl Block {
    /// Ends with the value of a register, as a tail call if it can.
    pub(super) fn give(&mut self, result: Reg) {
        let op = match self.pop_if(|last| matches!(last, Stmt::Let(reg, _) if *reg == result)) {
            Some(Stmt::Let(_, op)) => op,
            _ => Op::Copy(result),
        };
        self.push(Stmt::Return(op));
    }
}
