//! The declarations that `.trs` and mCRL2 write alike.

use rustc_hash::FxHashMap;

use super::Lines;
use super::formats::argument_sorts;
use super::renamed::Renamed;
use crate::{SortKind, Symbol, SymbolKind, System};

/// `sort`, `cons`, `map` and `var`, each if it has anything to say.
pub(super) fn declarations(renamed: &Renamed) -> Lines {
    let (system, mut lines) = (&renamed.system, Lines::default());
    let mut section = |keyword: &str, entries: Vec<String>| {
        if !entries.is_empty() {
            lines.add(keyword);
            lines.extend(entries.into_iter().map(|entry| format!("  {entry};")));
            lines.gap();
        }
    };
    section("sort", sorts(system));
    for (keyword, kind) in [("cons", SymbolKind::Cons), ("map", SymbolKind::Map)] {
        let decls = system.declared().iter().filter(|decl| decl.kind == kind);
        let entries = decls.map(|decl| match argument_sorts(system, decl).join(" # ") {
            none if none.is_empty() => format!("{} : {}", decl.name, system.sort(decl.sort)),
            args => format!("{} : {args} -> {}", decl.name, system.sort(decl.sort)),
        });
        section(keyword, entries.collect());
    }
    let variables = renamed.variables_by_sort();
    section(
        "var",
        variables
            .map(|(sort, names)| format!("{} : {sort}", names.join(", ")))
            .collect(),
    );
    lines
}

/// The names of projections, by constructor and argument, and of recognisers, by constructor alone.
pub(super) fn labels(system: &System) -> FxHashMap<(Symbol, Option<usize>), &str> {
    let mut labels = FxHashMap::default();
    for decl in system.declared() {
        let places = match &decl.kind {
            SymbolKind::Projection(fields) => {
                fields.iter().map(|&(of, at)| (of, Some(at))).collect()
            }
            SymbolKind::Recogniser(of) => vec![(*of, None)],
            _ => Vec::new(),
        };
        labels.extend(places.into_iter().map(|place| (place, decl.name.as_str())));
    }
    labels
}

fn sorts(system: &System) -> Vec<String> {
    let (labels, mut by_sort) = (labels(system), vec![Vec::new(); system.sorts.len()]);
    for (symbol, decl) in system.declared_symbols().zip(system.declared()) {
        let field = |(index, sort): (usize, &str)| match labels.get(&(symbol, Some(index))) {
            Some(label) => format!("{label} : {sort}"),
            None => sort.to_owned(),
        };
        let fields = argument_sorts(system, decl).into_iter().enumerate();
        let mut entry = match fields.map(field).collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => decl.name.clone(),
            fields => format!("{}({fields})", decl.name),
        };
        entry.extend(labels.get(&(symbol, None)).map(|label| format!("?{label}")));
        if decl.kind == SymbolKind::Struct {
            by_sort[decl.sort.index()].push(entry);
        }
    }
    let declared =
        (system.sorts.iter().zip(by_sort)).filter(|(it, _)| it.kind == SortKind::Declared);
    let entries = declared.map(|(sort, symbols)| match symbols.is_empty() {
        true => sort.name.clone(),
        false => format!("{sort} = struct\n      {}", symbols.join("\n    | ")),
    });
    entries.collect()
}
