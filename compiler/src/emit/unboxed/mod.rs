//! A second form of the functions that need no memory, on plain numbers.
//!
//! There a bit is 0 or 1 and a numeral is its value. Nothing is pending, boxed or stuck, so the
//! compiler can drop tags, branches and calls. See [`Attempt`] for what happens otherwise.

mod codes;
mod entry;
mod function;

use trs_kernels::{Attempt, Builtin, Symbol};

use super::plan::{STATEMENTS_A_WORD, TINY_SIZE};
use crate::tree::{Block, Op, Purpose, Stmt, Test};
use crate::{Program, Shortcut};
use trs_lang::SortId;

/// The most statements on one path through a function and its callees, loops and recursion aside.
const LONGEST_PATH: u64 = Attempt::FUEL as u64 / 4 * STATEMENTS_A_WORD;
/// With a shorter path and no recursion, unboxing the arguments costs more than it saves.
const WORTHWHILE_PATH: u64 = 24;
/// The most statements in a function that is copied into its callers, and in all its copies.
const COPIED_SIZE: usize = 500;
const ALL_COPIES: usize = 2000;
/// The fuel that stands for the least frame on the stack.
const FRAME_WORDS: u32 = 4;

#[derive(Clone, Copy)]
pub struct Facts {
    /// The statements on the longest path, but for those that burn fuel of their own.
    path: u64,
    /// If it is copied into callers outside its cycle: its statements, with those copied into it.
    copied: Option<usize>,
    /// The fuel that stands for its frame: a word for two values that it may have to keep.
    frame: u32,
    recursive: bool,
    /// Whether it has a loop that no closed form stands for.
    loops: bool,
    /// Whether it or a callee is recursive or loops.
    repeats: bool,
}

impl Facts {
    fn words(self) -> u32 {
        self.path.div_ceil(STATEMENTS_A_WORD) as u32
    }

    fn is_worthwhile(self) -> bool {
        self.repeats || self.path >= WORTHWHILE_PATH
    }
}

pub struct Unboxed {
    cycles: Vec<usize>,
    /// For each function that has the second form.
    facts: Vec<Option<Facts>>,
}

impl Unboxed {
    pub fn new(program: &Program) -> Self {
        let mut unboxed = Self {
            cycles: program.cycles(Block::callees),
            facts: vec![None; program.symbol_count()],
        };
        let mut symbols: Vec<_> = program.symbols().collect();
        symbols.retain(|&symbol| {
            program.takes(Shortcut::Unboxed)
                && program.is_common(symbol)
                && program.function(symbol).is_some()
        });
        let mut call_sites = vec![0; program.symbol_count()];
        for &caller in &symbols {
            let callees = program
                .function(caller)
                .into_iter()
                .flat_map(|f| f.body.callees());
            callees.for_each(|callee| call_sites[callee.index()] += 1);
        }
        let cycles = unboxed.cycles.clone();
        symbols.sort_by_key(|symbol| cycles[symbol.index()]);
        for cycle in symbols.chunk_by(|one, other| cycles[one.index()] == cycles[other.index()]) {
            let study =
                |&symbol: &Symbol| unboxed.study(program, symbol, call_sites[symbol.index()]);
            let Some(all) = cycle.iter().map(study).collect::<Option<Vec<_>>>() else {
                continue;
            };
            for (symbol, facts) in cycle.iter().zip(all) {
                unboxed.facts[symbol.index()] = Some(facts);
            }
        }
        unboxed.drop_unreachable(program);
        unboxed
    }

    /// Whether calls of `symbol` from outside start with an attempt.
    pub fn has_entry(&self, symbol: Symbol) -> bool {
        self.facts[symbol.index()].is_some_and(Facts::is_worthwhile)
    }

    /// Whether the rule function of `caller` starts a call with an attempt. It does not where an
    /// attempt at its own call has just failed, and this one would most likely fail too.
    pub fn attempts(&self, caller: Symbol, callee: Symbol) -> bool {
        let only_a_fallback = self.facts[caller.index()]
            .is_some_and(|facts| facts.is_worthwhile() && !facts.recursive && !facts.loops);
        self.has_entry(callee) && !only_a_fallback && !self.share_a_cycle(caller, callee)
    }

    fn share_a_cycle(&self, one: Symbol, other: Symbol) -> bool {
        self.cycles[one.index()] == self.cycles[other.index()]
    }

    /// The facts of a function whose callees outside its cycle have been studied, if it qualifies.
    fn study(&self, program: &Program, symbol: Symbol, call_sites: usize) -> Option<Facts> {
        let function = program
            .function(symbol)
            .filter(|function| match function.purpose {
                Purpose::Rules => program.core.decl(symbol).sort != SortId::ANY,
                purpose => matches!(purpose, Purpose::Accumulate(_) | Purpose::AddSuccessors(_)),
            })?;
        let body = &function.body;
        let is_node =
            |symbol| program.is_constructor(symbol) && program.layout().is_always_boxed(symbol);
        let is_built_in = |symbol| Builtin::of(symbol).is_some();
        let is_node = |symbol| is_built_in(symbol) || is_node(symbol);
        let needs_memory = body.any(|stmt| match (stmt, stmt.op()) {
            (Stmt::Switch { arms, .. }, _) => arms.iter().any(|(test, _)| match *test {
                Test::Head(head) => is_node(head),
                Test::Literal(term) => is_built_in(term.head()),
                Test::Same => false,
            }),
            (_, Some(&Op::Literal(term))) => is_built_in(term.head()),
            (_, Some(&Op::Native(op, _))) => op != Builtin::Identical,
            (_, Some(&Op::Build(symbol, _))) => is_node(symbol),
            _ => matches!(stmt, Stmt::Extend { .. }),
        });
        let (inside, outside): (Vec<_>, Vec<_>) =
            (body.callees().into_iter()).partition(|&callee| self.share_a_cycle(symbol, callee));
        let callees: Vec<_> = (outside.iter())
            .map(|callee| self.facts[callee.index()])
            .collect::<Option<_>>()?;

        // Recursion over a tree would seldom end within the fuel, and is what threads share out.
        let branches = body.heaviest_path(0, &|stmt| match stmt.op() {
            Some(&Op::Call(callee, _)) => self.share_a_cycle(symbol, callee).into(),
            _ => matches!(stmt, Stmt::Repeat(_)).into(),
        });
        let path = body.heaviest_path(0, &|stmt| match stmt.op() {
            Some(&Op::Call(callee, _)) => {
                let inlined = self.facts[callee.index()].filter(|facts| !facts.recursive);
                1 + inlined.map_or(0, |facts| facts.path)
            }
            _ => 1,
        });
        let size = body.size()
            + callees
                .iter()
                .filter_map(|facts| facts.copied)
                .sum::<usize>();
        let mut values = function.params.len() as u32;
        body.walk(&mut |stmt| {
            if let Some(Op::Call(_, args)) = stmt.op() {
                values += args.len() as u32
            }
        });
        let (recursive, mut loops) = (!inside.is_empty(), false);
        body.each_block(&mut |block| {
            loops |= matches!(block.last(), Some(Stmt::Repeat(_))) && !function.only_mops_up(block);
        });
        (!needs_memory && branches <= 1 && path <= LONGEST_PATH).then(|| Facts {
            path,
            frame: FRAME_WORDS + values.div_ceil(2),
            copied: (size <= TINY_SIZE || size <= COPIED_SIZE && size * call_sites <= ALL_COPIES)
                .then_some(size),
            recursive,
            loops,
            repeats: recursive || loops || callees.iter().any(|facts| facts.repeats),
        })
    }

    /// Keeps the functions that have an entry, and what they call.
    fn drop_unreachable(&mut self, program: &Program) {
        let mut unvisited = self.facts.clone();
        let mut reached: Vec<_> = program.symbols().filter(|&s| self.has_entry(s)).collect();
        while let Some(symbol) = reached.pop() {
            if unvisited[symbol.index()].take().is_some() {
                reached.extend(
                    program
                        .function(symbol)
                        .iter()
                        .flat_map(|f| f.body.callees()),
                );
            }
        }
        for (facts, unvisited) in self.facts.iter_mut().zip(unvisited) {
            facts.take_if(|_| unvisited.is_some());
        }
    }
}
