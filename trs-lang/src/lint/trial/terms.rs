//! The terms of a trial. Each is stored once, with what it was rewritten to.

use rustc_hash::FxHashMap;

use super::Progress;
use crate::{Builtin, Expr, Head};

/// Equal terms have equal numbers, and a term comes after its parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Value(u32);

impl Value {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

struct Entry {
    head: Head,
    args: Vec<Value>,
    progress: Progress,
    /// Its first stuck part that has no other inside, or else its first unknown.
    stuck: Option<Value>,
    holds_postponed: bool,
}

pub(crate) struct Terms<'a> {
    /// For each symbol of the system, whether a normal form that it heads is stuck.
    is_stuck: &'a [bool],
    entries: Vec<Entry>,
    numbers: FxHashMap<(Head, Vec<Value>), Value>,
}

impl<'a> Terms<'a> {
    pub fn new(is_stuck: &'a [bool]) -> Self {
        Self {
            is_stuck,
            entries: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    pub(super) fn find(&mut self, head: Head, args: &[Value]) -> Value {
        let next = Value(self.entries.len() as u32);
        let value = *self.numbers.entry((head, args.to_vec())).or_insert(next);
        if value == next {
            self.add(head, args.to_vec(), Progress::New);
        }
        value
    }

    pub(super) fn postpone(&mut self, head: Head, args: Vec<Value>) -> Value {
        self.add(head, args, Progress::Postponed)
    }

    fn add(&mut self, head: Head, args: Vec<Value>, progress: Progress) -> Value {
        let value = Value(self.entries.len() as u32);
        let mut parts = args.iter().map(|arg| &self.entries[arg.index()]);
        let own = (self.is_stuck_head(head) || head == Builtin::Unknown.into()).then_some(value);
        self.entries.push(Entry {
            head,
            progress,
            stuck: parts.clone().find_map(|part| part.stuck).or(own),
            holds_postponed: progress == Progress::Postponed
                || parts.any(|part| part.holds_postponed),
            args,
        });
        value
    }

    pub(super) fn progress(&self, term: Value) -> Progress {
        self.entries[term.index()].progress
    }

    pub(super) fn advance(&mut self, term: Value, progress: Progress) {
        self.entries[term.index()].progress = progress;
    }

    pub fn head(&self, term: Value) -> Head {
        self.entries[term.index()].head
    }

    pub fn args(&self, term: Value) -> &[Value] {
        &self.entries[term.index()].args
    }

    pub(super) fn holds_postponed(&self, term: Value) -> bool {
        self.entries[term.index()].holds_postponed
    }

    pub(super) fn is_stuck_head(&self, head: Head) -> bool {
        (head.symbol()).is_some_and(|symbol| self.is_stuck.get(symbol.index()) == Some(&true))
    }

    /// The smallest stuck part of a normal form, unless an unknown is to blame.
    pub fn stuck_part(&self, term: Value) -> Option<Value> {
        let part = self.entries[term.index()].stuck;
        part.filter(|&part| self.is_stuck_head(self.head(part)))
    }

    pub fn normal_forms(&self) -> impl Iterator<Item = Value> {
        let all = (0..self.entries.len() as u32).map(Value);
        all.filter(|&term| self.progress(term) == Progress::Done(term))
    }

    /// For each term, whether it is a part of one of `roots`.
    pub fn parts_of(&self, roots: &[Value]) -> Vec<bool> {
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
    pub fn to_expr(&self, term: Value, largest: usize) -> Option<Expr> {
        let (mut reversed, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            let Entry { head, args, .. } = &self.entries[term.index()];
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
