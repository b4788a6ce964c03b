//! Which symbols never get stuck, and which sorts hold constructors alone.
//!
//! A symbol is total if its rules cover every constructor of the sorts that they inspect, and those
//! sorts are closed: all their symbols with rules are total. Sound by induction on time: the first
//! stuck term of a total symbol would need an earlier one in a closed sort. Input terms are well
//! sorted, and are rewritten like any other.

use std::collections::VecDeque;

use super::{Budget, Coverage, Universe};
use crate::{Builtin, Core, Expr, Head, Openness, Premise, SortId, SortKind, Symbol, System};

/// How often a symbol brings its own allowance. It is checked anew when a sort that it relied on
/// turns out not to be closed, and the bound keeps the work linear.
const PAID_CHECKS: u8 = 4;

pub struct Totality {
    is_total: Vec<bool>,
    /// Holds every normal form.
    pub(crate) universe: Universe,
}

impl Totality {
    /// Nothing is total or closed in an [open](Openness::Open) core.
    pub fn new(core: &Core) -> Self {
        let is_open = core.openness == Openness::Open;
        let mut this = Self::find(core, |_| is_open);
        if is_open {
            this.is_total.fill(false);
        }
        this
    }

    /// For runs without unknowns, in which no built-in gets stuck and no term of a built-in sort.
    pub(crate) fn of_values(system: &System, core: &Core) -> Self {
        Self::find(core, |sort| system.sort(sort).kind != SortKind::Declared)
    }

    fn find(core: &Core, is_open: impl Fn(SortId) -> bool) -> Self {
        let sorts: Vec<_> = core.symbols.iter().map(|it| it.decl.sort).collect();
        let declared = &sorts[Builtin::COUNT..];
        let declared = &declared[..declared.partition_point(|&sort| sort != SortId::ANY)];
        let count = declared.iter().max().map_or(0, |last| last.0 + 1);
        let heads = (0..count).map(|sort| (!is_open(SortId(sort))).then(Vec::new));
        let (mut heads, mut doubted) = (Vec::from_iter(heads), VecDeque::new());
        for (symbol, sort) in core.all_symbols().skip(Builtin::COUNT).zip(declared) {
            if !core.is_constructor(symbol) {
                doubted.push_back(symbol);
            } else if let Some(heads) = &mut heads[sort.index()] {
                heads.push(symbol);
            }
        }
        let mut this = Self {
            is_total: vec![false; core.symbols.len()],
            universe: Universe { sorts, heads },
        };
        let mut relying_on = vec![Vec::new(); count as usize];
        let (mut budget, mut checks) = (Budget::new(), vec![0_u8; core.symbols.len()]);
        while let Some(symbol) = doubted.pop_front() {
            let checks = &mut checks[symbol.index()];
            *checks = checks.saturating_add(1);
            if let Some(sorts) = this.prove(core, symbol, *checks <= PAID_CHECKS, &mut budget) {
                this.is_total[symbol.index()] = true;
                sorts.for_each(|sort| relying_on[sort.index()].push(symbol));
                continue;
            }
            let sort = core.decl(symbol).sort.index();
            this.universe.heads[sort] = None;
            let was_total = |other: &Symbol| std::mem::take(&mut this.is_total[other.index()]);
            doubted.extend(relying_on[sort].drain(..).filter(was_total));
        }
        this
    }

    /// The sorts that must be closed for some rule to take every call, if that is enough.
    fn prove(
        &self,
        core: &Core,
        symbol: Symbol,
        is_paid: bool,
        budget: &mut Budget,
    ) -> Option<impl Iterator<Item = SortId> + use<>> {
        let rules = core.equations_of(symbol);
        let premises = rules.clone().flat_map(|rule| &rule.premises);
        let size = (rules.clone().map(|rule| rule.lhs.root().size()))
            .chain(premises.map(premise_size))
            .sum();
        if is_paid {
            budget.allow(size);
        }
        budget.spend(size).ok()?;
        let mut coverage = Coverage::new(core);
        rules.for_each(|rule| coverage.add_rule(rule));
        let any = Expr::from_iter([(Head::Symbol(symbol), 0)]);
        let gap = coverage.gap(&self.universe, any.root(), budget).ok()?;
        gap.is_none().then(|| coverage.relied_on.into_iter())
    }

    /// Whether it heads no normal form. That is never so for a constructor.
    pub fn is_total(&self, symbol: Symbol) -> bool {
        self.is_total[symbol.index()]
    }

    /// Whether a constructor heads each of its normal forms.
    pub fn is_closed(&self, sort: SortId) -> bool {
        matches!(self.universe.heads.get(sort.index()), Some(Some(_)))
    }
}

fn premise_size(premise: &Premise) -> usize {
    match premise {
        Premise::Matches(term, pattern) => term.vertices().len() + pattern.root().size(),
        Premise::Identical(left, right) | Premise::Different(left, right) => {
            left.vertices().len() + right.vertices().len()
        }
    }
}
