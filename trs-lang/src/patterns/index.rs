//! A discrimination tree over left-hand sides, which finds the rules that could match a term without
//! looking at the others.

use rustc_hash::FxHashMap;

use super::{Budget, Exhausted};
use crate::{ExprRef, Head, Symbol, System};

type ForkId = u32;

struct Junction {
    /// The first rule that passes through here.
    first_rule: u32,
    /// In the order of their first rules.
    children: Vec<(Option<Head>, ForkId)>,
    /// The rules that end here.
    rules: Vec<u32>,
}

impl Junction {
    fn new(first_rule: u32) -> Self {
        Self {
            first_rule,
            children: Vec::new(),
            rules: Vec::new(),
        }
    }
}

pub(crate) struct Index<'a> {
    system: &'a System,
    forks: Vec<Junction>,
    edges: FxHashMap<(ForkId, Option<Head>), ForkId>,
}

/// A place in the search.
#[derive(Clone, Copy)]
struct Visit {
    fork: ForkId,
    /// The nodes of the query that are still to be read.
    unread: usize,
    /// The subterms of the tree's patterns that lie under a hole of the query.
    skipping: usize,
    /// While skipping, the child to try next.
    child: usize,
}

impl<'a> Index<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut forks = vec![Junction::new(0)];
        let mut edges = FxHashMap::default();
        for (number, rule) in (0..).zip(&system.rules) {
            let mut fork = 0;
            for head in rule.lhs.root().postfix().rev() {
                fork = *edges.entry((fork, head.fixed())).or_insert_with(|| {
                    let child = forks.len() as ForkId;
                    forks[fork as usize].children.push((head.fixed(), child));
                    forks.push(Junction::new(number));
                    child
                });
            }
            forks[fork as usize].rules.push(number);
        }
        Self {
            system,
            forks,
            edges,
        }
    }

    /// The rules before `limit` whose shape has an instance in common with `query`, in order.
    pub fn overlapping(
        &self,
        query: ExprRef<'_>,
        limit: usize,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Exhausted> {
        let mut found = Vec::new();
        self.search(query, |_| false, limit, budget, |rule, _| found.push(rule))?;
        found.sort_unstable();
        Ok(found)
    }

    /// The first rule that could match `call`, whatever the subterms under `is_unknown` symbols are.
    pub fn first_candidate(
        &self,
        call: ExprRef<'_>,
        is_unknown: impl Fn(Symbol) -> bool,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Exhausted> {
        let mut first = None;
        self.search(call, is_unknown, usize::MAX, budget, |rule, limit| {
            (first, *limit) = (Some(rule), rule);
        })?;
        Ok(first)
    }

    /// `found` may lower the limit.
    fn search(
        &self,
        query: ExprRef<'_>,
        is_unknown: impl Fn(Symbol) -> bool,
        mut limit: usize,
        budget: &mut Budget,
        mut found: impl FnMut(usize, &mut usize),
    ) -> Result<(), Exhausted> {
        let reading = |fork, unread| Visit {
            fork,
            unread,
            skipping: 0,
            child: 0,
        };
        let follow = |fork, label, unread| Some(reading(*self.edges.get(&(fork, label))?, unread));
        let mut visits = Vec::from_iter(follow(0, query.head().fixed(), query.size() - 1));
        while let Some(visit) = visits.pop() {
            budget.spend(1)?;
            let fork = &self.forks[visit.fork as usize];
            if fork.first_rule as usize >= limit {
                continue;
            }
            if visit.skipping > 0 {
                let Some(&(label, child)) = fork.children.get(visit.child) else {
                    continue;
                };
                if (self.forks[child as usize].first_rule as usize) < limit {
                    let arity = label
                        .and_then(Head::symbol)
                        .map_or(0, |it| self.system.arity(it));
                    let skipping = visit.skipping - 1 + arity;
                    visits.push(Visit {
                        child: visit.child + 1,
                        ..visit
                    });
                    visits.push(Visit {
                        skipping,
                        ..reading(child, visit.unread)
                    });
                }
            } else if visit.unread == 0 {
                for &rule in &fork.rules {
                    if rule as usize >= limit {
                        break;
                    }
                    budget.spend(1)?;
                    found(rule as usize, &mut limit);
                }
            } else {
                let subterm = query.ending_at(visit.unread);
                let after = visit.unread - subterm.size();
                let is_known = |head: &Head| !head.symbol().is_some_and(&is_unknown);
                match subterm.head().fixed().filter(is_known) {
                    None => visits.push(Visit {
                        skipping: 1,
                        ..reading(visit.fork, after)
                    }),
                    head => {
                        visits.extend(follow(visit.fork, None, after));
                        visits.extend(follow(visit.fork, head, visit.unread - 1));
                    }
                }
            }
        }
        Ok(())
    }
}
