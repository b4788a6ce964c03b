//! The terms of a trial. Each is stored once, with what it was rewritten to.

use rustc_hash::FxHashMap;

use super::Rewriting;
use crate::{Builtin, Expr, Head};

/// Equal terms have equal numbers, and a term comes after its parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct TermId(u32);

impl TermId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

struct StoredTerm {
    head: Head,
    args: Vec<TermId>,
    progress: Rewriting,
    /// Its first stuck part that has no other inside, or else its first unknown.
    stuck: Option<TermId>,
    holds_postponed: bool,
}

pub(crate) struct TermTable<'a> {
    /// For each symbol of the system, whether a normal form that it heads is stuck.
    is_stuck: &'a [bool],
    entries: Vec<StoredTerm>,
    numbers: FxHashMap<(Head, Vec<TermId>), TermId>,
}

impl<'a> TermTable<'a> {
    pub fn new(is_stuck: &'a [bool]) -> Self {
        Self {
            is_stuck,
            entries: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    pub(super) fn find(&mut self, head: Head, args: &[TermId]) -> TermId {
        let next = TermId(self.entries.len() as u32);
        let value = *self.numbers.entry((head, args.to_vec())).or_insert(next);
        if value == next {
            self.add(head, args.to_vec(), Rewriting::New);
        }
        value
    }

    pub(super) fn postpone(&mut self, head: Head, args: Vec<TermId>) -> TermId {
        self.add(head, args, Rewriting::Postponed)
    }

    fn add(&mut self, head: Head, args: Vec<TermId>, progress: Rewriting) -> TermId {
        let value = TermId(self.entries.len() as u32);
        let mut parts = args.iter().map(|arg| &self.entries[arg.index()]);
        let own = (self.is_stuck_head(head) || head == Builtin::Unknown.into()).then_some(value);
        self.entries.push(StoredTerm {
            head,
            progress,
            stuck: parts.clone().find_map(|part| part.stuck).or(own),
            holds_postponed: progress == Rewriting::Postponed
                || parts.any(|part| part.holds_postponed),
            args,
        });
        value
    }

    pub(super) fn progress(&self, term: TermId) -> Rewriting {
        self.entries[term.index()].progress
    }

    pub(super) fn advance(&mut self, term: TermId, progress: Rewriting) {
        self.entries[term.index()].progress = progress;
    }

    pub fn head(&self, term: TermId) -> Head {
        self.entries[term.index()].head
    }

    pub fn args(&self, term: TermId) -> &[TermId] {
        &self.entries[term.index()].args
    }

    pub(super) fn holds_postponed(&self, term: TermId) -> bool {
        self.entries[term.index()].holds_postponed
    }

    pub(super) fn is_stuck_head(&self, head: Head) -> bool {
        (head.symbol()).is_some_and(|symbol| self.is_stuck.get(symbol.index()) == Some(&true))
    }

    /// The smallest stuck part of a normal form, unless an unknown is to blame.
    pub fn stuck_part(&self, term: TermId) -> Option<TermId> {
        let part = self.entries[term.index()].stuck;
        part.filter(|&part| self.is_stuck_head(self.head(part)))
    }

    pub fn normal_forms(&self) -> impl Iterator<Item = TermId> {
        let all = (0..self.entries.len() as u32).map(TermId);
        all.filter(|&term| self.progress(term) == Rewriting::Done(term))
    }

    /// For each term, whether it is a part of one of `roots`.
    pub fn parts_of(&self, roots: &[TermId]) -> Vec<bool> {
        let mut is_part = vec![false; self.entries.len()];
        roots.iter().for_each(|root| is_part[root.index()] = true);
        for (index, entry) in self.entries.iter().enumerate().rev() {
            for arg in &entry.args {
                is_part[arg.index()] |= is_part[index];
            }
        }
        is_part
    }

    /// The term, if it has at most `largest` symbols and all are the system's.
    pub fn to_expr(&self, term: TermId, largest: usize) -> Option<Expr> {
        let (mut reversed, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            let StoredTerm { head, args, .. } = &self.entries[term.index()];
            let is_auxiliary = (head.symbol()).is_some_and(|it| it.index() >= self.is_stuck.len());
            if reversed.len() == largest || is_auxiliary {
                return None;
            }
            reversed.push((*head, args.len()));
            pending.extend(args);
        }
        Some(reversed.into_iter().rev().collect())
    }
}
