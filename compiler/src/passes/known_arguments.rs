//! Matches a tail call at compile time where its argument has just been built:
//! `Eval(Neg(X)) = Eval(Minus(Zero, X))` goes straight on with the rules for `Minus`.
//!
//! Sound because the callee's own tree is copied in, and only tests whose outcome is known are
//! dropped. A node is then built where it is still needed, if anywhere.

use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::Symbol;

use crate::Program;
use crate::tree::{Block, Op, Reg, Regs, Stmt, Test, deep};

/// The most statements in a callee that is tried, in one copy, and in all copies in one function.
const LARGEST_CALLEE: usize = 400;
const LARGEST_COPY: usize = 60;
const ALL_COPIES: usize = 300;

pub fn run(program: &mut Program) {
    let size = |symbol| program.function(symbol).map_or(0, |f| f.body.size());
    let sizes: Vec<_> = program.symbols().map(size).collect();
    let mut bodies = Vec::new();
    for symbol in program.defined() {
        let mut body = program
            .function(symbol)
            .expect("it is defined")
            .body
            .clone();
        let mut room = ALL_COPIES;
        body.each_block_mut(&mut |block| {
            if let Some(copy) = specialised_tail(program, &sizes, block)
                && let Some(left) = room.checked_sub(copy.size())
            {
                room = left;
                block.pop();
                block.extend(copy.iter().cloned());
            }
        });
        bodies.push((symbol, body));
    }
    for (symbol, body) in bodies {
        program.function_mut(symbol).body = body;
    }
}

/// What the last statement of a block can be replaced by, if that drops a test.
fn specialised_tail(program: &Program, sizes: &[usize], block: &Block) -> Option<Block> {
    let (Stmt::Return(Op::Call(callee, args)), before) = block.split_last()? else {
        return None;
    };
    let (mut nodes, mut may_be_pending) = (FxHashMap::default(), FxHashSet::default());
    for stmt in before {
        match stmt {
            Stmt::Let(reg, op)
                if op.is_work() || op.uses().iter().any(|used| may_be_pending.contains(used)) =>
            {
                may_be_pending.insert(*reg);
            }
            Stmt::Let(reg, Op::Build(symbol, args)) if program.layout.is_always_boxed(*symbol) => {
                nodes.insert(*reg, (*symbol, args.clone()));
            }
            _ => {}
        }
    }
    if sizes[callee.index()] > LARGEST_CALLEE
        || args.iter().any(|arg| may_be_pending.contains(arg))
        || !args.iter().any(|arg| nodes.contains_key(arg))
    {
        return None;
    }

    let function = program.function(*callee)?;
    let mut copier = Copier {
        regs: &program.regs,
        names: function
            .params
            .iter()
            .copied()
            .zip(args.iter().copied())
            .collect(),
        nodes,
        decided: false,
    };
    let mut copy = Block::default();
    copier.block(&function.body, &mut copy, &mut FxHashMap::default());
    (copier.decided && copy.size() <= LARGEST_COPY).then_some(copy)
}

struct Copier<'a> {
    regs: &'a Regs,
    /// The caller's register for each of the callee's.
    names: FxHashMap<Reg, Reg>,
    /// The nodes that the caller was to build.
    nodes: FxHashMap<Reg, (Symbol, Vec<Reg>)>,
    decided: bool,
}

impl Copier<'_> {
    /// `built` has the nodes that exist on this path.
    fn block(&mut self, block: &Block, copy: &mut Block, built: &mut FxHashMap<Reg, Reg>) {
        for stmt in block.iter() {
            let node = |reg| self.nodes.get(&self.names[reg]);
            match stmt {
                _ if copy.exits() => return,
                Stmt::Let(reg, Op::Arg { term, index, .. }) if let Some((_, args)) = node(term) => {
                    self.names.insert(*reg, args[*index]);
                }
                Stmt::Switch {
                    on,
                    arms,
                    otherwise,
                } if let Some(&(symbol, _)) = node(on) => {
                    let arm = arms.iter().find(|(test, _)| *test == Test::Head(symbol));
                    self.decided = true;
                    deep(|| self.block(arm.map_or(otherwise, |(_, arm)| arm), copy, built));
                }
                _ => {
                    let mut stmt = stmt.clone();
                    stmt.rename(|reg| {
                        let name = *self.names.entry(reg).or_insert_with(|| self.regs.fresh());
                        self.build(name, copy, built)
                    });
                    for inner in stmt.blocks_mut() {
                        let original = std::mem::take(inner);
                        deep(|| self.block(&original, inner, &mut built.clone()));
                    }
                    copy.push(stmt);
                }
            }
        }
    }

    /// A register that holds `reg`'s term at the end of `copy`.
    fn build(&mut self, reg: Reg, copy: &mut Block, built: &mut FxHashMap<Reg, Reg>) -> Reg {
        let (None, Some((symbol, args))) = (built.get(&reg), self.nodes.get(&reg).cloned()) else {
            return *built.get(&reg).unwrap_or(&reg);
        };
        let build = |arg| deep(|| self.build(arg, copy, built));
        let (op, node) = (
            Op::Build(symbol, args.into_iter().map(build).collect()),
            self.regs.fresh(),
        );
        copy.push(Stmt::Let(node, op));
        built.insert(reg, node);
        node
    }
}
