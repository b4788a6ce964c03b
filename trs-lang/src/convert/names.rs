//! Gives every sort, symbol and variable a name that the target can spell and tell apart.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::quoted;
use crate::{System, Variable, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Sort,
    Constructor,
    Function,
    Variable,
}

/// What a target asks of names.
pub(super) struct Spelling<'a> {
    pub allows: fn(char) -> bool,
    /// Stands in for the other characters, and joins the parts of a new name.
    pub joiner: char,
    /// Fits a name of allowed characters to its kind, as by changing its case.
    pub fit: fn(Kind, String) -> String,
    pub reserved_sorts: &'a [&'a str],
    pub reserved: &'a [&'a str],
    /// Whether a variable may have the name of a symbol.
    pub variables_apart: bool,
}

impl Spelling<'_> {
    pub const ANY: Spelling<'static> = Spelling {
        allows: |_| true,
        joiner: '_',
        fit: |_, name| name,
        reserved_sorts: &[],
        reserved: &[],
        variables_apart: false,
    };

    fn spell(&self, kind: Kind, name: &str) -> String {
        if !name.is_empty() && name.chars().all(self.allows) {
            return (self.fit)(kind, name.to_owned());
        }
        let mut parts = vec![String::new()];
        for c in name.chars() {
            match parts.last_mut() {
                Some(part) if (self.allows)(c) => part.push(c),
                _ if c == '"' && (self.allows)('\'') => {
                    parts.last_mut().into_iter().for_each(|part| *part += "''")
                }
                _ if matches!(c, '-' | '_' | ' ') && name.contains(char::is_alphanumeric) => {
                    parts.push(String::new())
                }
                _ => parts.extend([word_for(c), String::new()]),
            }
        }
        parts.retain(|part| !part.is_empty());
        let joined = if parts.is_empty() {
            "unnamed".to_owned()
        } else {
            parts.join(&self.joiner.to_string())
        };
        (self.fit)(kind, joined)
    }
}

fn word_for(c: char) -> String {
    const WORDS: [(char, &str); 24] = [
        ('+', "plus"),
        ('-', "minus"),
        ('*', "times"),
        ('/', "slash"),
        ('\\', "backslash"),
        ('=', "eq"),
        ('<', "lt"),
        ('>', "gt"),
        ('.', "dot"),
        (':', "colon"),
        (',', "comma"),
        (';', "semicolon"),
        ('!', "bang"),
        ('?', "query"),
        ('&', "and"),
        ('|', "bar"),
        ('^', "hat"),
        ('~', "tilde"),
        ('@', "at"),
        ('#', "hash"),
        ('$', "dollar"),
        ('%', "percent"),
        ('_', "underscore"),
        ('\'', "prime"),
    ];
    match WORDS.iter().find(|(sign, _)| *sign == c) {
        Some((_, word)) => (*word).to_owned(),
        None => format!("u{:x}", c as u32),
    }
}

/// Names that must differ from each other.
#[derive(Default)]
pub(super) struct Namespace {
    taken: FxHashSet<String>,
    /// For each wanted name, the last number tried after it.
    numbers: FxHashMap<String, usize>,
}

impl Namespace {
    pub fn with<'a>(reserved: impl IntoIterator<Item = &'a str>) -> Self {
        Self {
            taken: reserved.into_iter().map(str::to_owned).collect(),
            numbers: FxHashMap::default(),
        }
    }

    /// `wanted`, or else that with a number.
    pub fn fresh(&mut self, wanted: &str, joiner: char) -> String {
        let stem: String = wanted.chars().take(limits::NAME_LENGTH - 10).collect();
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}{joiner}{number}");
        }
        name
    }

    /// Names that can stay as they are have the first choice.
    fn assign(
        &mut self,
        names: Vec<(Kind, &mut String)>,
        spelling: &Spelling<'_>,
        notes: &mut Vec<String>,
    ) {
        let mut changed = Vec::new();
        for (kind, name) in names {
            let wanted = spelling.spell(kind, name);
            if wanted != *name || !self.taken.insert(wanted.clone()) {
                changed.push((kind, name, wanted));
            }
        }
        for (kind, name, wanted) in changed {
            let new = self.fresh(&wanted, spelling.joiner);
            if new.to_lowercase() != name.to_lowercase() {
                let what = match kind {
                    Kind::Sort => "sort",
                    Kind::Constructor | Kind::Function => "symbol",
                    Kind::Variable => "variable",
                };
                notes.push(format!(
                    "the {what} {} is renamed to {}",
                    quoted(name),
                    quoted(&new)
                ));
            }
            *name = new;
        }
    }
}

/// A system in which each variable's name has one sort.
pub(super) struct Renamed {
    pub system: System,
    /// Those of all rules.
    pub variables: Vec<Variable>,
    /// The names of the symbols and the variables.
    pub taken: Namespace,
}

impl Renamed {
    pub fn new(mut system: System, spelling: &Spelling<'_>, notes: &mut Vec<String>) -> Self {
        let sorts = system
            .sorts
            .iter_mut()
            .map(|sort| (Kind::Sort, &mut sort.name));
        Namespace::with(spelling.reserved_sorts.iter().copied()).assign(
            sorts.collect(),
            spelling,
            notes,
        );

        let (mut variables, places) = distinct_variables(&system);
        let by_head = system.rules_by_head();
        let symbols = system
            .symbols
            .iter_mut()
            .zip(by_head)
            .skip(crate::Builtin::COUNT)
            .map(|(decl, rules)| {
                let kind = if rules.is_empty() {
                    Kind::Constructor
                } else {
                    Kind::Function
                };
                (kind, &mut decl.name)
            });
        let mut taken = Namespace::with(spelling.reserved.iter().copied());
        taken.assign(symbols.collect(), spelling, notes);
        let names = variables
            .iter_mut()
            .map(|variable| (Kind::Variable, &mut variable.name));
        if spelling.variables_apart {
            Namespace::default().assign(names.collect(), spelling, notes);
        } else {
            taken.assign(names.collect(), spelling, notes);
        }
        for (variable, place) in system
            .rules
            .iter_mut()
            .flat_map(|rule| &mut rule.variables)
            .zip(places)
        {
            variable.name.clone_from(&variables[place].name);
        }
        Self {
            system,
            variables,
            taken,
        }
    }

    /// For each sort, the names of its variables.
    pub fn variables_by_sort(&self) -> impl Iterator<Item = (&str, Vec<&str>)> {
        let mut by_sort = vec![Vec::new(); self.system.sorts.len()];
        for variable in &self.variables {
            by_sort[variable.sort.index()].push(variable.name.as_str());
        }
        let sorts = self.system.sorts.iter().map(|sort| sort.name.as_str());
        sorts.zip(by_sort).filter(|(_, names)| !names.is_empty())
    }
}

/// The variables to declare, and which of them each variable of each rule is.
fn distinct_variables(system: &System) -> (Vec<Variable>, Vec<usize>) {
    let (mut variables, mut places) = (Vec::new(), Vec::new());
    let mut known = FxHashMap::default();
    for rule in &system.rules {
        let mut namesakes = FxHashMap::<&str, usize>::default();
        for variable in &rule.variables {
            let count = namesakes.entry(&variable.name).or_default();
            *count += 1;
            places.push(
                *known
                    .entry((&variable.name, variable.sort, *count))
                    .or_insert_with(|| {
                        variables.push(variable.clone());
                        variables.len() - 1
                    }),
            );
        }
    }
    (variables, places)
}
