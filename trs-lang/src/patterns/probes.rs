//! A rule as the tests that a call must pass, so that the tests of several rules can be compared.

use rustc_hash::FxHashMap;

use crate::{Builtin, Core, Equation, ExprRef, Graph, Head, Premise};

/// A subject comes after those that it is made from.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct SubjectId(u32);

/// A normal form that a rule looks at. Rewriting is a function, so equal subjects are equal terms.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Argument(usize),
    /// An argument of a subject that has this head.
    Part(SubjectId, Head, usize),
    Result(Head, Vec<SubjectId>),
}

impl Subject {
    /// Without a `parent`, this is an argument of the call itself.
    pub fn part(parent: Option<SubjectId>, head: Head, index: usize) -> Self {
        parent.map_or(Self::Argument(index), |id| Self::Part(id, head, index))
    }
}

/// Asks that a subject has this head, or that it has not.
#[derive(Clone, Copy)]
pub(super) struct Probe {
    pub subject: SubjectId,
    pub head: Head,
    pub is_wanted: bool,
}

pub(super) struct Subjects<'a> {
    pub core: &'a Core,
    ids: FxHashMap<Subject, SubjectId>,
    /// Of the rule being read.
    probes: Vec<Probe>,
    bindings: FxHashMap<Head, Subject>,
}

impl<'a> Subjects<'a> {
    pub fn new(core: &'a Core) -> Self {
        Self {
            core,
            ids: FxHashMap::default(),
            probes: Vec::new(),
            bindings: FxHashMap::default(),
        }
    }

    pub fn find(&self, subject: &Subject) -> Option<SubjectId> {
        self.ids.get(subject).copied()
    }

    /// In the order of their subjects.
    pub fn of_rule(&mut self, rule: &Equation) -> Vec<Probe> {
        self.arguments(rule.lhs.root(), true);
        for premise in &rule.premises {
            self.premise(premise);
        }
        self.finish()
    }

    /// Repeated variables count as distinct.
    pub fn of_shape(&mut self, call: ExprRef<'_>) -> Vec<Probe> {
        self.arguments(call, false);
        self.finish()
    }

    fn finish(&mut self) -> Vec<Probe> {
        self.bindings.clear();
        self.probes.sort_by_key(|probe| probe.subject);
        std::mem::take(&mut self.probes)
    }

    fn id(&mut self, subject: Subject) -> SubjectId {
        let next = SubjectId(self.ids.len() as u32);
        *self.ids.entry(subject).or_insert(next)
    }

    fn ask(&mut self, subject: Subject, head: Head, is_wanted: bool) -> SubjectId {
        let subject = self.id(subject);
        self.probes.push(Probe {
            subject,
            head,
            is_wanted,
        });
        subject
    }

    fn compare(&mut self, subjects: [Subject; 2], is_wanted: bool) {
        let mut pair = subjects.map(|subject| self.id(subject));
        pair.sort_unstable();
        let verdict = Subject::Result(Builtin::Identical.into(), pair.into());
        self.ask(verdict, Builtin::True.into(), is_wanted);
    }

    fn arguments(&mut self, call: ExprRef<'_>, binds: bool) {
        for (index, arg) in call.args().into_iter().enumerate().rev() {
            self.pattern(Subject::Argument(index), arg, binds);
        }
    }

    fn pattern(&mut self, subject: Subject, pattern: ExprRef<'_>, binds: bool) {
        let mut pending = vec![subject];
        let mut heads = pattern.postfix().rev();
        while let (Some(head), Some(subject)) = (heads.next(), pending.pop()) {
            if head.fixed().is_some() {
                let parent = self.ask(subject, head, true);
                let parts = 0..self.core.arity_of(head);
                pending.extend(parts.map(|index| Subject::Part(parent, head, index)));
            } else if let Some(first) = self.bindings.get(&head) {
                self.compare([first.clone(), subject], true);
            } else if binds {
                self.bindings.insert(head, subject);
            }
        }
    }

    fn premise(&mut self, premise: &Premise) {
        match premise {
            Premise::Matches(term, pattern) => {
                let subject = self.result(term);
                self.pattern(subject, pattern.root(), true);
            }
            Premise::Different(term, constant) if self.is_constant(constant) => {
                let subject = self.result(term);
                self.ask(subject, constant.root().head(), false);
            }
            Premise::Identical(left, right) | Premise::Different(left, right) => {
                let sides = [self.result(left), self.result(right)];
                self.compare(sides, matches!(premise, Premise::Identical(..)));
            }
        }
    }

    fn is_constant(&self, term: &Graph) -> bool {
        let is_constructor = |symbol| self.core.is_constructor(symbol);
        let head = term.root().head().fixed();
        term.vertices().len() == 1 && head.is_some_and(|it| it.symbol().is_none_or(is_constructor))
    }

    fn result(&mut self, term: &Graph) -> Subject {
        let mut results: Vec<Subject> = Vec::new();
        for vertex in term.vertices() {
            let args = vertex.args.iter().map(|&arg| self.id(results[arg].clone()));
            let result = Subject::Result(vertex.head, args.collect());
            results.push(self.bindings.get(&vertex.head).cloned().unwrap_or(result));
        }
        results.swap_remove(term.root().index)
    }
}
