//! Which symbols can reach what cannot be run.

use std::collections::VecDeque;

use crate::source::{Sources, Span};
use crate::{Feature, Head, Relation, Rule, Symbol, SymbolKind, System, Unrunnable};

/// `blocked` are the heads of the rules that need a feature, and `rules` are the others. `places` has
/// the declaration of each of the file's symbols.
pub(super) fn unrunnable<'r>(
    system: &System,
    rules: impl Iterator<Item = &'r Rule>,
    mut blocked: Vec<(Symbol, Feature, Span)>,
    places: &[Span],
    sources: &Sources,
) -> Vec<Unrunnable> {
    for (symbol, &place) in system.declared_symbols().zip(places) {
        let decl = system.decl(symbol);
        let sorts = decl.args.iter().chain([&decl.sort]);
        let sorts = sorts.map(|&sort| system.term_sort(sort));
        // A list of such values may be empty.
        let feature =
            (sorts.filter(|sort| sort.lists == 0)).find_map(|sort| sort.element.feature());
        let feature = feature.filter(|_| decl.kind == SymbolKind::Map);
        blocked.extend(feature.map(|feature| (symbol, feature, place)));
    }
    if blocked.is_empty() {
        return Vec::new();
    }
    let mut callers = vec![Vec::new(); system.symbols.len()];
    for rule in rules {
        let built = rule.conditions.iter().flat_map(|condition| {
            let right = (condition.relation != Relation::Matches).then_some(&condition.right);
            right.into_iter().chain([&condition.left])
        });
        for head in built
            .chain([&rule.rhs])
            .flat_map(|term| term.root().postfix())
        {
            if let Head::Symbol(symbol) = head {
                callers[symbol.index()].push(rule.head());
            }
        }
    }
    // Breadth first, so that each symbol is told of the nearest obstacle.
    let mut obstacles = vec![None; system.symbols.len()];
    let mut pending = VecDeque::from(blocked);
    while let Some((symbol, feature, span)) = pending.pop_front() {
        if obstacles[symbol.index()].is_none() {
            obstacles[symbol.index()] = Some((feature, span));
            pending.extend(
                callers[symbol.index()]
                    .iter()
                    .map(|&caller| (caller, feature, span)),
            );
        }
    }
    let entry = |(symbol, obstacle): (Symbol, Option<(Feature, Span)>)| {
        obstacle.map(|(feature, span)| Unrunnable {
            symbol,
            feature,
            origin: sources.origin(span.start),
        })
    };
    system
        .all_symbols()
        .zip(obstacles)
        .filter_map(entry)
        .collect()
}
