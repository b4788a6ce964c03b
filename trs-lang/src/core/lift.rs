//! From a term to its graph: the one place that decides what is shared, and what is lazy.
//!
//! Equal subterms, as written, are one vertex. A *scope* is the whole term or one branch of a lazy
//! operator. It evaluates all that it needs whichever way its own branches go, unless a scope around
//! it does. Each lazy operator becomes a call of a new symbol, whose equations are the branches.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Builder, Graph, Role, Vertex, variable};
use crate::{Builtin, ExprRef, Head, Symbol, deep};

/// An index into [`Lifter::terms`].
type Subterm = usize;

impl Builder {
    /// `owner` lends its name to the new symbols.
    pub(super) fn graph(&mut self, term: ExprRef<'_>, owner: Symbol) -> Graph {
        let mut lifter = Lifter {
            builder: self,
            owner,
            terms: Vec::new(),
            bindings: FxHashMap::default(),
            evaluated: Vec::new(),
        };
        let root = lifter.read(term);
        let mut graph = lifter.scope(root);
        graph.rename(|given| lifter.terms[given.index()].head);
        graph
    }
}

struct Lifter<'a> {
    builder: &'a mut Builder,
    owner: Symbol,
    /// The different subterms.
    terms: Vec<Vertex>,
    /// What each variable of a `whr` stands for. Equal subterms were found before this is known, so
    /// two variables never make them equal.
    bindings: FxHashMap<Subterm, Subterm>,
    /// Whether the present scope, or one around it, evaluates a subterm.
    evaluated: Vec<bool>,
}

/// A scope while its graph is made. There, a variable is the [`Subterm`] that it is given.
#[derive(Default)]
struct Scope {
    graph: Graph,
    own: FxHashSet<Subterm>,
    vertices: FxHashMap<Subterm, usize>,
}

impl Lifter<'_> {
    fn read(&mut self, term: ExprRef<'_>) -> Subterm {
        let (mut known, mut stack) = (FxHashMap::default(), Vec::new());
        for head in term.postfix() {
            let arity = match head {
                Head::Symbol(symbol) => self.builder.core.arity(symbol),
                _ => 0,
            };
            let args = stack.split_off(stack.len() - arity);
            if head == Builtin::Where.into() {
                self.bindings.insert(args[0], args[1]);
            }
            stack.push(
                *known
                    .entry(Vertex { head, args })
                    .or_insert_with_key(|vertex| {
                        self.terms.push(vertex.clone());
                        self.terms.len() - 1
                    }),
            );
        }
        let is_given = |(subterm, vertex): (Subterm, &Vertex)| {
            matches!(vertex.head, Head::Variable(_)) && !self.bindings.contains_key(&subterm)
        };
        self.evaluated = self.terms.iter().enumerate().map(is_given).collect();
        stack[0]
    }

    /// What must be evaluated for `subterm`, whichever branches are taken.
    fn needs(&self, subterm: Subterm) -> &[Subterm] {
        let Vertex { head, args } = &self.terms[subterm];
        match head.builtin() {
            Some(Builtin::Where) => &args[1..],
            Some(builtin) if builtin.is_lazy() => &args[..1],
            _ => self
                .bindings
                .get(&subterm)
                .map_or(args, std::slice::from_ref),
        }
    }

    /// A constant costs nothing to make again, and a branch that knows it does better.
    fn is_constant(&self, subterm: Subterm) -> bool {
        match &self.terms[subterm] {
            Vertex {
                head: Head::Symbol(symbol),
                args,
            } => args.is_empty() && self.builder.core.is_constructor(*symbol),
            vertex => matches!(vertex.head, Head::Number(_)),
        }
    }

    fn scope(&mut self, root: Subterm) -> Graph {
        let (mut scope, mut unvisited) = (Scope::default(), vec![root]);
        while let Some(subterm) = unvisited.pop() {
            if !self.evaluated[subterm] && scope.own.insert(subterm) {
                self.evaluated[subterm] = !self.is_constant(subterm);
                unvisited.extend(self.needs(subterm));
            }
        }
        let mut result = self.vertex(root, &mut scope);
        for &subterm in &scope.own {
            self.evaluated[subterm] = false;
        }

        let mut used = vec![false; scope.graph.vertices().len()];
        let args = scope
            .graph
            .vertices()
            .iter()
            .flat_map(|vertex| &vertex.args);
        args.chain([&result]).for_each(|&arg| used[arg] = true);
        for unused in (0..used.len()).filter(|&index| !used[index]) {
            let keep = self.builder.keep.expect("a system with `whr` is open");
            result = scope.graph.push(Head::Symbol(keep), vec![unused, result]);
        }
        scope.graph
    }

    fn vertex(&mut self, subterm: Subterm, scope: &mut Scope) -> usize {
        if let Some(&vertex) = scope.vertices.get(&subterm) {
            return vertex;
        }
        let vertex = match scope.own.contains(&subterm) {
            true => deep(|| self.evaluate(subterm, scope)),
            false => scope.graph.push(variable(subterm), Vec::new()),
        };
        scope.vertices.insert(subterm, vertex);
        vertex
    }

    fn evaluate(&mut self, subterm: Subterm, scope: &mut Scope) -> usize {
        let mut args = self.needs(subterm).to_vec();
        for arg in &mut args {
            *arg = self.vertex(*arg, scope);
        }
        let head = self.terms[subterm].head;
        match head.builtin() {
            Some(operator) if operator.is_lazy() => {
                let (symbol, shared) = self.branch(operator, subterm);
                args.extend(shared.into_iter().map(|it| self.vertex(it, scope)));
                scope.graph.push(Head::Symbol(symbol), args)
            }
            Some(Builtin::Where) => args[1],
            _ if matches!(head, Head::Variable(_)) => args[0],
            _ => scope.graph.push(head, args),
        }
    }

    /// The symbol for one use of a lazy operator, and what it takes after the condition.
    fn branch(&mut self, operator: Builtin, subterm: Subterm) -> (Symbol, Vec<Subterm>) {
        let [yes, no] = [Builtin::True, Builtin::False].map(Head::from);
        let lazy = self.terms[subterm].args[1..].to_vec();
        let (first, constant) = (self.scope(lazy[0]), |head| Graph::flat(head, []));
        let (mut arms, stuck_needs) = match operator {
            Builtin::If => ([first, self.scope(lazy[1])], &[yes, no][..]),
            Builtin::And => ([first, constant(no)], &[yes][..]),
            Builtin::Or => ([constant(yes), first], &[no][..]),
            _ => ([first, constant(yes)], &[yes][..]),
        };
        let (mut shared, mut positions) = (Vec::new(), FxHashMap::default());
        for arm in &mut arms {
            arm.rename(|given| {
                variable(*positions.entry(given).or_insert_with(|| {
                    shared.push(given.index());
                    shared.len() - 1
                }))
            });
        }

        let (builder, condition) = (&mut *self.builder, variable(shared.len()));
        let [symbol, both] = [
            (Role::Branch(operator), "if"),
            (Role::BothBranches, "stuck_if"),
        ]
        .map(|(role, suffix)| {
            let name = format!("{}_{suffix}", builder.core.decl(self.owner).name);
            builder.auxiliary(name, 1 + shared.len(), role)
        });
        let params = |first| std::iter::once(first).chain((0..shared.len()).map(variable));
        for (value, arm) in [yes, no].into_iter().zip(arms) {
            builder.define(symbol, params(value), arm);
        }
        let call = Graph::flat(Head::Symbol(both), params(condition));
        builder.define(symbol, params(condition), call);

        // A stuck condition takes each branch by calling it, so that none is written twice.
        let mut rhs = Graph::default();
        let given: Vec<_> = params(condition)
            .map(|it| rhs.push(it, Vec::new()))
            .collect();
        let mut operands = vec![given[0]];
        for &value in stuck_needs {
            let args = [&[rhs.push(value, Vec::new())], &given[1..]].concat();
            operands.push(rhs.push(Head::Symbol(symbol), args));
        }
        rhs.push(operator.into(), operands);
        builder.define(both, params(condition), rhs);
        (symbol, shared)
    }
}
