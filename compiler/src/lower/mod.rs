//! The equations of each symbol, as a decision tree.
//!
//! Neighbouring rules that test the same position share a switch, and the rest follow it. The
//! tree is therefore no larger than the rules, however wide their patterns.

mod sides;

use rustc_hash::FxHashMap;
use trs_kernels::{Builtin, Symbol, Term};
use trs_lang::{Core, ExprRef, Graph, Head, Premise, Role, Totality};

use self::sides::Bindings;
use crate::tree::{Block, Function, Op, Purpose, Reg, Stmt, Test, deep};
use crate::{Program, Variant};

/// How many of a rule's tests compete to go first.
const CANDIDATES: usize = 8;

/// What is left to do for one equation.
struct Row<'a> {
    equation: usize,
    /// The patterns that are not variables, each with the register that it must match.
    tests: Vec<(Reg, ExprRef<'a>)>,
    bindings: Bindings,
    /// Occurrences of one variable, which must be equal.
    repeats: Vec<[Reg; 2]>,
    premises: &'a [Premise],
}

impl<'a> Row<'a> {
    fn expect(&mut self, reg: Reg, pattern: ExprRef<'a>) {
        match pattern.head() {
            Head::Symbol(_) | Head::Number(_) => self.tests.push((reg, pattern)),
            Head::Variable(variable) => {
                let first = *self.bindings.entry(variable).or_insert(reg);
                if first != reg {
                    self.repeats.push([first, reg]);
                }
            }
        }
    }

    fn position(&self, reg: Reg) -> Option<usize> {
        self.tests.iter().position(|&(tested, _)| tested == reg)
    }
}

/// Where a condition has to be evaluated, a function gets an `IfPending` with an empty block.
pub fn run(program: &mut Program, totality: Option<&Totality>) {
    let core = std::sync::Arc::clone(&program.core);
    let mut lowering = Lowering {
        core: &core,
        program,
        symbol: Symbol(0),
        long_sides: FxHashMap::default(),
    };
    for symbol in core
        .all_symbols()
        .filter(|&it| !core.definition(it).equations.is_empty())
    {
        lowering.symbol = symbol;
        let function =
            lowering.function(totality.is_some_and(|totality| totality.is_total(symbol)));
        lowering.program.functions[symbol.index()] = Some(function);
    }
}

struct Lowering<'a> {
    core: &'a Core,
    program: &'a mut Program,
    symbol: Symbol,
    long_sides: FxHashMap<Graph, Symbol>,
}

impl<'a> Lowering<'a> {
    fn function(&mut self, is_total: bool) -> Function {
        let (core, symbol) = (self.core, self.symbol);
        let params = self.arguments(symbol);
        let row = |&equation: &usize| {
            let mut row = Row {
                equation,
                tests: Vec::new(),
                bindings: Bindings::default(),
                repeats: Vec::new(),
                premises: &core.equations[equation].premises,
            };
            for (&param, pattern) in params
                .iter()
                .zip(core.equations[equation].lhs.root().args())
            {
                row.expect(param, pattern);
            }
            row
        };
        let mut body = self.rows(core.definition(symbol).equations.iter().map(row).collect());
        if !body.exits() {
            body.push(match is_total {
                true => Stmt::Unreachable,
                false => Stmt::Return(self.build(symbol, params.clone())),
            });
        }
        let purpose = match core.definition(symbol).role {
            Role::BothBranches => Purpose::Resume(symbol),
            _ => Purpose::Rules,
        };
        Function {
            purpose,
            params,
            body,
        }
    }

    fn arguments(&mut self, symbol: Symbol) -> Vec<Reg> {
        self.program.regs.several(self.core.arity(symbol))
    }

    fn rows(&mut self, rows: Vec<Row<'a>>) -> Block {
        let mut block = Block::default();
        let mut rows = rows.into_iter();
        while let Some(first) = rows.as_slice().first().filter(|_| !block.exits()) {
            let sharing = |reg| {
                rows.as_slice()
                    .iter()
                    .take_while(|row| row.position(reg).is_some())
                    .count()
            };
            let candidates = first.tests.iter().take(CANDIDATES).rev();
            match candidates
                .map(|&(reg, _)| (reg, sharing(reg)))
                .max_by_key(|&(_, count)| count)
            {
                Some((reg, count)) => block.push(deep(|| {
                    self.switch(reg, rows.by_ref().take(count).collect())
                })),
                None => {
                    let row = rows.next().expect("there is a first row");
                    deep(|| self.matched(row, &mut block));
                }
            }
        }
        block
    }

    /// A switch for rows that all test `on`.
    fn switch(&mut self, on: Reg, mut rows: Vec<Row<'a>>) -> Stmt {
        let take = |row: &mut Row<'a>| {
            row.tests
                .remove(row.position(on).expect("the row tests it"))
                .1
        };
        let patterns: Vec<_> = rows.iter_mut().map(take).collect();
        let mut groups: Vec<(Test, Vec<(Row<'a>, ExprRef<'a>)>)> = Vec::new();
        let mut group_of = FxHashMap::default();
        for (test, member) in self
            .tests(&patterns)
            .into_iter()
            .zip(rows.into_iter().zip(patterns))
        {
            let group = *group_of.entry(test).or_insert(groups.len());
            if group == groups.len() {
                groups.push((test, Vec::new()));
            }
            groups[group].1.push(member);
        }

        let mut arms = Vec::new();
        for (test, members) in groups {
            let (mut block, mut args) = (Block::default(), Vec::new());
            if let Test::Head(symbol) = test {
                args = self.arguments(symbol);
                let load = |(index, &arg)| {
                    Stmt::Let(
                        arg,
                        Op::Arg {
                            term: on,
                            symbol,
                            index,
                        },
                    )
                };
                block.extend(args.iter().enumerate().map(load));
                // The end of a chain has the head of its links, and must not pass for one.
                let end = Test::Literal(Term::immediate(symbol, 0));
                if self
                    .program
                    .layout
                    .packed(symbol)
                    .is_some_and(|packed| packed.end.is_some())
                    && !group_of.contains_key(&end)
                {
                    arms.push((end, Block::default()));
                }
            }
            let descend = |(mut row, pattern): (Row<'a>, ExprRef<'a>)| {
                args.iter()
                    .zip(pattern.args())
                    .for_each(|(&arg, pattern)| row.expect(arg, pattern));
                row
            };
            block.append(&mut self.rows(members.into_iter().map(descend).collect()));
            arms.push((test, block));
        }
        Stmt::Switch {
            on,
            arms,
            otherwise: Block::default(),
        }
    }

    /// The test for each pattern of one switch. Patterns that can match one term get the same test.
    fn tests(&self, patterns: &[ExprRef<'_>]) -> Vec<Test> {
        let optimised = self.program.variant() == Variant::Optimised;
        let literal = |pattern: ExprRef<'_>| {
            self.program
                .layout
                .literal(self.core, pattern)
                .filter(|_| optimised)
        };
        if let Some(literals) = patterns
            .iter()
            .map(|&it| literal(it).map(Test::Literal))
            .collect()
        {
            return literals;
        }
        let mut compounds = patterns
            .iter()
            .filter(|pattern| pattern.size() > 1)
            .map(|pattern| pattern.head());
        let first = compounds.next();
        let one_compound = compounds.all(|head| Some(head) == first);
        let test = |&pattern: &ExprRef<'_>| match pattern.head() {
            Head::Variable(_) => unreachable!("a variable is not tested"),
            Head::Number(number) => Test::Literal(number.term()),
            Head::Symbol(symbol) => match (pattern.size() == 1).then(|| literal(pattern)).flatten()
            {
                Some(term) if one_compound || term.head() != symbol => Test::Literal(term),
                _ => Test::Head(symbol),
            },
        };
        patterns.iter().map(test).collect()
    }

    /// Goes on with a row whose patterns have matched.
    fn matched(&mut self, mut row: Row<'a>, block: &mut Block) {
        if let Some(pair) = row.repeats.pop() {
            let verdict = self.compare(pair, block);
            block.push(Stmt::when(verdict, Test::Same, self.rows(vec![row])));
        } else if let Some((premise, rest)) = row.premises.split_first() {
            row.premises = rest;
            self.premise(premise, row, block);
        } else {
            let equation = &self.core.equations[row.equation];
            block.extend(equation.counts.then_some(Stmt::Fire(row.equation)));
            let result = self.side(&equation.rhs, &row.bindings, block);
            block.give(result);
        }
    }

    fn premise(&mut self, premise: &'a Premise, mut row: Row<'a>, block: &mut Block) {
        let (on, test) = match premise {
            Premise::Matches(side, pattern) => {
                let [value] = self.await_sides([side], &row, block);
                row.expect(value, pattern.root());
                return block.append(&mut self.rows(vec![row]));
            }
            Premise::Different(side, other) if let Some(test) = self.test_for_constant(other) => {
                (self.await_sides([side], &row, block)[0], test)
            }
            Premise::Identical(left, right) | Premise::Different(left, right) => {
                let pair = self.await_sides([left, right], &row, block);
                (self.compare(pair, block), Test::Same)
            }
        };
        let rest = self.rows(vec![row]);
        block.push(match premise {
            Premise::Different(..) => Stmt::unless(on, test, rest),
            _ => Stmt::when(on, test, rest),
        });
    }

    fn test_for_constant(&self, side: &Graph) -> Option<Test> {
        let is_constant = match side.root().head() {
            Head::Symbol(symbol) => self.core.is_constructor(symbol) && side.vertices().len() == 1,
            head => matches!(head, Head::Number(_)),
        };
        let constant = is_constant.then(|| trs_lang::Expr::from_iter([(side.root().head(), 0)]))?;
        self.tests(&[constant.root()]).pop()
    }

    fn await_sides<const N: usize>(
        &mut self,
        sides: [&Graph; N],
        row: &Row<'_>,
        block: &mut Block,
    ) -> [Reg; N] {
        let start = block.len();
        let values = sides.map(|side| self.side(side, &row.bindings, block));
        if block[start..].iter().filter_map(Stmt::op).any(Op::is_work) {
            block.push(wait(values.into()));
        }
        values
    }

    fn compare(&mut self, pair: [Reg; 2], block: &mut Block) -> Reg {
        let native = Builtin::Identical;
        self.program.arities[native.symbol().index()] = native.arity();
        let verdict = self.assign(Op::Native(native, pair.into()), block);
        block.push(wait(vec![verdict]));
        verdict
    }
}

fn wait(regs: Vec<Reg>) -> Stmt {
    let then = Block::default();
    Stmt::IfPending { regs, then }
}
