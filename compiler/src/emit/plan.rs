//! Decides which functions ask the machine for leave to run, and how much each asks for.
//!
//! Every cycle of calls has a function that asks, and so has every large tree of calls. The rest
//! are called directly, at no cost once inlined, and their callers ask on their behalf.

use petgraph::graph::NodeIndex;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashSet;
use trs_kernels::{Bounds, DEFER_WORDS, Meter, Symbol};

use crate::tree::{Block, Function, Op, Purpose, Reg, Stmt};
use crate::{Program, Variant};
use trs_lang::Role;

/// The most statements, those of its callees included, in a function that is called directly.
const DIRECT_SIZE: usize = 600;
/// The most that a function may ask for and still be compiled for the CPU. The time to compile one
/// grows with the square of its longest path, and this many words take a few seconds.
const COMPILED_WORDS: u32 = 2000;
pub const STATEMENTS_A_WORD: u64 = Meter::STATEMENTS_A_WORD as u64;
/// The most statements in a function that is copied into each caller, whatever LLVM thinks.
pub const TINY_SIZE: usize = 16;

#[derive(Clone, Copy, Default)]
pub struct Facts {
    pub direct: bool,
    /// Whether the result can be pending.
    pub may_defer: bool,
    /// Whether a call of it leads to a function that is not direct.
    pub nests: bool,
    /// What one round asks for.
    pub words: u32,
    size: usize,
}

impl Facts {
    /// Whether a machine that nests leaves the function to the interpreter.
    pub fn is_declined(self) -> bool {
        !self.direct && self.words > COMPILED_WORDS
    }

    pub fn is_tiny(self) -> bool {
        self.direct && self.size <= TINY_SIZE
    }
}

pub struct Plan<'a> {
    program: &'a Program,
    facts: Vec<Facts>,
}

impl<'a> Plan<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut plan = Self {
            program,
            facts: vec![Facts::default(); program.symbol_count()],
        };
        let (order, recursive) = callees_first(program);
        for symbol in order {
            let Some(function) = program.function(symbol) else {
                continue;
            };
            let mut facts = plan.measure(function);
            facts.direct = program.variant() == Variant::Optimised
                && !recursive.contains(&symbol)
                && !matches!(
                    function.purpose,
                    Purpose::Resume(_) | Purpose::ResumeShared(_) | Purpose::LongSide(_)
                )
                && facts.size <= DIRECT_SIZE;
            // A callee that closes a cycle has no facts yet, and is not direct.
            let nests = |callee: &Symbol| !plan.facts(*callee).direct || plan.facts(*callee).nests;
            facts.nests = !facts.direct || function.body.callees().iter().any(nests);
            plan.facts[symbol.index()] = facts;
        }
        plan
    }

    pub fn facts(&self, symbol: Symbol) -> Facts {
        self.facts[symbol.index()]
    }

    pub fn bounds(&self) -> Bounds {
        let arity = self.program.arities().iter().copied().max().unwrap_or(0);
        let words = self
            .facts
            .iter()
            .map(|facts| facts.words)
            .fold(arity as u32 + DEFER_WORDS, u32::max);
        let functions = self
            .program
            .symbols()
            .filter_map(|symbol| self.program.function(symbol));
        let nodes = functions.map(|function| {
            function
                .body
                .heaviest_path(0, &|stmt| stmt.makes_node().into())
        });
        Bounds {
            arity,
            words,
            nodes: narrow(nodes.fold(1, u64::max)),
        }
    }

    /// Whether an operation can give a pending term although its arguments are normal forms.
    pub fn may_defer(&self, op: &Op) -> bool {
        match op {
            Op::Call(callee, _) => !self.facts(*callee).direct || self.facts(*callee).may_defer,
            _ => op.is_work(),
        }
    }

    fn measure(&self, function: &Function) -> Facts {
        let (mut size, mut may_defer, mut chained) = (0, false, false);
        let mut pending = FxHashSet::<Reg>::default();
        function.body.walk(&mut |stmt| {
            size += 1;
            chained |= matches!(stmt, Stmt::Extend { .. });
            let source = stmt.op().is_some_and(|op| match op {
                // Any other is reached only when something else was deferred.
                Op::Defer(callee, _) => self.program.role(*callee) == Some(Role::BothBranches),
                _ => self.may_defer(op),
            });
            may_defer |= source || matches!(stmt, Stmt::Repeat(_));
            if let Stmt::Let(reg, op) = stmt
                && (self.may_defer(op) || op.uses().iter().any(|used| pending.contains(used)))
            {
                pending.insert(*reg);
            }
            if let Some(&Op::Call(callee, _)) = stmt.op() {
                size += if self.facts(callee).direct {
                    self.facts(callee).size
                } else {
                    0
                };
            }
        });

        let deferred = |arity: usize| arity as u64 + u64::from(DEFER_WORDS);
        let waits = |args: &[Reg]| args.iter().any(|arg| pending.contains(arg));
        let words = |stmt: &Stmt| match (stmt, stmt.op()) {
            (_, Some(Op::Call(callee, args))) if self.facts(*callee).direct => {
                u64::from(self.facts(*callee).words).max(if waits(args) {
                    deferred(args.len())
                } else {
                    0
                })
            }
            (_, Some(Op::Build(symbol, args))) if !waits(args) => {
                match self.program.layout().packed(*symbol) {
                    Some(packed) if packed.always => 0,
                    _ => args.len() as u64,
                }
            }
            (_, Some(op @ (Op::Build(..) | Op::Call(..) | Op::Defer(..) | Op::Native(..)))) => {
                deferred(op.uses().len())
            }
            (Stmt::Repeat(args), _) => deferred(args.len()),
            (Stmt::Extend { args, .. }, _) => args.len() as u64 + 1,
            _ => 0,
        };
        let path = function
            .body
            .heaviest_path(0, &|stmt| words(stmt) * STATEMENTS_A_WORD + 1);
        let words = path.div_ceil(STATEMENTS_A_WORD) + if chained { deferred(4) } else { 0 };
        Facts {
            direct: false,
            nests: true,
            may_defer,
            words: narrow(words),
            size,
        }
    }
}

fn narrow(number: u64) -> u32 {
    u32::try_from(number).expect("the size of a file bounds that of a rule")
}

/// The symbols, each after its callees but for those that close a cycle; and those.
fn callees_first(program: &Program) -> (Vec<Symbol>, FxHashSet<Symbol>) {
    let graph = program.call_graph(Block::callees);
    let (mut order, mut recursive) = (Vec::new(), FxHashSet::default());
    let mut search = DfsPostOrder::empty(&graph);
    for start in graph.node_indices() {
        search.move_to(start);
        while let Some(caller) = search.next(&graph) {
            let is_open =
                |callee: &NodeIndex| *callee == caller || !search.finished.contains(callee.index());
            recursive.extend(
                graph
                    .neighbors(caller)
                    .filter(is_open)
                    .map(|it| Symbol::from_index(it.index())),
            );
            order.push(Symbol::from_index(caller.index()));
        }
    }
    (order, recursive)
}
