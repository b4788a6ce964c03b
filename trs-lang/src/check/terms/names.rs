//! What a name stands for in the first pass: a variable, an unknown, a literal, or symbols.

use rustc_hash::FxHashSet;

use super::{Meaning, TermChecker, TermReading, TermRole};
use crate::check::declarations::{is_digits, new_name};
use crate::problem::{Problem, quoted};
use crate::syntax::{NodeKind, WrittenNode};
use crate::{
    Element, Feature, Format, SortId, SortKind, TermSort, VariableId, Width, limits, printable,
};

impl<'a> TermChecker<'a> {
    pub(super) fn read_name(&mut self, node: WrittenNode, role: TermRole) {
        let name = self.sources.text(node.name);
        let (signature, is_bare) = (self.signature, node.form == NodeKind::Bare);
        let meanings = signature.find(name);
        let local = self
            .scopes
            .get(name)
            .and_then(|scopes| scopes.last())
            .copied();
        let declared = match meanings.variables[..] {
            [] => None,
            _ => self.declared.sort(name, self.rule),
        };
        let sort = match local {
            Some(id) => Some(self.found.variables[id.index()].1),
            None => declared.map(|sort| signature.system.term_sort(sort)),
        };
        let has_function =
            || sort.and_then(|sort| sort.element.feature()) == Some(Feature::Functions);
        let is_unknown = role == TermRole::Input
            && is_bare
            && !meanings.variables.is_empty()
            && (declared.is_some() || signature.constant(name).is_none());
        match (local, sort) {
            _ if !is_bare && has_function() => self.refuse(Feature::Functions, node.name),
            (Some(id), Some(sort)) if is_bare => self.push_variable(id, sort),
            _ if is_unknown => self.read_unknown(node, &meanings.variables),
            (_, Some(sort)) if is_bare => self.read_variable(node, sort, role),
            _ if is_bare && is_digits(name) && self.has_literals() => self.read_literal(name),
            _ if meanings.builtin.is_some() || !meanings.symbols.is_empty() => {
                self.read_application(node, &meanings.symbols, meanings.builtin);
            }
            _ if is_bare && role == TermRole::Input && signature.format() == Format::Ari => {
                self.read_unknown(node, &[SortId(0)]);
            }
            _ => self.reject_name(node, role),
        }
    }

    fn has_literals(&self) -> bool {
        self.signature.format().has_builtins() || !self.signature.numerals.is_empty()
    }

    fn read_literal(&mut self, digits: &str) {
        let is_zero = digits.bytes().all(|digit| digit == b'0');
        let width = if is_zero { Width::Nat } else { Width::Pos };
        let mut literal = TermReading::new(Meaning::Literal, Element::Literal(width).into());
        if let Some(own) = self.signature.constant(digits) {
            let system = &self.signature.system;
            let sort = system.term_sort(system.decl(own).sort);
            self.readings
                .push(TermReading::new(Meaning::Symbol(own), sort));
            literal.cost.hidden = 1;
        }
        self.readings.push(literal);
    }

    /// Where its place does not tell, a variable has the sort that it was given last.
    fn read_unknown(&mut self, node: WrittenNode, sorts: &[SortId]) {
        if let Err(problem) = new_name(node.name, self.sources) {
            return self.report(|_| problem);
        }
        for (rank, &id) in (0..).zip(sorts.iter().rev()) {
            let mut reading =
                TermReading::new(Meaning::Unknown(id), self.signature.system.term_sort(id));
            reading.cost.rank = rank;
            self.readings.push(reading);
        }
    }

    fn read_variable(&mut self, node: WrittenNode, sort: TermSort, role: TermRole) {
        let name = self.sources.text(node.name);
        let id = match self.bound.get(name) {
            Some(&id) => id,
            None if role == TermRole::Pattern => {
                self.add_variable(printable(name).into_owned(), sort)
            }
            None => return self.report(|this| this.unbound(node)),
        };
        self.bound.insert(name, id);
        self.push_variable(id, sort);
    }

    fn add_variable(&mut self, name: String, sort: TermSort) -> VariableId {
        self.found.variables.push((name, sort));
        VariableId(self.found.variables.len() as u32 - 1)
    }

    fn push_variable(&mut self, id: VariableId, sort: TermSort) {
        self.readings
            .push(TermReading::new(Meaning::Variable(id), sort));
    }

    /// Its sort is filled in when its scope opens.
    pub(super) fn read_bound(&mut self, node: WrittenNode, role: TermRole) {
        if role == TermRole::Pattern {
            self.report(|_| Problem::new(node.name, "a pattern cannot hold `whr`"));
        }
        let written = new_name(node.name, self.sources).unwrap_or_else(|problem| {
            self.report(|_| problem);
            ""
        });
        // The rule is printed with these names, so none may hide another.
        let (mut name, variables) = (written.to_owned(), &self.found.variables);
        let is_taken = |name: &str| {
            variables.iter().any(|(other, _)| other == name)
                || name != written && !self.signature.find(name).variables.is_empty()
                || self.signature.constant(name).is_some()
                || is_digits(name)
                || self
                    .signature
                    .find(name)
                    .builtin
                    .is_some_and(|builtin| builtin.arity() == 0)
        };
        while role != TermRole::Input && variables.len() <= limits::VARIABLES && is_taken(&name) {
            name += &format!("_{}", variables.len());
        }
        let id = self.add_variable(name, TermSort::ANY);
        self.push_variable(id, TermSort::ANY);
    }

    /// The bindings of one `whr` do not see each other.
    pub(super) fn open_scope(&mut self, count: usize) {
        let mut names = FxHashSet::default();
        for at in (self.stack.len() - 2 * count..self.stack.len()).step_by(2) {
            let (bound, value) = (self.stack[at], self.stack[at + 1]);
            let Meaning::Variable(id) = self.readings(bound)[0].meaning else {
                unreachable!("a binding starts with its variable");
            };
            self.found.variables[id.index()].1 = self.readings(value)[0].sort.settled();
            let name = self.sources.text(bound.head);
            if !names.insert(name) {
                self.report(|_| {
                    Problem::new(bound.head, format!("{} is bound twice", quoted(name)))
                });
            }
            self.scopes.entry(name).or_default().push(id);
        }
    }

    pub(super) fn close_scope(&mut self, count: usize) {
        let (body, bindings) = (self.stack.len() - 1, self.stack.len() - 2 * count - 2);
        for bound in self.stack[bindings..].iter().step_by(2).take(count) {
            if let Some(scopes) = self.scopes.get_mut(self.sources.text(bound.head)) {
                scopes.pop();
            }
        }
        for index in self.stack[body].first..self.stack[body].end {
            self.readings.push(TermReading {
                meaning: Meaning::Where,
                ..self.readings[index as usize]
            });
        }
    }

    /// The feature that a head with no reading is a use of, if any.
    pub(super) fn feature_in(&self, node: WrittenNode, is_declared: bool) -> Option<Feature> {
        let (name, system) = (self.sources.text(node.name), &self.signature.system);
        if is_declared && node.form == NodeKind::Bare {
            let functions = SortKind::Unsupported(Feature::Functions);
            let has_functions = || system.sorts.iter().any(|sort| sort.kind == functions);
            return (system.format == Format::Mcrl2 || has_functions())
                .then_some(Feature::Functions);
        }
        let is_real = matches!(name, "floor" | "ceil" | "round")
            || ["Pos", "Nat", "Int"].iter().any(|&whole| {
                name.strip_suffix("2Real") == Some(whole)
                    || name.strip_prefix("Real2") == Some(whole)
            });
        let is_operation = matches!(name, "count" | "pick" | "Set2Bag" | "Bag2Set")
            || !node.is_name()
            || self.signature.find(name).builtin.is_some();
        let mut readings = self.args(node).iter().flat_map(|&arg| self.readings(arg));
        match node.arity() {
            _ if !system.format.has_builtins() => None,
            1 if is_real && !is_declared => Some(Feature::Real),
            _ if is_operation => readings.find_map(|reading| reading.sort.element.feature()),
            _ => None,
        }
    }
}
