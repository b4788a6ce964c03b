//! Small constructor terms of each sort, from which examples are made.

use super::sorts;
use super::uses::Uses;
use crate::number::Small;
use crate::patterns::{Budget, Exhausted, Universe};
use crate::{Builtin, Core, Expr, Head, SortId, SortKind};
use crate::{Symbol, SymbolDecl, SymbolKind, System};

pub(super) struct Samples {
    /// With inferred sorts, if the format has none.
    decls: Vec<SymbolDecl>,
    kinds: Vec<SortKind>,
    /// For each sort, the smallest first.
    terms: Vec<Vec<Expr>>,
    /// For each symbol, whether it counts as a constructor.
    has_head: Vec<bool>,
    is_stray: Vec<bool>,
    /// Holds only terms that exist: those of the constructors whose arguments have samples.
    pub universe: Universe,
}

impl Samples {
    const PER_SORT: usize = 6;
    const ROUNDS: usize = 12;
    const LARGEST: usize = 2_000;

    pub fn new(system: &System, core: &Core, uses: &[Uses<'_>]) -> Self {
        let is_unsorted = !system.format.has_sorts();
        let (decls, kinds) = if is_unsorted {
            let (decls, count) = sorts::infer(system);
            (decls, vec![SortKind::Declared; count])
        } else {
            let kinds = system.sorts.iter().map(|sort| sort.kind);
            (system.symbols.clone(), kinds.collect())
        };
        let mut this = Self {
            universe: Universe {
                sorts: decls.iter().map(|decl| decl.sort).collect(),
                heads: (kinds
                    .iter()
                    .map(|&it| (it == SortKind::Declared).then(Vec::new)))
                .collect(),
            },
            terms: kinds.iter().map(|&kind| built_in(kind)).collect(),
            has_head: vec![false; decls.len()],
            is_stray: vec![false; decls.len()],
            decls,
            kinds,
        };
        let mut constructors = this.constructors(system, core);
        this.find_strays(system, core, uses, &constructors);
        constructors.sort_by_key(|&symbol| (this.is_stray(symbol), system.arity(symbol)));
        if is_unsorted {
            this.fill_generic_sorts(&constructors);
        }
        let plain = &constructors[..constructors.partition_point(|&it| !this.is_stray(it))];
        // Fewer samples only mean fewer warnings.
        let _ = this.grow(plain, Budget::new().allow(constructors.len()));
        for &symbol in &constructors {
            let decl = &this.decls[symbol.index()];
            this.has_head[symbol.index()] = true;
            if decl
                .args
                .iter()
                .all(|sort| !this.terms[sort.index()].is_empty())
            {
                let heads = &mut this.universe.heads[decl.sort.index()];
                heads.iter_mut().for_each(|heads| heads.push(symbol));
            }
        }
        this
    }

    /// A `map` without rules is one only where its sort would be empty otherwise.
    fn constructors(&self, system: &System, core: &Core) -> Vec<Symbol> {
        let is_inert = |&it: &Symbol| core.is_constructor(it) && system.obstacle(it).is_none();
        let is_map = |symbol: Symbol| system.decl(symbol).kind == SymbolKind::Map;
        let sort = |symbol: Symbol| self.universe.sorts[symbol.index()].index();
        let mut constructors: Vec<_> = system.declared_symbols().filter(is_inert).collect();
        let mut is_empty: Vec<_> = self
            .kinds
            .iter()
            .map(|&it| it == SortKind::Declared)
            .collect();
        for &symbol in &constructors {
            is_empty[sort(symbol)] &= is_map(symbol);
        }
        constructors.retain(|&symbol| !is_map(symbol) || is_empty[sort(symbol)]);
        constructors
    }

    /// Where operations are declared just as constructors are, one whose rules were forgotten passes
    /// for a constructor. It stands out as no pattern has it, though several of its sort are matched.
    fn find_strays(
        &mut self,
        system: &System,
        core: &Core,
        uses: &[Uses<'_>],
        constructors: &[Symbol],
    ) {
        let is_listed = |it| system.decl(it).kind == SymbolKind::Struct;
        if !system
            .declared_symbols()
            .any(|it| is_listed(it) && !core.is_constructor(it))
        {
            return;
        }
        // For each sort, how many constructors are matched, and how many arguments they have.
        let mut matched = vec![(0, 0); self.kinds.len()];
        let (known, unknown): (Vec<Symbol>, Vec<Symbol>) =
            (constructors.iter()).partition(|it| uses[it.index()].is_matched);
        for symbol in known {
            let (count, args) = &mut matched[self.universe.sorts[symbol.index()].index()];
            (*count, *args) = (*count + 1, *args + system.arity(symbol));
        }
        for symbol in unknown.into_iter().filter(|&it| is_listed(it)) {
            let (count, args) = matched[self.universe.sorts[symbol.index()].index()];
            self.is_stray[symbol.index()] = count > 1 && args + system.arity(symbol) > 0;
        }
    }

    pub fn has_head(&self, symbol: Symbol) -> bool {
        self.has_head[symbol.index()]
    }

    /// Whether it may be an operation that lacks its rules. No sample holds one.
    pub fn is_stray(&self, symbol: Symbol) -> bool {
        self.is_stray[symbol.index()]
    }

    /// An inferred sort without constructors, such as the elements of lists, takes any constants.
    fn fill_generic_sorts(&mut self, constructors: &[Symbol]) {
        let constants = constructors
            .iter()
            .filter(|symbol| self.decls[symbol.index()].args.is_empty());
        let constants = constants
            .take(2)
            .map(|&it| application(Head::Symbol(it), &[]));
        self.terms.fill(constants.collect());
        for symbol in constructors {
            self.terms[self.decls[symbol.index()].sort.index()].clear();
        }
    }

    fn grow(&mut self, constructors: &[Symbol], budget: &mut Budget) -> Result<(), Exhausted> {
        let own = constructors
            .iter()
            .map(|&it| (Head::Symbol(it), self.decls[it.index()].sort));
        let lists = (0..)
            .zip(&self.kinds)
            .filter(|(_, kind)| matches!(kind, SortKind::List(_)));
        let lists = lists.map(|(sort, _)| (Builtin::Cons.into(), SortId(sort)));
        let makers: Vec<_> = own.chain(lists).collect();
        for round in 0..Self::ROUNDS {
            for &(head, sort) in &makers {
                if self.terms[sort.index()].len() >= Self::PER_SORT {
                    continue;
                }
                let args = self
                    .argument_sorts(head, Some(sort))
                    .into_iter()
                    .enumerate();
                let args = args.map(|(place, sort)| self.pick(sort, round + place * round.min(1)));
                let Some(args) = args.collect::<Option<Vec<_>>>() else {
                    continue;
                };
                let size: usize = args.iter().map(|arg| arg.root().size()).sum();
                if size < Self::LARGEST {
                    budget.spend(size)?;
                    let term = application(head, &args);
                    let known = &mut self.terms[sort.index()];
                    if !known.contains(&term) {
                        known.push(term);
                    }
                }
            }
        }
        Ok(())
    }

    fn pick(&self, sort: SortId, choice: usize) -> Option<&Expr> {
        let terms = self.terms.get(sort.index())?;
        terms.get(choice.checked_rem(terms.len())?)
    }

    /// `sort` is that of the term. The arguments of a built-in operation have no samples.
    fn argument_sorts(&self, head: Head, sort: Option<SortId>) -> Vec<SortId> {
        let kind = sort.and_then(|sort| self.kinds.get(sort.index()));
        match (head.symbol(), sort, kind) {
            (_, Some(list), Some(&SortKind::List(element))) if head == Builtin::Cons.into() => {
                vec![element, list]
            }
            (Some(symbol), ..) => self.decls[symbol.index()].args.clone(),
            _ => Vec::new(),
        }
    }

    pub fn smallest(&self, shape: &[Option<Head>]) -> Option<Expr> {
        self.fill(shape, &[], || 0)
    }

    /// Fills each hole of `shape` with a sample, or with one of `numbers` if its sort has that.
    /// `choose` says which; 0 is the smallest.
    pub fn fill(
        &self,
        shape: &[Option<Head>],
        numbers: &[i64],
        mut choose: impl FnMut() -> usize,
    ) -> Option<Expr> {
        let (mut sorts, mut reversed) = (Vec::new(), Vec::new());
        for slot in shape {
            let sort = sorts.pop();
            if let Some(head) = *slot {
                let args = self.argument_sorts(head, sort);
                reversed.push((head, args.len()));
                sorts.extend(args);
                continue;
            }
            let choice = choose();
            let sample = self.pick(sort?, choice)?.root();
            let least = least_number(self.kinds[sort?.index()]);
            let number = choice
                .checked_rem(numbers.len())
                .map(|index| numbers[index]);
            match number
                .filter(|&it| least.is_some_and(|least| it >= least))
                .and_then(Small::new)
            {
                Some(small) => reversed.push((Head::Number(small), 0)),
                None => reversed.extend(
                    sample
                        .subterms()
                        .rev()
                        .map(|it| (it.head(), it.args_reversed().count())),
                ),
            }
        }
        Some(reversed.into_iter().rev().collect())
    }
}

fn least_number(kind: SortKind) -> Option<i64> {
    match kind {
        SortKind::Pos => Some(1),
        SortKind::Nat => Some(0),
        SortKind::Int => Some(i64::MIN),
        _ => None,
    }
}

/// The samples that a sort starts with. Sorts of numbers agree on most places, so that an example
/// can have one number in all its holes.
fn built_in(kind: SortKind) -> Vec<Expr> {
    let numbers = |numbers: [i64; Samples::PER_SORT]| {
        numbers
            .into_iter()
            .filter_map(Small::new)
            .map(Head::Number)
            .collect()
    };
    let heads: Vec<Head> = match kind {
        SortKind::Bool => vec![Builtin::False.into(), Builtin::True.into()],
        SortKind::Pos => numbers([1, 4, 2, 3, 5, 6]),
        SortKind::Nat => numbers([0, 1, 2, 3, 5, 6]),
        SortKind::Int => numbers([0, 1, 2, 3, -1, 6]),
        SortKind::List(_) => vec![Builtin::Nil.into()],
        SortKind::Declared | SortKind::Unsupported(_) => Vec::new(),
    };
    heads.into_iter().map(|it| application(it, &[])).collect()
}

fn application(head: Head, args: &[&Expr]) -> Expr {
    let mut term = Expr::default();
    for arg in args {
        term.append(arg.root());
    }
    term.push(head, args.len());
    term
}
