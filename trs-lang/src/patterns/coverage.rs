//! Finds a term that none of some patterns matches: the usefulness test of Maranget's "Warnings for
//! pattern matching", with an explicit stack. Repeated variables count as distinct.

use std::collections::BTreeMap;

use super::{Budget, Exhausted, Shape};
use crate::{ExprRef, Symbol, SymbolDecl};

/// The terms that may stand in a hole.
pub(crate) struct Universe<'a> {
    pub decls: &'a [SymbolDecl],
    /// For each sort, the symbols that head its terms, or `None` if they are not known.
    pub heads: &'a [Option<Vec<Symbol>>],
}

/// The unread part of a pattern.
#[derive(Clone, Copy)]
struct Row<'a> {
    pattern: ExprRef<'a>,
    /// Holes that come before the rest of the pattern.
    holes: u32,
    unread: u32,
    /// How many nodes at the end of the reading order are variables.
    last_variables: u32,
}

impl<'a> Row<'a> {
    /// The arguments of `pattern`.
    fn new(pattern: ExprRef<'a>) -> Self {
        Self {
            pattern,
            holes: 0,
            unread: pattern.size() as u32 - 1,
            last_variables: pattern
                .postfix()
                .take_while(|head| head.symbol().is_none())
                .count() as u32,
        }
    }

    fn matches_all(self) -> bool {
        self.unread <= self.last_variables
    }

    fn is_done(self) -> bool {
        self.holes == 0 && self.unread == 0
    }

    fn first(self) -> Option<Symbol> {
        match self.holes {
            0 => self.pattern.ending_at(self.unread as usize).head().symbol(),
            _ => None,
        }
    }

    /// Replaces the first column by its `arity` arguments.
    fn open(mut self, arity: usize) -> Self {
        let is_hole = self.first().is_none();
        match self.holes {
            0 => self.unread -= 1,
            _ => self.holes -= 1,
        }
        if is_hole {
            self.holes += arity as u32;
        }
        self
    }
}

struct Branch<'a, 'q> {
    rows: Vec<Row<'a>>,
    query: Row<'q>,
    /// The length of the shape before this branch, and what the branch puts there.
    depth: usize,
    choice: Option<Symbol>,
}

/// An instance of `query` that none of `patterns` matches. All have the same head. `query` may also
/// be just that head, which then stands for all its applications.
pub(crate) fn uncovered<'a>(
    universe: &Universe<'_>,
    patterns: impl Iterator<Item = ExprRef<'a>>,
    query: ExprRef<'_>,
    budget: &mut Budget,
) -> Result<Option<Shape>, Exhausted> {
    let arity = |symbol: Option<Symbol>| {
        symbol.map_or(0, |symbol| universe.decls[symbol.index()].args.len())
    };
    let choice = query.head().symbol();
    let mut query = Row::new(query);
    if query.is_done() {
        query.holes = arity(choice) as u32;
    }
    let rows = patterns.map(Row::new).collect();
    let mut branches = vec![Branch {
        rows,
        query,
        depth: 0,
        choice,
    }];
    let mut shape = Shape::new();
    while let Some(Branch {
        rows,
        query,
        depth,
        choice,
    }) = branches.pop()
    {
        shape.truncate(depth);
        shape.push(choice);
        if rows.iter().any(|row| row.matches_all()) {
            continue;
        }
        if query.is_done() {
            return Ok(Some(shape));
        }
        let mut by_head = BTreeMap::<Symbol, Vec<Row<'_>>>::new();
        let mut with_hole = Vec::new();
        for row in rows {
            match row.first() {
                Some(symbol) => by_head.entry(symbol).or_default().push(row),
                None => with_hole.push(row),
            }
        }
        let choices = match query.first() {
            Some(symbol) => vec![Some(symbol)],
            None => choices(universe, &by_head),
        };
        for choice in choices.into_iter().rev() {
            let own = choice
                .and_then(|symbol| by_head.remove(&symbol))
                .unwrap_or_default();
            budget.spend(1 + own.len() + with_hole.len())?;
            let rows = own
                .iter()
                .chain(&with_hole)
                .map(|row| row.open(arity(choice)));
            branches.push(Branch {
                rows: rows.collect(),
                query: query.open(arity(choice)),
                depth: shape.len(),
                choice,
            });
        }
    }
    Ok(None)
}

/// What to try in a hole. If any symbol is tested by no row, trying that one is enough.
fn choices<T>(universe: &Universe<'_>, tested: &BTreeMap<Symbol, T>) -> Vec<Option<Symbol>> {
    let sort = tested
        .keys()
        .next()
        .map(|symbol| universe.decls[symbol.index()].sort);
    match sort.and_then(|sort| universe.heads[sort.index()].as_ref()) {
        None => vec![None],
        Some(heads) => match heads.iter().find(|symbol| !tested.contains_key(symbol)) {
            Some(&untested) => vec![Some(untested)],
            None => heads.iter().copied().map(Some).collect(),
        },
    }
}
