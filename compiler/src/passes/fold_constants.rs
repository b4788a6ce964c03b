//! Evaluates small ground subterms of rules once, when the program is made.
//!
//! Sound because rewriting is a function of the term: the call is replaced by its normal form and
//! by the rewrites that it took. One that takes long, or whose result needs a node, stays a call.

use rustc_hash::FxHashMap;
use trs_kernels::{Machine, Meter, Place, Symbol, Term, native};

use crate::Interpreter;
use crate::Program;
use crate::tree::{Block, Op, Reg, Stmt, deep};

/// The words that one call may ask for: a few hundred rewrites.
const WORDS_A_CALL: u64 = 1 << 13;
/// The words for all calls together, so that start-up stays quick.
const WORDS_IN_ALL: u64 = 1 << 22;

pub fn run(program: &mut Program) {
    // The waits have no helpers yet, and a failed attempt must not run on past one.
    let mut trial = program.clone();
    for function in trial.functions.iter_mut().flatten() {
        function.body.walk_mut(&mut |stmt| {
            if let Stmt::IfPending { regs, .. } = stmt {
                *stmt = Stmt::defer_if_pending(std::mem::take(regs), Symbol(0), Vec::new());
            }
        });
    }
    let interpreter = Interpreter::new(&trial);
    let mut folder = Folder {
        interpreter,
        words: WORDS_IN_ALL,
        calls: FxHashMap::default(),
        literals: FxHashMap::default(),
    };
    let has_function = |&symbol: &Symbol| program.function(symbol).is_some();
    for symbol in program.symbols().filter(has_function).collect::<Vec<_>>() {
        let mut body = std::mem::take(&mut program.function_mut(symbol).body);
        folder.block(program, &mut body);
        program.function_mut(symbol).body = body;
    }
}

/// A normal form, and the rewrites that it took.
type Folded = (Term, u64);

struct Folder {
    interpreter: Interpreter,
    words: u64,
    /// Each call that was tried.
    calls: FxHashMap<(Symbol, Vec<Term>), Option<Folded>>,
    literals: FxHashMap<Reg, Term>,
}

impl Folder {
    fn block(&mut self, program: &Program, block: &mut Block) {
        for mut stmt in std::mem::take(&mut block.0) {
            stmt.blocks_mut()
                .for_each(|inner| deep(|| self.block(program, inner)));
            if let Stmt::Let(_, op) | Stmt::Return(op) = &mut stmt
                && let Some((term, rewrites)) = self.fold(program, op)
            {
                *op = Op::Literal(term);
                block.extend((rewrites > 0).then_some(Stmt::Count(rewrites)));
                if let Stmt::Let(reg, _) = stmt {
                    self.literals.insert(reg, term);
                }
            }
            block.push(stmt);
        }
    }

    fn fold(&mut self, program: &Program, op: &Op) -> Option<Folded> {
        let args: Vec<_> = op
            .uses()
            .iter()
            .map(|reg| self.literals.get(reg).copied())
            .collect::<Option<_>>()?;
        match *op {
            Op::Literal(term) => Some((term, 0)),
            Op::Build(symbol, _) => Some((program.layout.pack(symbol, &args)?, 0)),
            Op::Native(op, _) => Some((native::small(program.shapes(), op, &args)?, 0)),
            Op::Call(symbol, _) => {
                *self
                    .calls
                    .entry((symbol, args))
                    .or_insert_with_key(|(_, args)| {
                        let allowed = self.words.min(WORDS_A_CALL);
                        let mut machine = Scratch {
                            nodes: Vec::new(),
                            words: allowed,
                            rewrites: 0,
                            gave_up: false,
                        };
                        let term = self
                            .interpreter
                            .apply(&mut machine, symbol, |index| args[index]);
                        self.words -= allowed - machine.words;
                        (!machine.gave_up && !term.has_node()).then_some((term, machine.rewrites))
                    })
            }
            _ => None,
        }
    }
}

/// A machine that gives up rather than defer.
struct Scratch {
    nodes: Vec<Term>,
    words: u64,
    rewrites: u64,
    gave_up: bool,
}

impl Machine for Scratch {
    const NESTS: bool = true;

    fn arg(&mut self, term: Term, symbol: Symbol, index: usize) -> Term {
        debug_assert_eq!(term.head(), symbol);
        self.nodes[term.payload() as usize + index]
    }

    fn build(&mut self, _: Place, symbol: Symbol, args: &[Term]) -> Term {
        self.nodes.extend(args);
        Term::boxed(symbol, (self.nodes.len() - args.len()) as u64)
    }

    fn defer(&mut self, _: Place, _: Symbol, _: &[Term]) -> Term {
        self.gave_up = true;
        Term::pending(0)
    }

    fn may_run(&mut self, _: &mut Meter, words: u32) -> bool {
        self.words = self.words.saturating_sub(words.into());
        self.words > 0 && !self.gave_up
    }

    fn count(&mut self, _: &mut Meter, rewrites: u32) {
        self.count_many(rewrites.into());
    }

    fn count_many(&mut self, rewrites: u64) {
        self.rewrites += rewrites;
    }

    fn counted(&self, _: Meter) -> u64 {
        self.rewrites
    }

    fn fill(&mut self, node: Term, index: usize, value: Term) {
        self.nodes[node.payload() as usize + index] = value;
    }
}
