//! Small constructor terms of each sort, from which examples are made.

use super::sorts;
use crate::patterns::{Budget, Exhausted, Universe};
use crate::{Expr, Format, Head, SortId, Symbol, SymbolDecl, System};

pub(super) struct Samples {
    /// With inferred sorts, if the format has none.
    decls: Vec<SymbolDecl>,
    /// For each sort, the smallest first.
    terms: Vec<Vec<Expr>>,
    /// Holds only terms that exist: those of the constructors whose arguments have samples.
    pub universe: Universe,
}

impl Samples {
    const PER_SORT: usize = 6;
    const ROUNDS: usize = 12;
    const LARGEST: usize = 2_000;

    pub fn new(system: &System, is_defined: impl Fn(Symbol) -> bool) -> Self {
        let (decls, sort_count) = match system.format {
            Format::Trs | Format::Mcrl2 | Format::Rec => {
                (system.symbols.clone(), system.sorts.len())
            }
            Format::Ari | Format::Tpdb => sorts::infer(system),
        };
        let mut this = Self {
            universe: Universe {
                sorts: decls.iter().map(|decl| decl.sort).collect(),
                heads: vec![Some(Vec::new()); sort_count],
            },
            decls,
            terms: vec![Vec::new(); sort_count],
        };
        let mut constructors: Vec<_> = system
            .declared_symbols()
            .filter(|&symbol| !is_defined(symbol))
            .collect();
        constructors.sort_by_key(|&symbol| system.arity(symbol));
        if matches!(system.format, Format::Ari | Format::Tpdb) {
            this.fill_generic_sorts(&constructors);
        }
        // Fewer samples only mean fewer warnings.
        let _ = this.grow(&constructors, Budget::new().allow(constructors.len()));
        for &symbol in &constructors {
            let decl = &this.decls[symbol.index()];
            if decl
                .args
                .iter()
                .all(|sort| !this.terms[sort.index()].is_empty())
            {
                this.universe.heads[decl.sort.index()]
                    .get_or_insert_default()
                    .push(symbol);
            }
        }
        this
    }

    /// An inferred sort without constructors, such as the elements of lists, takes any constants.
    fn fill_generic_sorts(&mut self, constructors: &[Symbol]) {
        let constants = constructors
            .iter()
            .filter(|symbol| self.decls[symbol.index()].args.is_empty());
        let constants: Vec<_> = constants
            .take(2)
            .map(|&symbol| application(symbol, &[]))
            .collect();
        self.terms.fill(constants);
        for symbol in constructors {
            self.terms[self.decls[symbol.index()].sort.index()].clear();
        }
    }

    fn grow(&mut self, constructors: &[Symbol], budget: &mut Budget) -> Result<(), Exhausted> {
        for round in 0..Self::ROUNDS {
            for &symbol in constructors {
                let decl = &self.decls[symbol.index()];
                if self.terms[decl.sort.index()].len() == Self::PER_SORT {
                    continue;
                }
                let args = decl.args.iter().enumerate();
                let args = args.map(|(place, &sort)| self.pick(sort, round + place * round.min(1)));
                let Some(args) = args.collect::<Option<Vec<_>>>() else {
                    continue;
                };
                let size: usize = args.iter().map(|arg| arg.root().size()).sum();
                if size < Self::LARGEST {
                    budget.spend(size)?;
                    let term = application(symbol, &args);
                    let known = &mut self.terms[decl.sort.index()];
                    if !known.contains(&term) {
                        known.push(term);
                    }
                }
            }
        }
        Ok(())
    }

    fn pick(&self, sort: SortId, choice: usize) -> Option<&Expr> {
        let terms = &self.terms[sort.index()];
        terms.get(choice.checked_rem(terms.len())?)
    }

    fn argument_sorts(&self, head: Head) -> &[SortId] {
        (head.symbol()).map_or(&[], |symbol| &self.decls[symbol.index()].args)
    }

    /// Fills each hole of `shape` with a sample. `choose` says which; 0 is the smallest.
    pub fn fill(&self, shape: &[Option<Head>], mut choose: impl FnMut() -> usize) -> Option<Expr> {
        let mut sorts = Vec::new();
        let mut fillers = Vec::new();
        for slot in shape {
            let sort = sorts.pop();
            match slot {
                Some(head) => sorts.extend(self.argument_sorts(*head)),
                None => fillers.push(self.pick(sort?, choose())?),
            }
        }
        let mut term = Expr::default();
        for slot in shape.iter().rev() {
            match *slot {
                Some(head) => term.push(head, self.argument_sorts(head).len()),
                None => term.append(fillers.pop()?.root()),
            }
        }
        Some(term)
    }
}

fn application(symbol: Symbol, args: &[&Expr]) -> Expr {
    let mut term = Expr::default();
    for arg in args {
        term.append(arg.root());
    }
    term.push(Head::Symbol(symbol), args.len());
    term
}
