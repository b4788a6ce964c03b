//! Random sorts, of the shapes that the optimiser packs and of others, and their values.

use trs_lang::{Builtin, SortId, Symbol, SymbolDecl, SymbolKind};

use super::dice::Dice;
use super::tree::Tree;

pub const TRUTH: SortId = SortId(0);
pub const NUMBER: SortId = SortId(1);

#[derive(Default)]
pub struct Signature {
    pub sorts: Vec<trs_lang::SortDecl>,
    pub symbols: Vec<SymbolDecl>,
    /// For each sort. The first takes only earlier sorts, so that every sort has a finite value.
    constructors: Vec<Vec<Symbol>>,
}

impl Signature {
    pub fn random(dice: &Dice) -> Self {
        let mut signature = Self::default();
        signature.add_sort("Truth", vec![vec![], vec![]]);
        signature.add_sort("Number", vec![vec![], vec![NUMBER]]);
        let mut finite = vec![TRUTH];
        // With packed sorts alone, whole chains of functions run unboxed.
        let last_shape = if dice.percent(45) { 11 } else { 18 };
        for _ in 0..dice.roll(1..=5) {
            let own = signature.next_sort();
            let any = || signature.any_sort(dice);
            let small = || dice.pick(finite.iter().copied()).unwrap();
            let shuffled = |mut args: Vec<SortId>| {
                dice.shuffle(&mut args);
                args
            };
            let several = |most, sort: &dyn Fn() -> SortId| -> Vec<_> {
                (0..dice.roll(1..=most)).map(|_| sort()).collect()
            };
            let (name, constructors) = match dice.roll(0..=last_shape) {
                0 | 6 => ("Enum", vec![vec![]; dice.roll(1..=7)]),
                1 | 2 => ("Record", vec![several(8, &small)]),
                3 => ("Number", vec![vec![], vec![own]]),
                4 | 7 => ("Bits", vec![vec![], shuffled(vec![small(), own])]),
                5 => ("Maybe", vec![vec![], several(3, &small)]),
                8 => ("Maybe", vec![vec![], vec![any()]]),
                9 => ("Either", vec![vec![any()], vec![any()]]),
                10 => ("Tagged", vec![shuffled(vec![small(), any()])]),
                11 => ("Wrapper", vec![vec![any()]]),
                12 => ("Binary", vec![vec![], vec![own], vec![own]]),
                13 => ("Tuple", vec![several(3, &any)]),
                14 => ("Option", vec![vec![], vec![any()], several(2, &small)]),
                15 | 16 => ("List", vec![vec![], shuffled(vec![any(), own])]),
                17 => ("Tree", vec![vec![any()], vec![own, own]]),
                _ => (
                    "Heap",
                    vec![vec![], vec![], shuffled(vec![own, any(), own])],
                ),
            };
            if matches!(name, "Enum" | "Record") {
                finite.push(own);
            }
            signature.add_sort(name, constructors);
        }
        signature
    }

    pub fn declare(&mut self, stem: &str, args: Vec<SortId>, sort: SortId) -> Symbol {
        let name = format!("{stem}{}", self.symbols.len());
        self.symbols.push(SymbolDecl {
            name,
            args,
            sort,
            kind: SymbolKind::Struct,
        });
        Symbol::from_index(Builtin::COUNT + self.symbols.len() - 1)
    }

    pub fn args(&self, symbol: Symbol) -> &[SortId] {
        &self.symbols[symbol.index() - Builtin::COUNT].args
    }

    pub fn sort(&self, symbol: Symbol) -> SortId {
        self.symbols[symbol.index() - Builtin::COUNT].sort
    }

    pub fn constructors(&self, sort: SortId) -> &[Symbol] {
        &self.constructors[sort.index()]
    }

    /// The constructors of `sort` that take `sort`.
    pub fn growers(&self, sort: SortId) -> impl Iterator<Item = Symbol> {
        let all = self.constructors(sort).iter().copied();
        all.filter(move |&symbol| self.args(symbol).contains(&sort))
    }

    pub fn any_sort(&self, dice: &Dice) -> SortId {
        dice.pick(self.all_sorts()).unwrap()
    }

    /// The sort with the most constructors.
    pub fn widest_sort(&self) -> SortId {
        self.all_sorts()
            .max_by_key(|&sort| self.constructors(sort).len())
            .unwrap()
    }

    pub fn recursive_sort(&self, dice: &Dice) -> SortId {
        let recursive = self
            .all_sorts()
            .filter(|&sort| self.growers(sort).next().is_some());
        dice.pick(recursive).unwrap()
    }

    /// `symbol` applied to what `arg` makes for each of its sorts.
    pub fn apply(&self, symbol: Symbol, arg: impl FnMut(SortId) -> Tree) -> Tree {
        Tree::Apply(symbol, self.args(symbol).iter().copied().map(arg).collect())
    }

    /// A term of constructors, about `length` of which take their own sort.
    pub fn value(&self, sort: SortId, length: usize, dice: &Dice) -> Tree {
        let all = self.constructors(sort).iter().copied();
        let enders = all.filter(|&symbol| !self.args(symbol).contains(&sort));
        let grower = dice.pick(self.growers(sort)).filter(|_| length > 0);
        let symbol = grower.or_else(|| dice.pick(enders)).unwrap();
        let branches = self.args(symbol).iter().filter(|&&arg| arg == sort).count();
        self.apply(symbol, |arg| {
            let length = if arg == sort {
                (length - 1) / branches
            } else {
                dice.roll(0..=length.min(3))
            };
            self.value(arg, length, dice)
        })
    }

    fn all_sorts(&self) -> impl Iterator<Item = SortId> + use<> {
        (0..self.next_sort().0).map(SortId)
    }

    fn next_sort(&self) -> SortId {
        SortId(u32::try_from(self.sorts.len()).unwrap())
    }

    fn add_sort(&mut self, name: &str, constructors: Vec<Vec<SortId>>) {
        let sort = self.next_sort();
        self.sorts
            .push(trs_lang::SortDecl::declared(format!("{name}{}", sort.0)));
        let symbols = constructors
            .into_iter()
            .map(|args| self.declare("C", args, sort));
        let symbols = symbols.collect();
        self.constructors.push(symbols);
    }
}
