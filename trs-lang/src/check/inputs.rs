//! Checks one input term.

use super::DirectTerm;
use super::rules::first_feature;
use super::terms::{Asker, TermChecker, TermRole};
use super::variables::RulePlace;
use crate::problem::Problem;
use crate::syntax::WrittenNode;
use crate::{Expr, Feature, TermSort};

/// The term means nothing if a problem was reported.
pub(super) fn check<'a>(checker: &mut TermChecker<'a>, nodes: &'a [WrittenNode]) -> Expr {
    let mut direct = DirectTerm::new(checker.signature, nodes.len());
    let pushed =
        (nodes.iter()).try_for_each(|node| direct.push(checker.sources.text(node.name), node.form));
    if let Some(term) = pushed.and_then(move |()| direct.finish()) {
        return term;
    }
    checker.begin(RulePlace::AFTER_ALL);
    checker.found.obstacle = first_feature(nodes);
    let read = checker.read(nodes, TermRole::Input);
    let term = checker.choose(read, TermSort::ANY, Asker::Inner);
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
