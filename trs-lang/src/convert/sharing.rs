//! Names the calls and constructions that occur more than once in a term.

use rustc_hash::FxHashMap;

use crate::{Expr, ExprRef, Head, VariableId};

/// A term in which variables from some number on stand for the `shared` terms.
pub(super) struct Shared {
    /// Each may use those before it.
    pub shared: Vec<Expr>,
    pub body: Expr,
}

pub(super) fn share(term: ExprRef<'_>, first_variable: usize) -> Shared {
    let (classes, uses) = classify(term);
    let mut variables = vec![None; uses.len()];
    let mut shared = Vec::new();
    let mut nodes = Vec::new();
    // Where each finished argument starts in `nodes`.
    let mut starts = Vec::new();
    for (subterm, class) in term.subterms().zip(classes) {
        let arity = subterm.args_reversed().count();
        let start = starts
            .drain(starts.len() - arity..)
            .next()
            .unwrap_or(nodes.len());
        starts.push(start);
        nodes.push((subterm.head(), arity));
        if arity > 0 && uses[class] > 1 {
            let own = nodes.drain(start..);
            let variable = *variables[class].get_or_insert_with(|| {
                shared.push(own.collect());
                VariableId((first_variable + shared.len() - 1) as u32)
            });
            nodes.push((Head::Variable(variable), 0));
        }
    }
    Shared {
        shared,
        body: nodes.into_iter().collect(),
    }
}

/// For each subterm its class of equal terms, and for each class how often other classes use it.
fn classify(term: ExprRef<'_>) -> (Vec<usize>, Vec<usize>) {
    let mut known = FxHashMap::<(Head, Vec<usize>), usize>::default();
    let (mut classes, mut uses, mut stack) = (Vec::new(), Vec::new(), Vec::new());
    for subterm in term.subterms() {
        let args = stack.split_off(stack.len() - subterm.args_reversed().count());
        let class = *known
            .entry((subterm.head(), args))
            .or_insert_with_key(|(_, args)| {
                args.iter().for_each(|&arg| uses[arg] += 1);
                uses.push(0);
                uses.len() - 1
            });
        stack.push(class);
        classes.push(class);
    }
    (classes, uses)
}
