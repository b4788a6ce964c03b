//! Finds the symbols that never get stuck, and the sorts that hold constructors alone.
//!
//! A symbol is total if its rules cover every constructor of the sorts that they inspect, and
//! those sorts are closed: all their defined symbols are total. Sound by induction on time: the
//! first stuck term of a total symbol would need an earlier one in a closed sort. Input terms are
//! well sorted, and are rewritten like any other.

use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::Symbol;

use crate::Program;
use crate::signature::Signature;
use crate::tree::{Block, Function, Op, Reg, Stmt, Test, deep};
use trs_lang::SortId;

/// Steps of search for each statement, past which a symbol is taken to be partial.
const EFFORT: usize = 64;

pub struct Totality {
    total: Vec<bool>,
    closed: Vec<bool>,
}

impl Totality {
    /// `program` is plain, and not yet unravelled.
    pub fn of(signature: &Signature<'_>, program: &Program) -> Self {
        let system = signature.system;
        let mut totality = Self {
            total: vec![false; system.symbols.len()],
            closed: vec![true; system.sorts.len()],
        };
        let mut relying_on = vec![Vec::new(); system.sorts.len()];
        let mut partial = Vec::new();
        for symbol in signature.defined() {
            totality.total[symbol.index()] = true;
            match program
                .function(symbol)
                .and_then(|function| covered_sorts(signature, function))
            {
                Some(sorts) => sorts
                    .into_iter()
                    .for_each(|sort| relying_on[sort.index()].push(symbol)),
                None => partial.push(symbol),
            }
        }
        while let Some(symbol) = partial.pop() {
            let sort = system.decl(symbol).sort.index();
            (totality.total[symbol.index()], totality.closed[sort]) = (false, false);
            partial.append(&mut relying_on[sort]);
        }
        totality
    }

    pub fn is_total(&self, symbol: Symbol) -> bool {
        self.total[symbol.index()]
    }

    pub fn is_closed(&self, sort: SortId) -> bool {
        self.closed[sort.index()]
    }

    pub fn drop_stuck_cases(&self, program: &mut Program) {
        for symbol in program
            .defined()
            .into_iter()
            .filter(|&symbol| self.is_total(symbol))
        {
            let body = &mut program.function_mut(symbol).body;
            if !body.iter().any(|stmt| matches!(stmt, Stmt::Fire(_))) {
                body.pop();
                body.push(Stmt::Unreachable);
            }
        }
    }
}

/// The sorts that must be closed for some rule to fire on every path, if that is enough.
fn covered_sorts(signature: &Signature<'_>, function: &Function) -> Option<FxHashSet<SortId>> {
    // Rewriting is a function, so equal operations give equal values: `c == True` and then
    // `c == False` test one value.
    let (mut first_with, mut value_of) = (FxHashMap::default(), FxHashMap::default());
    function.body.walk(&mut |stmt| {
        if let Stmt::Let(reg, op) = stmt {
            let mut op: Op = op.clone();
            op.uses_mut()
                .iter_mut()
                .for_each(|used| *used = *value_of.get(used).unwrap_or(used));
            value_of.insert(*reg, *first_with.entry(op).or_insert(*reg));
        }
    });
    let effort = EFFORT * (function.body.size() + 16);
    let mut search = Search {
        signature,
        value_of,
        facts: FxHashMap::default(),
        sorts: FxHashSet::default(),
        effort,
    };
    search
        .always_fires(&Rest {
            stmts: &function.body,
            outer: None,
        })
        .then_some(search.sorts)
}

/// The statements still to run.
struct Rest<'a> {
    stmts: &'a [Stmt],
    outer: Option<&'a Rest<'a>>,
}

#[derive(Clone)]
enum Fact {
    Passes(Test),
    Fails(FxHashSet<Test>),
}

struct Search<'a> {
    signature: &'a Signature<'a>,
    value_of: FxHashMap<Reg, Reg>,
    /// What the present path has learnt of each value.
    facts: FxHashMap<Reg, Fact>,
    sorts: FxHashSet<SortId>,
    effort: usize,
}

impl Search<'_> {
    fn always_fires(&mut self, rest: &Rest<'_>) -> bool {
        for (index, stmt) in rest.stmts.iter().enumerate() {
            self.effort = self.effort.saturating_sub(1);
            match stmt {
                _ if self.effort == 0 => return false,
                Stmt::Fire(_) => return true,
                Stmt::Switch {
                    on,
                    arms,
                    otherwise,
                } => {
                    let after = Rest {
                        stmts: &rest.stmts[index + 1..],
                        outer: rest.outer,
                    };
                    return deep(|| {
                        self.switch(
                            *self.value_of.get(on).unwrap_or(on),
                            arms,
                            otherwise,
                            &after,
                        )
                    });
                }
                _ => {}
            }
        }
        rest.outer
            .is_some_and(|outer| deep(|| self.always_fires(outer)))
    }

    fn switch(
        &mut self,
        value: Reg,
        arms: &[(Test, Block)],
        otherwise: &Block,
        after: &Rest<'_>,
    ) -> bool {
        let before = self
            .facts
            .remove(&value)
            .unwrap_or(Fact::Fails(FxHashSet::default()));
        let follow = |search: &mut Self, fact, block: &Block| {
            search.facts.insert(value, fact);
            search.always_fires(&Rest {
                stmts: block,
                outer: Some(after),
            })
        };
        self.effort = self.effort.saturating_sub(arms.len());
        let fires = match &before {
            Fact::Passes(passed) => {
                let arm = arms.iter().find(|(test, _)| test == passed);
                follow(
                    self,
                    before.clone(),
                    arm.map_or(otherwise, |(_, block)| block),
                )
            }
            Fact::Fails(failed) => {
                self.effort = self.effort.saturating_sub(failed.len());
                let mut failed = failed.clone();
                let mut open = arms.iter().filter(|(test, _)| failed.insert(*test));
                open.all(|(test, block)| follow(self, Fact::Passes(*test), block))
                    && match self.exhausted_sort(&failed) {
                        Some(sort) => {
                            self.sorts.insert(sort);
                            true
                        }
                        None => follow(self, Fact::Fails(failed), otherwise),
                    }
            }
        };
        self.facts.insert(value, before);
        fires
    }

    /// The sort of a value that has failed the test for each of its constructors.
    fn exhausted_sort(&self, failed: &FxHashSet<Test>) -> Option<SortId> {
        let Test::Head(symbol) = failed.iter().next()? else {
            return None;
        };
        let sort = self.signature.system.decl(*symbol).sort;
        let constructors = self.signature.constructors(sort);
        constructors
            .iter()
            .all(|&symbol| failed.contains(&Test::Head(symbol)))
            .then_some(sort)
    }
}
