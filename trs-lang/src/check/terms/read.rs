//! The first pass: what each subterm could mean, given what its arguments could.

use std::mem;

use super::{Cost, Meaning, Operand, ReadTerm, TermChecker, TermReading, TermRole};
use crate::sorts::Scheme;
use crate::syntax::{NodeKind, WrittenNode};
use crate::{Builtin, Element, Feature, SortId, Symbol, TermSort};

impl<'a> TermChecker<'a> {
    /// Also binds the variables of a pattern.
    pub fn read(&mut self, nodes: &'a [WrittenNode], role: TermRole) -> ReadTerm<'a> {
        let offset = self.firsts.len();
        for &node in nodes {
            let first = self.readings.len();
            match node.form {
                NodeKind::Bare | NodeKind::Call(_) => self.read_name(node, role),
                NodeKind::Operator(builtin) => self.read_application(node, &[], Some(builtin)),
                NodeKind::Bound => self.read_bound(node, role),
                NodeKind::Scope(count) => self.open_scope(count as usize),
                NodeKind::Where(count) => self.close_scope(count as usize),
                NodeKind::Unsupported(feature, _) => self.read_unsupported(node, feature),
            }
            if self.readings.len() == first {
                self.skip(TermSort::ANY);
            }
            self.firsts.push(first as u32);
            self.stack.truncate(self.stack.len() - node.arity());
            self.stack.push(Operand {
                head: node.name,
                first: first as u32,
                end: self.readings.len() as u32,
            });
        }
        ReadTerm {
            nodes,
            role,
            offset,
            root: self.stack.pop().expect("the grammars admit no empty term"),
        }
    }

    pub(super) fn args(&self, node: WrittenNode) -> &[Operand] {
        &self.stack[self.stack.len() - node.arity()..]
    }

    pub(super) fn skip(&mut self, sort: TermSort) {
        self.readings.push(TermReading::new(Meaning::Skipped, sort));
    }

    /// The sort of a set still tells which symbol a left-hand side is about.
    fn read_unsupported(&mut self, node: WrittenNode, feature: Feature) {
        self.refuse(feature, node.name);
        if let Feature::Sets | Feature::Bags = feature {
            self.skip(Element::Unsupported(feature, SortId::ANY).into());
        }
    }

    /// Reads a head that may be any of `symbols`, or `builtin`.
    pub(super) fn read_application(
        &mut self,
        node: WrittenNode,
        symbols: &[Symbol],
        builtin: Option<Builtin>,
    ) {
        let first = self.readings.len();
        let candidates = match self.args(node).first().map(|&arg| self.readings(arg)) {
            Some([only]) => self.signature.narrow(symbols, only.sort),
            _ => symbols,
        };
        for &symbol in candidates {
            self.try_symbol(node, symbol);
        }
        if let Some(builtin) = builtin.filter(|builtin| builtin.arity() == node.arity()) {
            let hidden = u32::from(!symbols.is_empty());
            self.try_builtin(node, Meaning::Builtin(builtin), hidden);
            if self.signature.own_operations.contains(&builtin) {
                self.try_builtin(node, Meaning::Own(builtin), hidden);
            }
        }
        if self.readings.len() == first {
            self.reject_application(node, symbols, builtin);
        }
        rank(&mut self.readings[first..]);
    }

    fn try_symbol(&mut self, node: WrittenNode, symbol: Symbol) -> Option<()> {
        let system = &self.signature.system;
        let decl = Some(system.decl(symbol)).filter(|decl| decl.args.len() == node.arity())?;
        let mut reading = TermReading::new(Meaning::Symbol(symbol), system.term_sort(decl.sort));
        for (&arg, &sort) in self.args(node).iter().zip(&decl.args) {
            reading.cost = reading.cost + self.best_fit(arg, system.term_sort(sort))?.0;
        }
        self.readings.push(reading);
        Some(())
    }

    fn try_builtin(&mut self, node: WrittenNode, meaning: Meaning, hidden: u32) {
        let (builtin, scheme) = meaning.operation().expect("a file can write it");
        let mut parameters = mem::take(&mut self.parameters);
        self.list_parameters(node, scheme, &mut parameters);
        for parameter in parameters.drain(..) {
            let is_own = parameter.lists == 0 && matches!(parameter.element, Element::Declared(_));
            let mut given = [TermSort::ANY; 3];
            let mut args = self.args(node).iter().zip(scheme.args).zip(&mut given);
            let start = Cost {
                hidden,
                ..Cost::default()
            };
            let cost = args.try_fold(start, |sum, ((&arg, slot), given)| {
                let (cost, reading) = self.best_fit(arg, slot.sort(parameter))?;
                *given = reading.sort;
                Some(sum + cost)
            });
            if let Some(cost) = cost.filter(|_| is_own || meaning != Meaning::Own(builtin)) {
                self.readings.push(TermReading {
                    meaning,
                    sort: scheme.result_of(builtin, parameter, &given[..node.arity()]),
                    parameter,
                    cost,
                });
            }
        }
    }

    /// Every sort at which the arguments could all fit `scheme`.
    fn list_parameters(&self, node: WrittenNode, scheme: Scheme, parameters: &mut Vec<TermSort>) {
        parameters.push(TermSort::ANY);
        for (&arg, slot) in self.args(node).iter().zip(scheme.args) {
            let known = parameters.len();
            for index in 0..known {
                for reading in self.readings(arg) {
                    let said = slot.parameter(reading.sort);
                    let joined = said.and_then(|said| said.join(parameters[index]));
                    parameters.extend(joined.filter(|new| !parameters[known..].contains(new)));
                }
            }
            parameters.drain(..known);
        }
    }
}

impl Meaning {
    pub(super) fn operation(self) -> Option<(Builtin, Scheme)> {
        match self {
            Self::Builtin(builtin) => Some((builtin, Scheme::of(builtin)?)),
            Self::Own(builtin) => Some((builtin, Scheme::of_own(builtin)?)),
            _ => None,
        }
    }
}

/// Puts the best first. Those that fit equally well without widening share a rank, so that only their
/// place can choose between them.
fn rank(readings: &mut [TermReading]) {
    readings.sort_by_key(|reading| reading.cost);
    let (mut before, mut rank) = (None, 0);
    for TermReading { cost, .. } in readings {
        rank += u32::from(before.is_some_and(|before| before != *cost || cost.widened));
        before = Some(*cost);
        (cost.rank, cost.widened) = (rank, false);
    }
}
