//! Which declaration of a variable holds for a rule.

use rustc_hash::FxHashMap;

use crate::SortId;
use crate::source::Span;

/// A rule, or the first rule after a declaration.
#[derive(Clone, Copy, Default)]
pub(super) struct RulePlace {
    pub index: usize,
    /// The number of its `eqn` section.
    pub section: usize,
}

impl RulePlace {
    /// That of an input term.
    pub const AFTER_ALL: Self = Self {
        index: usize::MAX,
        section: usize::MAX,
    };
}

pub(super) struct VariableDecl {
    pub name: Span,
    pub before: RulePlace,
    pub sort: SortId,
}

/// A variable may be declared again with another sort, for the rules after it.
#[derive(Default)]
pub(super) struct Variables<'a> {
    by_name: FxHashMap<&'a str, Vec<VariableDecl>>,
    /// As in mCRL2, where a variable holds for the next `eqn` section alone.
    pub end_with_section: bool,
}

impl<'a> Variables<'a> {
    pub fn add(&mut self, name: &'a str, decl: VariableDecl) {
        self.by_name.entry(name).or_default().push(decl);
    }

    pub fn last(&self, name: &str) -> Option<&VariableDecl> {
        self.by_name.get(name)?.last()
    }

    pub fn sort(&self, name: &str, rule: RulePlace) -> Option<SortId> {
        let decls = self.by_name.get(name)?;
        let started = decls.partition_point(|decl| decl.before.index <= rule.index);
        let decl = &decls[started.saturating_sub(1)];
        (!self.end_with_section || decl.before.section == rule.section).then_some(decl.sort)
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.by_name.keys().copied()
    }
}
