//! Which calls can lead back to their rule, and which may be made in vain.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::{Builtin, Core, Equation, Graph, Head, Premise, Role, Symbol};

/// How many wrappers may stand between a call and the rule that drops its argument.
const WRAPPERS: usize = 2;

pub(super) struct Calls {
    /// For each symbol, whether some equation can do without each argument.
    may_drop: Vec<Vec<bool>>,
    /// For each symbol, a number that it shares with those that it calls and is called by.
    groups: Vec<usize>,
}

impl Calls {
    pub fn new(core: &Core) -> Self {
        let mut this = Self {
            may_drop: core
                .all_symbols()
                .map(|it| vec![false; core.arity(it)])
                .collect(),
            groups: groups(core),
        };
        // What the built-ins drop of a stuck term is no concern.
        let is_own = |&it: &Symbol| {
            Builtin::of(it).is_none() && core.definition(it).role != Role::BothBranches
        };
        for symbol in (0..=WRAPPERS).flat_map(|_| core.all_symbols().filter(is_own)) {
            for equation in core.equations_of(symbol) {
                let uses = this.certain_uses(equation);
                let args = equation.lhs.root().args_reversed();
                for (may_drop, arg) in this.may_drop[symbol.index()].iter_mut().rev().zip(args) {
                    *may_drop |= matches!(arg.head(), Head::Variable(id) if uses[id.index()] == 1);
                }
            }
        }
        this
    }

    /// For each variable, how often it occurs where nothing may drop it.
    fn certain_uses(&self, equation: &Equation) -> Vec<usize> {
        let tested = (equation.premises.iter().flat_map(Premise::terms)).flat_map(Graph::vertices);
        let built = equation
            .rhs
            .vertices()
            .iter()
            .zip(self.droppers(&equation.rhs));
        let kept = built.filter_map(|(vertex, dropper)| dropper.is_none().then_some(vertex));
        let mut uses = vec![0; equation.variables];
        for head in
            (tested.chain(kept).map(|vertex| vertex.head)).chain(equation.lhs.root().postfix())
        {
            if let Head::Variable(id) = head {
                uses[id.index()] += 1;
            }
        }
        uses
    }

    pub fn may_drop(&self, symbol: Symbol, argument: usize) -> bool {
        self.may_drop[symbol.index()][argument]
    }

    /// For each vertex whose value may go unused, the outermost symbol that may drop it.
    pub fn droppers(&self, term: &Graph) -> Vec<Option<Symbol>> {
        let mut droppers = vec![None; term.vertices().len()];
        let mut is_needed = vec![false; droppers.len()];
        for (index, vertex) in term.vertices().iter().enumerate().rev() {
            if is_needed[index] {
                droppers[index] = None;
            }
            for (place, &arg) in vertex.args.iter().enumerate() {
                let own = vertex.head.symbol().filter(|&it| self.may_drop(it, place));
                droppers[arg] = droppers[index].or(own);
                is_needed[arg] |= droppers[arg].is_none();
            }
        }
        droppers
    }

    /// Whether `callee`, which `caller` calls, can call it in turn.
    pub fn is_recursion(&self, caller: Symbol, callee: Symbol) -> bool {
        self.groups[caller.index()] == self.groups[callee.index()]
    }
}

fn groups(core: &Core) -> Vec<usize> {
    let edges = core.all_symbols().flat_map(|caller| {
        let vertices = core
            .equations_of(caller)
            .flat_map(Equation::terms)
            .flat_map(Graph::vertices);
        vertices.filter_map(move |vertex| Some((caller.0, vertex.head.symbol()?.0)))
    });
    let selves = core.all_symbols().map(|symbol| (symbol.0, symbol.0));
    let graph = DiGraph::<(), ()>::from_edges(edges.chain(selves));
    let mut groups = vec![0; core.symbols.len()];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.iter().for_each(|it| groups[it.index()] = number);
    }
    groups
}
