//! Gives every sort, symbol and variable of a system its name in a target.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::{Kind, Namespace, Naming};
use crate::{Builtin, ExprRef, SortId, SortKind, SymbolKind, System, Variable};

/// A system in which each variable's name has one sort.
pub(super) struct Renamed {
    pub system: System,
    /// Those of all rules, and the unknowns. One that only `whr` binds has [`SortId::ANY`].
    variables: Vec<Variable>,
    /// The names of the symbols and the variables.
    pub taken: Namespace,
}

impl Renamed {
    pub fn new(mut system: System, spelling: &Naming<'_>, notes: &mut Vec<String>) -> Self {
        rename_sorts(&mut system, spelling, notes);
        let mut taken = Namespace::with(spelling.reserved.iter().copied());
        rename_symbols(&mut system, &mut taken, spelling, notes);

        let mut distinct = Distinct::default();
        system.change_unknowns(|unknown| _ = distinct.place(unknown, 0));
        let places = distinct.of_rules(&system);
        let mut variables = distinct.variables.clone();
        let names = variables
            .iter_mut()
            .map(|it| (Kind::Variable, &mut it.name));
        if spelling.variables_apart {
            Namespace::default().assign(names.collect(), spelling, notes);
        } else {
            taken.assign(names.collect(), spelling, notes);
        }
        let rename = |variable: &mut Variable, place: usize| {
            variable.name.clone_from(&variables[place].name)
        };
        let of_rules = system.rules.iter_mut().flat_map(|rule| &mut rule.variables);
        of_rules
            .zip(places)
            .for_each(|(it, place)| rename(it, place));
        system.change_unknowns(|unknown| rename(unknown, distinct.place(&unknown.clone(), 0)));
        Self {
            system,
            variables,
            taken,
        }
    }

    /// For each sort, the names of the variables to declare.
    pub fn variables_by_sort(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        let mut by_sort = vec![Vec::new(); self.system.sorts.len()];
        for variable in self.variables.iter().filter(|it| it.sort != SortId::ANY) {
            by_sort[variable.sort.index()].push(variable.name.as_str());
        }
        let sorts = self.system.sorts.iter().map(|sort| sort.name.as_str());
        sorts.zip(by_sort).filter(|(_, names)| !names.is_empty())
    }
}

fn rename_sorts(system: &mut System, spelling: &Naming<'_>, notes: &mut Vec<String>) {
    let declared = system
        .sorts
        .iter_mut()
        .filter(|it| it.kind == SortKind::Declared);
    let names = declared.map(|sort| (Kind::Sort, &mut sort.name)).collect();
    Namespace::with(spelling.reserved_sorts.iter().copied()).assign(names, spelling, notes);
    for index in 0..system.sorts.len() {
        system.sorts[index].name = system.term_sort(SortId(index as u32)).name(&system.sorts);
    }
}

fn rename_symbols(
    system: &mut System,
    taken: &mut Namespace,
    spelling: &Naming<'_>,
    notes: &mut Vec<String>,
) {
    let by_head = system.rules_by_head().split_off(Builtin::COUNT);
    let decls = &mut system.symbols[Builtin::COUNT..];
    let (mut first_named, mut seen) = (FxHashMap::default(), FxHashSet::default());
    // For each symbol, the one whose name it shares.
    let leaders = decls.iter().enumerate().map(|(index, decl)| {
        let is_new = seen.insert((&decl.name, &decl.args));
        match spelling.has_overloads && is_new && !decl.args.is_empty() {
            true => *first_named.entry(&decl.name).or_insert(index),
            false => index,
        }
    });
    let leaders: Vec<_> = leaders.collect();
    let names = decls.iter_mut().enumerate().filter_map(|(index, decl)| {
        let kind = match decl.kind {
            SymbolKind::Overload(_) if spelling.has_overloads => return None,
            SymbolKind::Struct | SymbolKind::Cons | SymbolKind::Map
                if by_head[index].is_empty()
                    && system.sorts[decl.sort.index()].kind == SortKind::Declared =>
            {
                Kind::Constructor
            }
            _ => Kind::Function,
        };
        (leaders[index] == index).then_some((kind, &mut decl.name))
    });
    taken.assign(names.collect(), spelling, notes);
    for (index, leader) in leaders.into_iter().enumerate() {
        decls[index].name = decls[leader].name.clone();
    }
}

/// The variables to name. Namesakes within one rule differ, and are counted from 0.
#[derive(Default)]
struct Distinct {
    variables: Vec<Variable>,
    places: FxHashMap<(String, SortId, usize), usize>,
}

impl Distinct {
    fn place(&mut self, variable: &Variable, count: usize) -> usize {
        let key = |sort| (variable.name.clone(), sort, count);
        let place = *self.places.entry(key(variable.sort)).or_insert_with(|| {
            self.variables.push(variable.clone());
            self.variables.len() - 1
        });
        // A variable of `whr` needs no declaration, so it can go by the name of one of any sort.
        self.places.entry(key(SortId::ANY)).or_insert(place);
        place
    }

    /// The place of each variable of each rule.
    fn of_rules(&mut self, system: &System) -> Vec<usize> {
        let mut wanted = Vec::new();
        for rule in &system.rules {
            let mut variables = rule.variables.clone();
            let terms = rule.condition_sides().chain([rule.rhs.root()]);
            let bindings = terms
                .flat_map(ExprRef::subterms)
                .filter(|it| it.head() == Builtin::Where.into());
            for id in bindings.flat_map(|binding| binding.args()[0].variables()) {
                variables[id.index()].sort = SortId::ANY;
            }
            let mut namesakes = FxHashMap::<&str, usize>::default();
            for (variable, written) in variables.into_iter().zip(&rule.variables) {
                let count = namesakes.entry(&written.name).or_default();
                wanted.push((variable, *count));
                *count += 1;
            }
        }
        for (variable, count) in wanted.iter().filter(|(it, _)| it.sort != SortId::ANY) {
            self.place(variable, *count);
        }
        (wanted
            .iter()
            .map(|(variable, count)| self.place(variable, *count)))
        .collect()
    }
}
