//! Checks one input term.

use super::Signature;
use super::rules::first_feature;
use super::terms::{Place, Role, TermChecker};
use super::variables::RulePlace;
use crate::problem::Problem;
use crate::source::Sources;
use crate::syntax::Node;
use crate::{Expr, Feature, Head, TermSort};

/// The term means nothing if a problem was reported.
pub(super) fn check<'a>(checker: &mut TermChecker<'a>, nodes: &'a [Node]) -> Expr {
    if let Some(term) = without_choices(nodes, checker.signature, checker.sources) {
        return term;
    }
    checker.begin(RulePlace::AFTER_ALL);
    checker.found.obstacle = first_feature(nodes);
    let read = checker.read(nodes, Role::Input);
    let term = checker.choose(read, TermSort::ANY, Place::Inner);
    if let Some((feature, span)) = checker.found.obstacle.take() {
        let problem = Problem::new(span, format!("this needs {feature}, which cannot be run"));
        let divides = feature == Feature::Real && checker.sources.text(span) == "/";
        checker.report(|_| match divides {
            true => problem.help("`div` divides whole numbers"),
            false => problem,
        });
    }
    term
}

/// A term in which each name is one symbol, of exactly the sort of its place. The largest inputs are
/// such, and this keeps nothing for each of their nodes.
fn without_choices(nodes: &[Node], signature: &Signature, sources: &Sources) -> Option<Expr> {
    let (mut term, mut sorts) = (Expr::default(), Vec::new());
    for node in nodes {
        let meanings = node
            .is_name()
            .then(|| signature.find(sources.text(node.name)))?;
        let ([symbol], []) = (&meanings.symbols[..], &meanings.variables[..]) else {
            return None;
        };
        let (decl, first) = (signature.system.decl(*symbol), sorts.len() - node.arity());
        if decl.args != sorts[first..] || signature.system.obstacle(*symbol).is_some() {
            return None;
        }
        if sorts.is_empty() {
            term = Expr::with_capacity(nodes.len());
        }
        sorts.truncate(first);
        sorts.push(decl.sort);
        term.push(Head::Symbol(*symbol), node.arity());
    }
    Some(term)
}
