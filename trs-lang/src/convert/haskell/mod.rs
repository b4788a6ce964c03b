//! A strict Haskell program: a data type for each sort, and a function for each symbol with rules.

mod builtins;
mod functions;
mod results;
mod terms;

use rustc_hash::FxHashSet;

use super::formats::argument_sorts;
use super::names::{Kind, Namespace, Naming};
use super::prepare::has_builtins;
use super::renamed::Renamed;
use super::{Lines, Refusal, Results, place};
use crate::problem::quoted;
use crate::{
    Builtin, Core, Element, Graph, Notation, Openness, Role, Rule, SortDecl, SortId, SortKind,
};
use crate::{Symbol, SymbolKind, System, TermSort, Totality, lint};

const RESERVED: [&str; 29] = [
    "case", "class", "data", "default", "deriving", "do", "else", "foreign", "if", "import", "in",
    "infix", "infixl", "infixr", "instance", "let", "module", "newtype", "of", "then", "type",
    "where", "forall", "family", "role", "pattern", "main", "render", "count",
];

/// The letters of Latin-1, Greek and Cyrillic that every GHC knows in both cases.
fn has_case(c: char) -> bool {
    let is_known =
        matches!(c, 'A'..='z' | 'À'..='Þ' | 'à'..='þ' | 'Α'..='Ω' | 'α'..='ω' | 'Ѐ'..='џ');
    is_known && c.is_alphabetic()
}

fn fit(kind: Kind, name: String) -> String {
    let (first, rest) = match name.chars().next().filter(|&c| has_case(c)) {
        Some(first) => (first, &name[first.len_utf8()..]),
        None => ('n', &name[..]),
    };
    match kind {
        Kind::Sort | Kind::Constructor => format!("{}{rest}", first.to_uppercase()),
        Kind::Function | Kind::Variable => format!("{}{rest}", first.to_lowercase()),
    }
}

struct HaskellModule<'a> {
    /// Before anything was renamed.
    original: &'a System,
    /// Its sorts have the names of their types.
    system: &'a System,
    core: &'a Core,
    totality: Totality,
    /// For each declared symbol that may be part of a value or of a pattern, its data constructor.
    constructors: Vec<Option<String>>,
    /// Those that the rules and the input terms hold.
    builtins: FxHashSet<Builtin>,
    compares_stuck_terms: bool,
    taken: Namespace,
    /// Names for the variables that the translation adds.
    temporaries: Vec<String>,
}

pub(super) fn print(
    mut original: System,
    results: Results,
    notes: &mut Vec<String>,
) -> Result<Lines, Refusal> {
    original.unknowns_to_constants();
    original.numerals_to_calls();
    let has_builtins = has_builtins(&original);
    let mut reserved = RESERVED.to_vec();
    if has_builtins {
        keep_to_values(&mut original, notes)?;
        reserved.extend(builtins::RESERVED.split(' '));
    }
    let spelling = Naming {
        allows: |c| has_case(c) || c.is_ascii_digit() || c == '_' || c == '\'',
        fit,
        reserved_sorts: &[&reserved[..], &["NormalForm"]].concat(),
        reserved: &reserved,
        ..Naming::ANY
    };
    let Renamed {
        mut system, taken, ..
    } = Renamed::new(original.clone(), &spelling, notes);
    for index in 0..system.sorts.len() {
        system.sorts[index].name = type_name(system.term_sort(SortId(index as u32)), &system.sorts);
    }
    system.big_numbers_to_constants();
    let core = Core::with_inputs(&system);
    let mut program = HaskellModule::new(&original, &system, &core, taken);

    let mut lines = Lines::default();
    let (extension, imports) = match has_builtins {
        true => ("ExtendedDefaultRules, ", program.imports()),
        false => ("", "import Prelude ((+), (.), (/=), (==))".to_owned()),
    };
    lines.extend([
        "-- Build with `ghc -O2 -rtsopts FILE.hs`, and run with `+RTS -A16m`.",
        &format!("{{-# LANGUAGE EmptyCase, EmptyDataDeriving, {extension}Strict #-}}"),
        "module Main (main) where",
        "",
        &imports,
        "import qualified Prelude as P",
        "import qualified System.IO as IO",
        "",
    ]);
    if has_builtins {
        lines.extend(["default (Integer)", ""]);
    }
    let by_sort = program.constructors_by_sort();
    program.add_types(&mut lines, &by_sort, has_builtins);
    for symbol in original.declared_symbols() {
        if !core.is_constructor(symbol) || !has_own_sort(&system, symbol) {
            program.add_function(&mut lines, symbol, &by_sort);
        }
    }
    if has_builtins {
        program.add_builtins(&mut lines, &by_sort);
    }
    program.add_class(
        &mut lines,
        &by_sort,
        results,
        has_builtins,
        &Notation::new(&original),
    );
    program.add_main(&mut lines, results);
    Ok(lines)
}

fn has_own_sort(system: &System, symbol: Symbol) -> bool {
    let sort = system.sorts.get(system.decl(symbol).sort.index());
    sort.is_some_and(|sort| sort.kind == SortKind::Declared)
}

/// Sees to the stuck terms that Haskell's own types cannot hold.
fn keep_to_values(system: &mut System, notes: &mut Vec<String>) -> Result<(), Refusal> {
    let core = Core::new(system, Openness::Open);
    let cannot_hold = |it: Symbol| match system.decl(it).kind {
        SymbolKind::Builtin => !core.is_constructor(it),
        _ => !has_own_sort(system, it),
    };
    if let Some((symbol, term)) = lint::stuck_on_the_way(system, cannot_hold) {
        let shown = term.map_or(system.decl(symbol).name.clone(), |it| {
            system.show_term(it.root(), &[])
        });
        let feature = format!(
            "a stuck built-in or term of a built-in sort, here {},",
            quoted(&shown)
        );
        return Err(Refusal::new(None, &feature, "Haskell"));
    }
    let (kept, dropped): (Vec<Rule>, Vec<Rule>) =
        (system.rules.iter().cloned()).partition(|it| !it.matched_symbols().any(cannot_hold));
    notes.extend(dropped.iter().map(|rule| {
        format!(
            "the rule at {} is left out, as it looks for a stuck term that Haskell cannot hold",
            place(&rule.origin)
        )
    }));
    system.rules = kept;
    Ok(())
}

fn type_name(sort: TermSort, sorts: &[SortDecl]) -> String {
    let element = match sort.element {
        Element::Declared(id) => &sorts[id.index()].name,
        Element::Bool => "Bool",
        _ => "Integer",
    };
    let lists = sort.lists as usize;
    format!("{}{element}{}", "[".repeat(lists), "]".repeat(lists))
}

impl<'a> HaskellModule<'a> {
    fn new(original: &'a System, system: &'a System, core: &'a Core, mut taken: Namespace) -> Self {
        let totality = Totality::of_values(system, core);
        let mut is_data: Vec<_> = system
            .all_symbols()
            .map(|it| !totality.is_total(it))
            .collect();
        for symbol in system.rules.iter().flat_map(Rule::matched_symbols) {
            is_data[symbol.index()] = true;
        }
        let constructors = system.all_symbols().map(|symbol| {
            let name = &system.decl(symbol).name;
            (is_data[symbol.index()] && has_own_sort(system, symbol)).then(|| {
                match core.is_constructor(symbol) {
                    true => name.clone(),
                    false => taken.fresh(&format!("Stuck_{name}"), '_'),
                }
            })
        });
        let constructors: Vec<_> = constructors.collect();
        let (mut builtins, inputs) = (FxHashSet::default(), system.inputs.len());
        let own = system
            .declared_symbols()
            .flat_map(|it| core.equations_of(it));
        let mut pending: Vec<_> = own
            .chain(&core.equations[system.rules.len()..][..inputs])
            .collect();
        while let Some(equation) = pending.pop() {
            for symbol in equation
                .terms()
                .flat_map(Graph::vertices)
                .filter_map(|it| it.head.symbol())
            {
                builtins.extend(Builtin::of(symbol));
                if let Role::Branch(_) = core.definition(symbol).role {
                    pending.extend(core.equations_of(symbol).take(2));
                }
            }
        }
        let is_unclear = |it: Symbol| constructors[it.index()].is_some() && !core.is_free(it);
        Self {
            original,
            system,
            core,
            totality,
            compares_stuck_terms: builtins
                .iter()
                .any(|&it| it.is_comparison() || it == Builtin::In)
                && system.all_symbols().any(is_unclear),
            constructors,
            builtins,
            taken,
            temporaries: Vec::new(),
        }
    }

    /// The one after the `used` ones, which it then counts among them.
    fn next_temporary(&mut self, used: &mut usize) -> String {
        if self.temporaries.len() == *used {
            self.temporaries
                .push(self.taken.fresh(&format!("t{}", *used + 1), '_'));
        }
        *used += 1;
        self.temporaries[*used - 1].clone()
    }

    fn constructor(&self, symbol: Symbol) -> &str {
        self.constructors[symbol.index()]
            .as_deref()
            .unwrap_or_default()
    }

    fn constructors_by_sort(&self) -> Vec<Vec<Symbol>> {
        let mut by_sort = vec![Vec::new(); self.system.sorts.len()];
        for symbol in self
            .system
            .declared_symbols()
            .filter(|it| self.constructors[it.index()].is_some())
        {
            by_sort[self.system.decl(symbol).sort.index()].push(symbol);
        }
        by_sort
    }

    /// The sorts that become data types, each with its constructors.
    fn own_sorts<'s>(
        &self,
        by_sort: &'s [Vec<Symbol>],
    ) -> impl Iterator<Item = (&'a SortDecl, &'s Vec<Symbol>)> + use<'a, 's> {
        let sorts = self.system.sorts.iter().zip(by_sort);
        sorts.filter(|(sort, _)| sort.kind == SortKind::Declared)
    }

    /// A variable for each argument of `symbol`.
    fn parameters(&mut self, symbol: Symbol) -> Vec<String> {
        let mut used = 0;
        (0..self.system.arity(symbol))
            .map(|_| self.next_temporary(&mut used))
            .collect()
    }

    fn add_types(&self, lines: &mut Lines, by_sort: &[Vec<Symbol>], is_ordered: bool) {
        for (sort, symbols) in self.own_sorts(by_sort) {
            lines.add(format!("data {sort}"));
            for (index, &symbol) in symbols.iter().enumerate() {
                let fields = argument_sorts(self.system, self.system.decl(symbol));
                let sign = if index == 0 { '=' } else { '|' };
                lines.add(format!(
                    "  {sign} {}",
                    apply(self.constructor(symbol), &fields)
                ));
            }
            let classes = if is_ordered { "(P.Eq, P.Ord)" } else { "P.Eq" };
            lines.extend([&format!("  deriving {classes}"), ""]);
        }
    }
}

fn apply(function: &str, args: &[impl AsRef<str>]) -> String {
    args.iter()
        .fold(function.to_owned(), |text, arg| text + " " + arg.as_ref())
}
