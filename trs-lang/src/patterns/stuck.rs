//! Which symbols can head a normal form.

use super::{Budget, Universe, uncovered};
use crate::{Expr, Head, Symbol, System};

pub(crate) struct NormalForms {
    /// For each symbol: it has no rules, or they are not known to cover every case.
    may_head: Vec<bool>,
    /// For each sort, its constructors, or `None` if it may have stuck terms as well.
    heads: Vec<Option<Vec<Symbol>>>,
}

impl NormalForms {
    /// Assumes that no term is stuck, and spreads each exception to the symbols that match its sort.
    pub fn new(system: &System) -> Self {
        let by_head = system.rules_by_head();
        let mut this = Self {
            may_head: by_head.iter().map(Vec::is_empty).collect(),
            heads: vec![Some(Vec::new()); system.sorts.len()],
        };
        let mut matched_by = vec![Vec::new(); system.sorts.len()];
        let mut doubted = Vec::new();
        for (symbol, rules) in system
            .all_symbols()
            .zip(&by_head)
            .skip(crate::Builtin::COUNT)
        {
            match &mut this.heads[system.decl(symbol).sort.index()] {
                Some(heads) if rules.is_empty() => heads.push(symbol),
                _ => doubted.push(symbol),
            }
            for matched in rules
                .iter()
                .flat_map(|&rule| system.rules[rule].matched_symbols())
            {
                let matchers = &mut matched_by[system.decl(matched).sort.index()];
                if matchers.last() != Some(&symbol) {
                    matchers.push(symbol);
                }
            }
        }
        let mut budget = Budget::new();
        while let Some(symbol) = doubted.pop() {
            if !this.may_head(symbol)
                && !this.is_total(system, symbol, &by_head[symbol.index()], &mut budget)
            {
                this.may_head[symbol.index()] = true;
                let sort = system.decl(symbol).sort.index();
                this.heads[sort] = None;
                doubted.append(&mut matched_by[sort]);
            }
        }
        this
    }

    fn is_total(
        &self,
        system: &System,
        symbol: Symbol,
        rules: &[usize],
        budget: &mut Budget,
    ) -> bool {
        let rules = rules.iter().map(|&rule| &system.rules[rule]);
        let patterns = rules
            .filter(|rule| rule.always_applies())
            .map(|rule| rule.lhs.root());
        budget.allow(
            1 + patterns
                .clone()
                .map(|pattern| pattern.size())
                .sum::<usize>(),
        );
        let any = Expr::from_iter([(Head::Symbol(symbol), 0)]);
        matches!(
            uncovered(&self.universe(system), patterns, any.root(), budget),
            Ok(None)
        )
    }

    pub fn may_head(&self, symbol: Symbol) -> bool {
        self.may_head[symbol.index()]
    }

    /// Holds every normal form.
    pub fn universe<'a>(&'a self, system: &'a System) -> Universe<'a> {
        Universe {
            decls: &system.symbols,
            heads: &self.heads,
        }
    }
}
