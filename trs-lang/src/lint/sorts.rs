//! Sorts for a system that declares none. Without them, `plus(true, x)` would be a missing case.

use crate::{ExprRef, Head, SortId, SymbolDecl, System};

/// Classes of places that hold the same kind of term.
struct Classes {
    parent: Vec<u32>,
}

impl Classes {
    fn add(&mut self) -> SortId {
        self.parent.push(self.parent.len() as u32);
        SortId(self.parent.len() as u32 - 1)
    }

    fn find(&mut self, mut sort: SortId) -> SortId {
        while self.parent[sort.index()] != sort.0 {
            let grandparent = self.parent[self.parent[sort.index()] as usize];
            self.parent[sort.index()] = grandparent;
            sort = SortId(grandparent);
        }
        sort
    }

    fn merge(&mut self, a: SortId, b: SortId) {
        let (a, b) = (self.find(a), self.find(b));
        self.parent[a.max(b).index()] = a.min(b).0;
    }

    fn sort_of(&mut self, term: ExprRef<'_>, decls: &[SymbolDecl], variables: &[SortId]) -> SortId {
        let mut stack = Vec::new();
        for head in term.postfix() {
            let sort = match head {
                Head::Number(_) => unreachable!("no format has numbers"),
                Head::Variable(id) => variables[id.index()],
                Head::Symbol(symbol) => {
                    let decl = &decls[symbol.index()];
                    for (found, &wanted) in
                        stack.drain(stack.len() - decl.args.len()..).zip(&decl.args)
                    {
                        self.merge(found, wanted);
                    }
                    decl.sort
                }
            };
            stack.push(sort);
        }
        stack[0]
    }
}

/// The finest sorts under which the rules are well sorted: the symbols, and the number of sorts.
pub(super) fn infer(system: &System) -> (Vec<SymbolDecl>, usize) {
    let mut classes = Classes { parent: Vec::new() };
    let mut decls = system.symbols.clone();
    for sort in sorts_mut(&mut decls[crate::Builtin::COUNT..]) {
        *sort = classes.add();
    }
    for rule in &system.rules {
        let variables: Vec<_> = rule.variables.iter().map(|_| classes.add()).collect();
        let conditions = rule
            .conditions
            .iter()
            .map(|condition| (&condition.left, &condition.right));
        for (left, right) in conditions.chain([(&rule.lhs, &rule.rhs)]) {
            let left = classes.sort_of(left.root(), &decls, &variables);
            let right = classes.sort_of(right.root(), &decls, &variables);
            classes.merge(left, right);
        }
    }
    let mut numbers = vec![None; classes.parent.len()];
    let mut count = 0;
    for sort in sorts_mut(&mut decls[crate::Builtin::COUNT..]) {
        *sort = *numbers[classes.find(*sort).index()].get_or_insert_with(|| {
            count += 1;
            SortId(count - 1)
        });
    }
    (decls, count as usize)
}

fn sorts_mut(decls: &mut [SymbolDecl]) -> impl Iterator<Item = &mut SortId> {
    decls
        .iter_mut()
        .flat_map(|decl| decl.args.iter_mut().chain([&mut decl.sort]))
}
