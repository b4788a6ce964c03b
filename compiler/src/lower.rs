//! The rules of one symbol, as a decision tree.
//!
//! Neighbouring rules that test the same position share a switch, and the rest follow it. The
//! tree is therefore no larger than the rules, however wide their patterns.

use rustc_hash::FxHashMap;
use trs_kernels::Symbol;

use crate::Variant;
use crate::layout::Layout;
use crate::signature::Signature;
use crate::tree::{Block, Function, Op, Purpose, Reg, Regs, Stmt, Test, deep};
use trs_lang::{Condition, ExprRef, Head, Relation, VariableId};

/// How many of a rule's tests compete to go first.
const CANDIDATES: usize = 8;
/// The largest constructor term in a condition that is matched rather than built and compared.
const MATCHED_VALUE: usize = 64;

/// What is left to do for one rule.
struct Row<'a> {
    rule: usize,
    /// The patterns that are not variables, each with the register that it must match.
    tests: Vec<(Reg, ExprRef<'a>)>,
    bindings: FxHashMap<VariableId, Reg>,
    /// Occurrences of one variable, which must be equal.
    repeats: Vec<[Reg; 2]>,
    conditions: &'a [Condition],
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

pub struct Lowering<'a> {
    pub signature: &'a Signature<'a>,
    pub layout: &'a Layout,
    pub variant: Variant,
    pub regs: &'a mut Regs,
}

impl<'a> Lowering<'a> {
    /// Where a condition has to be evaluated, the function has an `IfPending` with an empty block.
    pub fn function(&mut self, symbol: Symbol) -> Function {
        let system = self.signature.system;
        let params = self.regs.several(system.arity(symbol));
        let row = |&rule: &usize| {
            let conditions = &system.rules[rule].conditions;
            let mut row = Row {
                rule,
                tests: Vec::new(),
                bindings: FxHashMap::default(),
                repeats: Vec::new(),
                conditions,
            };
            for (&param, pattern) in params.iter().zip(system.rules[rule].lhs.root().args()) {
                row.expect(param, pattern);
            }
            row
        };
        let mut body = self.rows(self.signature.rules(symbol).iter().map(row).collect());
        if !body.exits() {
            body.push(Stmt::Return(self.build(symbol, params.clone())));
        }
        Function {
            purpose: Purpose::Rules,
            params,
            body,
        }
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
                args = self.regs.several(self.signature.system.arity(symbol));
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
                let end = Test::Literal(trs_kernels::Term::immediate(symbol, 0));
                if self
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
    fn tests(&self, patterns: &[ExprRef<'a>]) -> Vec<Test> {
        let system = self.signature.system;
        let optimised = self.variant == Variant::Optimised;
        let literal = |pattern| {
            self.layout
                .literal(system, pattern)
                .filter(|_| optimised)
                .map(Test::Literal)
        };
        if let Some(literals) = patterns.iter().copied().map(literal).collect() {
            return literals;
        }
        let mut compounds = patterns
            .iter()
            .filter(|pattern| pattern.size() > 1)
            .map(|pattern| pattern.head());
        let first = compounds.next();
        let one_compound = compounds.all(|head| Some(head) == first);
        let test = |pattern: &ExprRef<'a>| {
            let Head::Symbol(symbol) = pattern.head() else {
                unreachable!("a variable is not tested")
            };
            match (pattern.size() == 1).then(|| literal(*pattern)).flatten() {
                Some(Test::Literal(term)) if one_compound || term.head() != symbol => {
                    Test::Literal(term)
                }
                _ => Test::Head(symbol),
            }
        };
        patterns.iter().map(test).collect()
    }

    /// Goes on with a row whose patterns have matched.
    fn matched(&mut self, mut row: Row<'a>, block: &mut Block) {
        if let Some(pair) = row.repeats.pop() {
            let verdict = self.compare(pair, block);
            block.push(Stmt::when(verdict, Test::Same, self.rows(vec![row])));
        } else if let Some((condition, rest)) = row.conditions.split_first() {
            row.conditions = rest;
            self.condition(condition, row, block);
        } else {
            block.push(Stmt::Fire(row.rule));
            let result = self.term(
                self.signature.system.rules[row.rule].rhs.root(),
                &row,
                block,
            );
            let op = match block.pop_if(|last| matches!(last, Stmt::Let(reg, _) if *reg == result))
            {
                Some(Stmt::Let(_, op)) => op,
                _ => Op::Copy(result),
            };
            block.push(Stmt::Return(op));
        }
    }

    fn condition(&mut self, condition: &'a Condition, mut row: Row<'a>, block: &mut Block) {
        let (mut left, mut right) = (condition.left.root(), condition.right.root());
        let largest = if condition.relation == Relation::Unequal {
            1
        } else {
            MATCHED_VALUE
        };
        let is_pattern =
            |side: ExprRef<'_>| side.size() <= largest && self.signature.is_value(side);
        if condition.relation != Relation::Matches && is_pattern(left) {
            // A value takes no rewrites, so the order of the sides does not show.
            (left, right) = (right, left);
        }
        let by_pattern = condition.relation == Relation::Matches || is_pattern(right);

        let start = block.len();
        let sides = if by_pattern {
            vec![left]
        } else {
            vec![left, right]
        };
        let values: Vec<_> = sides
            .into_iter()
            .map(|side| self.term(side, &row, block))
            .collect();
        if block[start..]
            .iter()
            .any(|stmt| matches!(stmt, Stmt::Let(_, Op::Call(..))))
        {
            block.push(Stmt::IfPending {
                regs: values.clone(),
                then: Block::default(),
            });
        }

        let negated = condition.relation == Relation::Unequal;
        if by_pattern && !negated {
            row.expect(values[0], right);
            block.append(&mut self.rows(vec![row]));
            return;
        }
        let (on, test) = match by_pattern {
            true => (values[0], self.tests(&[right])[0]),
            false => (self.compare([values[0], values[1]], block), Test::Same),
        };
        let rest = self.rows(vec![row]);
        block.push(if negated {
            Stmt::unless(on, test, rest)
        } else {
            Stmt::when(on, test, rest)
        });
    }

    fn compare(&mut self, pair: [Reg; 2], block: &mut Block) -> Reg {
        let verdict = self.regs.fresh();
        block.push(Stmt::Let(verdict, Op::Equal(pair)));
        block.push(Stmt::IfPending {
            regs: vec![verdict],
            then: Block::default(),
        });
        verdict
    }

    /// Evaluates a term, and each of its equal subterms once.
    fn term(&mut self, term: ExprRef<'a>, row: &Row<'a>, block: &mut Block) -> Reg {
        let mut made = FxHashMap::default();
        let mut stack = Vec::new();
        for head in term.postfix() {
            let reg = match head {
                Head::Number(_) => unreachable!("no format has numbers"),
                Head::Variable(variable) => row.bindings[&variable],
                Head::Symbol(symbol) => {
                    let args = stack.split_off(stack.len() - self.signature.system.arity(symbol));
                    let op = match self.signature.is_defined(symbol) {
                        true => Op::Call(symbol, args),
                        false => self.build(symbol, args),
                    };
                    *made.entry(op).or_insert_with_key(|op| {
                        let reg = self.regs.fresh();
                        block.push(Stmt::Let(reg, op.clone()));
                        reg
                    })
                }
            };
            stack.push(reg);
        }
        stack[0]
    }

    fn build(&self, symbol: Symbol, args: Vec<Reg>) -> Op {
        match args
            .is_empty()
            .then(|| self.layout.pack(symbol, &[]))
            .flatten()
        {
            Some(constant) => Op::Literal(constant),
            None => Op::Build(symbol, args),
        }
    }
}
