//! A discrimination tree over left-hand sides, which finds the rules that could match a term without
//! looking at the others.

use rustc_hash::FxHashMap;

use super::{Budget, Exhausted};
use crate::{ExprRef, Symbol, System};

type NodeId = u32;

struct Node {
    /// The first rule that passes through here.
    first_rule: u32,
    /// In the order of their first rules.
    children: Vec<(Option<Symbol>, NodeId)>,
    /// The rules that end here.
    rules: Vec<u32>,
}

impl Node {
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
    nodes: Vec<Node>,
    edges: FxHashMap<(NodeId, Option<Symbol>), NodeId>,
}

/// A place in the search.
#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    /// The nodes of the query that are still to be read.
    unread: usize,
    /// The subterms of the tree's patterns that lie under a hole of the query.
    skipping: usize,
    /// While skipping, the child to try next.
    child: usize,
}

impl<'a> Index<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut nodes = vec![Node::new(0)];
        let mut edges = FxHashMap::default();
        for (number, rule) in (0..).zip(&system.rules) {
            let mut node = 0;
            for head in rule.lhs.root().postfix().rev() {
                node = *edges.entry((node, head.symbol())).or_insert_with(|| {
                    let child = nodes.len() as NodeId;
                    nodes[node as usize].children.push((head.symbol(), child));
                    nodes.push(Node::new(number));
                    child
                });
            }
            nodes[node as usize].rules.push(number);
        }
        Self {
            system,
            nodes,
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
        let reading = |node, unread| Visit {
            node,
            unread,
            skipping: 0,
            child: 0,
        };
        let follow = |node, label, unread| Some(reading(*self.edges.get(&(node, label))?, unread));
        let mut visits = Vec::from_iter(follow(0, query.head().symbol(), query.size() - 1));
        while let Some(visit) = visits.pop() {
            budget.spend(1)?;
            let node = &self.nodes[visit.node as usize];
            if node.first_rule as usize >= limit {
                continue;
            }
            if visit.skipping > 0 {
                let Some(&(label, child)) = node.children.get(visit.child) else {
                    continue;
                };
                if (self.nodes[child as usize].first_rule as usize) < limit {
                    let arity = label.map_or(0, |symbol| self.system.arity(symbol));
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
                for &rule in &node.rules {
                    if rule as usize >= limit {
                        break;
                    }
                    budget.spend(1)?;
                    found(rule as usize, &mut limit);
                }
            } else {
                let subterm = query.ending_at(visit.unread);
                let after = visit.unread - subterm.size();
                match subterm
                    .head()
                    .symbol()
                    .filter(|&symbol| !is_unknown(symbol))
                {
                    None => visits.push(Visit {
                        skipping: 1,
                        ..reading(visit.node, after)
                    }),
                    symbol => {
                        visits.extend(follow(visit.node, None, after));
                        visits.extend(follow(visit.node, symbol, visit.unread - 1));
                    }
                }
            }
        }
        Ok(())
    }
}
