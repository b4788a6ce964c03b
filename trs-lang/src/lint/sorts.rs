//! Sorts for a system that declares none. Without them, `plus(true, x)` would be a missing case.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::{Builtin, Expr, Head, SortId, SymbolDecl, System};

/// The finest sorts under which the rules are well sorted: the symbols, and the number of sorts.
pub(super) fn infer(system: &System) -> (Vec<SymbolDecl>, usize) {
    let (mut decls, mut places) = (system.symbols.clone(), 0);
    for sort in sorts_mut(&mut decls) {
        (*sort, places) = (SortId(places), places + 1);
    }
    let variables: usize = system.rules.iter().map(|rule| rule.variables.len()).sum();
    let mut classes = UnionFind::new(places as usize + variables);
    for rule in &system.rules {
        let conditions = rule.conditions.iter().map(|it| [&it.left, &it.right]);
        for sides in conditions.chain([[&rule.lhs, &rule.rhs]]) {
            let [left, right] = sides.map(|side| place_of(side, &decls, places, &mut classes));
            classes.union(left, right);
        }
        places += rule.variables.len() as u32;
    }
    let mut sorts = FxHashMap::default();
    for sort in sorts_mut(&mut decls) {
        let next = SortId(sorts.len() as u32);
        *sort = *sorts.entry(classes.find_mut(sort.0)).or_insert(next);
    }
    (decls, sorts.len())
}

/// Also joins each argument to the place that it fills. The places from `variables` on are theirs.
fn place_of(
    term: &Expr,
    decls: &[SymbolDecl],
    variables: u32,
    classes: &mut UnionFind<u32>,
) -> u32 {
    let mut stack = Vec::new();
    for head in term.root().postfix() {
        if let Head::Variable(id) = head {
            stack.push(variables + id.0);
        } else if let Some(decl) = head.symbol().map(|symbol| &decls[symbol.index()]) {
            let args = stack.drain(stack.len() - decl.args.len()..);
            for (found, wanted) in args.zip(&decl.args) {
                classes.union(found, wanted.0);
            }
            stack.push(decl.sort.0);
        }
    }
    stack[0]
}

fn sorts_mut(decls: &mut [SymbolDecl]) -> impl Iterator<Item = &mut SortId> {
    let declared = decls[Builtin::COUNT..].iter_mut();
    declared.flat_map(|decl| decl.args.iter_mut().chain([&mut decl.sort]))
}
