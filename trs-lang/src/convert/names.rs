//! Names that a target can spell and tell apart.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits;
use crate::problem::quoted;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Sort,
    Constructor,
    Function,
    Variable,
}

/// What a target asks of names.
pub(super) struct Naming<'a> {
    pub allows: fn(char) -> bool,
    /// Stands in for the other characters, and joins the parts of a new name.
    pub joiner: char,
    /// Fits a name of allowed characters to its kind, as by changing its case.
    pub fit: fn(Kind, String) -> String,
    pub reserved_sorts: &'a [&'a str],
    pub reserved: &'a [&'a str],
    /// Whether a variable may have the name of a symbol.
    pub variables_apart: bool,
    /// Whether symbols with different arguments may have one name, and built-ins may take rules.
    pub has_overloads: bool,
}

impl Naming<'_> {
    pub const ANY: Naming<'static> = Naming {
        allows: |_| true,
        joiner: '_',
        fit: |_, name| name,
        reserved_sorts: &[],
        reserved: &[],
        variables_apart: false,
        has_overloads: false,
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
    pub fn assign(
        &mut self,
        names: Vec<(Kind, &mut String)>,
        spelling: &Naming<'_>,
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
