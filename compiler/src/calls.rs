//! Which functions call which.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use trs_kernels::Symbol;

use crate::Program;
use crate::tree::{Block, Op};

impl Block {
    pub fn callees(&self) -> Vec<Symbol> {
        let mut found = Vec::new();
        self.walk(&mut |stmt| {
            if let Some(&Op::Call(callee, _)) = stmt.op() {
                found.push(callee);
            }
        });
        found
    }
}

impl Program {
    /// A node for each symbol, with an edge to each that `callees` finds in its function.
    pub(crate) fn call_graph(&self, callees: impl Fn(&Block) -> Vec<Symbol>) -> DiGraph<(), ()> {
        let mut graph = DiGraph::new();
        self.symbols().for_each(|_| _ = graph.add_node(()));
        for (caller, function) in self.functions.iter().enumerate() {
            for callee in function.iter().flat_map(|function| callees(&function.body)) {
                graph.add_edge(NodeIndex::new(caller), NodeIndex::new(callee.index()), ());
            }
        }
        graph
    }

    /// For each symbol, a number that it shares with those on a cycle with it. No caller has a
    /// smaller one than its callee.
    pub(crate) fn cycles(&self, callees: impl Fn(&Block) -> Vec<Symbol>) -> Vec<usize> {
        let mut cycle_of = vec![0; self.symbol_count()];
        for (cycle, members) in kosaraju_scc(&self.call_graph(callees)).iter().enumerate() {
            for member in members {
                cycle_of[member.index()] = cycle;
            }
        }
        cycle_of
    }
}
