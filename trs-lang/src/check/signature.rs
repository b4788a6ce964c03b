//! What each name can mean in a term.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::operator::Priority;
use crate::sorts::Scheme;
use crate::{
    Builtin, Element, Feature, Format, Numerals, SortDecl, SortId, SortKind, Symbol, SymbolDecl,
    SymbolKind, System, TermSort, Variable, Width, limits, printable,
};

#[derive(Clone, Debug, Default)]
pub(super) struct Meanings {
    /// In the order of declaration.
    pub symbols: Vec<Symbol>,
    pub builtin: Option<Builtin>,
    /// The sorts that it has as a variable, in the order of declaration.
    pub variables: Vec<SortId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    /// Without rules and inputs.
    pub(super) system: System,
    pub(super) numerals: FxHashMap<SortId, Numerals>,
    /// The arithmetic that the file may define on sorts of its own.
    pub(super) own_operations: Vec<Builtin>,
    names: FxHashMap<Box<str>, Meanings>,
    /// By the sort of their first argument.
    overloads: FxHashMap<(Builtin, TermSort), Symbol>,
    builtin_sorts: FxHashMap<SortKind, SortId>,
    variables: FxHashSet<(String, SortId)>,
    /// Symbols by the first of their name, and by the sort of their first argument.
    namesakes: FxHashMap<(Symbol, TermSort), Vec<Symbol>>,
}

impl Signature {
    pub(super) fn empty(format: Format) -> Self {
        let is_named = |builtin: &&Builtin| {
            format.has_builtins()
                && Scheme::of(**builtin).is_some()
                && Priority::of(**builtin).is_none()
        };
        let entry = |&builtin: &Builtin| {
            let meanings = Meanings {
                builtin: Some(builtin),
                ..Meanings::default()
            };
            (builtin.name().into(), meanings)
        };
        Self {
            system: System::new(format),
            numerals: FxHashMap::default(),
            own_operations: Vec::new(),
            names: Builtin::ALL.iter().filter(is_named).map(entry).collect(),
            overloads: FxHashMap::default(),
            builtin_sorts: FxHashMap::default(),
            variables: FxHashSet::default(),
            namesakes: FxHashMap::default(),
        }
    }

    pub fn new(system: &System) -> Self {
        let mut signature = Self::empty(system.format);
        signature.system.sorts.clone_from(&system.sorts);
        signature.system.unrunnable.clone_from(&system.unrunnable);
        signature.numerals = system.numerals();
        for decl in system.declared() {
            signature.add(decl.clone());
        }
        for variable in &system.variables {
            signature.add_variable(&variable.name, variable.sort);
        }
        signature
    }

    pub fn format(&self) -> Format {
        self.system.format
    }

    pub(super) fn add(&mut self, decl: SymbolDecl) -> Symbol {
        let symbol = Symbol::from_index(self.system.symbols.len());
        if let SymbolKind::Overload(builtin) = decl.kind {
            let first = self.system.term_sort(decl.args[0]);
            self.overloads.insert((builtin, first), symbol);
            self.allow_own(builtin);
        } else {
            let meanings = self.names.entry(decl.name.as_str().into()).or_default();
            meanings.symbols.push(symbol);
            if let Some(&first) = decl.args.first() {
                let key = (meanings.symbols[0], self.system.term_sort(first));
                self.namesakes.entry(key).or_default().push(symbol);
            }
        }
        self.system.symbols.push(decl);
        symbol
    }

    /// Those of the `symbols` of one name that might take a first argument of this sort. A generated
    /// file may declare a name once for each of thousands of sorts.
    pub(super) fn narrow<'s>(&'s self, symbols: &'s [Symbol], first: TermSort) -> &'s [Symbol] {
        match (symbols, first.element) {
            ([name, _, ..], Element::Declared(_)) => {
                (self.namesakes.get(&(*name, first))).map_or(&[], Vec::as_slice)
            }
            _ => symbols,
        }
    }

    pub(super) fn allow_own(&mut self, builtin: Builtin) {
        if Scheme::of_own(builtin).is_some() && !self.own_operations.contains(&builtin) {
            self.own_operations.push(builtin);
        }
    }

    pub(super) fn add_variable(&mut self, name: &str, sort: SortId) {
        let name = printable(name).into_owned();
        if self.variables.insert((name.clone(), sort)) {
            let meanings = self.names.entry(name.as_str().into()).or_default();
            meanings.variables.push(sort);
            self.system.variables.push(Variable { name, sort });
        }
    }

    /// Control characters in a name are kept as escapes, and either spelling finds it.
    pub(super) fn find(&self, name: &str) -> &Meanings {
        static NONE: Meanings = Meanings {
            symbols: Vec::new(),
            builtin: None,
            variables: Vec::new(),
        };
        let escaped = || match self.format() {
            Format::Ari => self.names.get(printable(name).as_ref()),
            _ => None,
        };
        self.names.get(name).or_else(escaped).unwrap_or(&NONE)
    }

    pub(super) fn constant(&self, name: &str) -> Option<Symbol> {
        let mut symbols = self.find(name).symbols.iter().copied();
        symbols.find(|&symbol| self.system.arity(symbol) == 0)
    }

    /// The names of the file's symbols.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.system.declared().iter().map(|decl| decl.name.as_str())
    }

    pub(super) fn builtin_names(&self) -> impl Iterator<Item = &str> {
        (self.names.values()).filter_map(|meanings| Some(meanings.builtin?.name()))
    }

    pub(super) fn overload(&self, builtin: Builtin, first: TermSort) -> Option<Symbol> {
        self.overloads.get(&(builtin, first.settled())).copied()
    }

    /// Whether the file's rules for a built-in may stand in for this one.
    pub(super) fn may_overload(&self, builtin: Builtin) -> bool {
        !self.overloads.is_empty() && !matches!(builtin, Builtin::Nil | Builtin::Cons)
    }

    /// Lists a sort in the system, if it is not there yet.
    pub(super) fn list_sort(&mut self, sort: TermSort) -> SortId {
        let element = TermSort::from(sort.element);
        let mut id = match (sort.element, sort.element.width()) {
            _ if sort.lists as usize > limits::SORT_DEPTH => return SortId::ANY,
            (Element::Declared(id) | Element::Unsupported(_, id), _) => id,
            (Element::Bool, _) => self.builtin_sort(SortKind::Bool, element),
            (_, Some(Width::Pos)) => self.builtin_sort(SortKind::Pos, element),
            (_, Some(Width::Nat)) => self.builtin_sort(SortKind::Nat, element),
            (_, Some(Width::Int)) => self.builtin_sort(SortKind::Int, element),
            (_, Some(Width::Real)) => {
                self.builtin_sort(SortKind::Unsupported(Feature::Real), element)
            }
            (_, None) => SortId::ANY,
        };
        for lists in 1..=sort.lists {
            id = self.builtin_sort(SortKind::List(id), TermSort { lists, ..sort });
        }
        id
    }

    fn builtin_sort(&mut self, kind: SortKind, sort: TermSort) -> SortId {
        let sorts = &mut self.system.sorts;
        *self.builtin_sorts.entry(kind).or_insert_with(|| {
            let name = sort.name(sorts);
            sorts.push(SortDecl { name, kind });
            SortId(sorts.len() as u32 - 1)
        })
    }
}
