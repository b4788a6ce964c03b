//! The second pass: the reading of each subterm that fits its place best.

use super::build::{Choice, Step};
use super::{Asker, Meaning, Operand, ReadTerm, TermChecker, TermReading, TermRole};
use crate::problem::Problem;
use crate::sorts::{Scheme, SortSlot};
use crate::source::Span;
use crate::syntax::{NodeKind, WrittenNode};
use crate::{Builtin, Element, Expr, Feature, Head, Symbol, TermSort, Width};

/// A built-in at one choice of sorts.
pub(in crate::check) struct Operation {
    pub builtin: Builtin,
    pub args: Vec<TermSort>,
    pub result: TermSort,
}

/// What is asked of a subterm.
#[derive(Clone, Copy)]
struct Demand {
    sort: TermSort,
    place: Asker,
}

impl Demand {
    fn inner(sort: TermSort) -> Self {
        let place = Asker::Inner;
        Self { sort, place }
    }
}

impl TermChecker<'_> {
    /// The term means nothing if a problem was reported.
    pub fn choose(&mut self, term: ReadTerm<'_>, sort: TermSort, place: Asker) -> Expr {
        let mut demands = Vec::with_capacity(term.nodes.len().min(16));
        demands.push(Demand { sort, place });
        let mut choices = Vec::with_capacity(term.nodes.len());
        let mut end = term.root.end;
        for (index, &node) in term.nodes.iter().enumerate().rev() {
            let (head, first) = (node.name, self.firsts[term.offset + index]);
            let demand = demands.pop().expect("each node has a parent");
            let reading = self.pick(Operand { head, first, end }, demand);
            choices.push(self.apply(node, term.role, reading, demand, &mut demands));
            end = first;
        }
        self.build(term.nodes, choices, term.role)
    }

    fn pick(&mut self, operand: Operand, demand: Demand) -> TermReading {
        if let [only] = self.readings(operand)
            && only.sort == demand.sort
        {
            return *only;
        }
        let fits = || {
            (self.fits(operand, demand.sort)).map(|(cost, reading)| match demand.place {
                Asker::Lhs | Asker::Rhs => (cost.result_first(), *reading),
                _ => (cost, *reading),
            })
        };
        let Some((cost, best)) = fits().min_by_key(|&(cost, _)| cost) else {
            self.report(|this| this.mismatch(operand, demand.sort, demand.place));
            return TermReading::new(Meaning::Skipped, TermSort::ANY);
        };
        let equals = || fits().filter(|&(other, _)| other == cost);
        if operand.end - operand.first > 1
            && best.meaning != Meaning::Where
            && !self.found.is_faulty
            && equals().count() > 1
        {
            let problem = self.ambiguity(operand.head, equals().map(|(_, reading)| reading));
            self.report(|_| problem);
        }
        best
    }

    /// Adds the demands on the arguments.
    fn apply(
        &mut self,
        node: WrittenNode,
        role: TermRole,
        reading: TermReading,
        demand: Demand,
        demands: &mut Vec<Demand>,
    ) -> Choice {
        let (system, mut sort) = (&self.signature.system, reading.sort);
        let step = match (reading.meaning, reading.meaning.operation()) {
            (_, Some((Builtin::Pos2Nat | Builtin::Pos2Int | Builtin::Nat2Int, _)))
                if role == TermRole::Pattern && demand.place != Asker::Lhs =>
            {
                demands.push(demand);
                return Step::Nothing.into();
            }
            (_, Some((builtin, scheme))) => {
                let parameter = refine(builtin, scheme, reading.parameter, demand.sort);
                demands.extend(
                    scheme
                        .args
                        .iter()
                        .map(|slot| Demand::inner(slot.sort(parameter))),
                );
                if parameter != reading.parameter {
                    sort = scheme.result.sort(parameter);
                }
                self.operation(
                    node,
                    role,
                    TermReading {
                        parameter,
                        ..reading
                    },
                    demand.place,
                )
            }
            (Meaning::Symbol(symbol), _) => {
                let args = system.decl(symbol).args.iter();
                demands.extend(args.map(|&arg| Demand::inner(system.term_sort(arg))));
                self.symbol(symbol, node.name, role)
            }
            (Meaning::Variable(id), _) => Step::Head(Head::Variable(id)),
            (Meaning::Unknown(id), _) => Step::Unknown(id),
            (Meaning::Literal, _) => self.literal(node.name, demand.sort),
            (meaning, _) => {
                demands.extend((0..node.arity()).map(|_| Demand::inner(TermSort::ANY)));
                return match (meaning, node.form, demands.last_mut()) {
                    (Meaning::Where, NodeKind::Where(count), Some(body)) => {
                        *body = demand;
                        Step::Where(count).into()
                    }
                    (_, NodeKind::Scope(_), _) => Step::Nothing.into(),
                    _ => Step::Head(Builtin::Number.into()).into(),
                };
            }
        };
        Choice {
            step,
            narrowing: self.convert(node.name, role, step, sort, demand),
        }
    }

    fn symbol(&mut self, symbol: Symbol, span: Span, role: TermRole) -> Step {
        if let Some(entry) = self
            .signature
            .system
            .obstacle(symbol)
            .filter(|_| role == TermRole::Input)
        {
            self.report(|this| this.unrunnable(span, entry));
        }
        Step::Head(Head::Symbol(symbol))
    }

    /// A built-in, or the symbol that holds the file's rules for it.
    fn operation(
        &mut self,
        node: WrittenNode,
        role: TermRole,
        reading: TermReading,
        place: Asker,
    ) -> Step {
        let (builtin, scheme) = reading.meaning.operation().expect("it is an operation");
        let args = scheme
            .args
            .iter()
            .map(|slot| slot.sort(reading.parameter).settled());
        if place == Asker::Lhs {
            self.found.operation = Some(Operation {
                builtin,
                args: args.clone().collect(),
                result: scheme.result.sort(reading.parameter).settled(),
            });
        } else if role == TermRole::Pattern {
            return Step::Head(builtin.into());
        }
        let own = |builtin| self.signature.overload(builtin, args.clone().next()?);
        // As in mCRL2, three of the comparisons are defined by the other three.
        let derived = || match builtin {
            _ if place == Asker::Lhs => None,
            Builtin::NotEqual => own(Builtin::Equal).map(|own| (own, Step::Negated(own))),
            Builtin::Greater => own(Builtin::Less).map(|own| (own, Step::Swapped(own))),
            Builtin::GreaterEqual => own(Builtin::LessEqual).map(|own| (own, Step::Swapped(own))),
            _ => None,
        };
        match (own(builtin), derived()) {
            (Some(own), _) => self.symbol(own, node.name, role),
            (None, Some((own, step))) => {
                self.symbol(own, node.name, role);
                step
            }
            (None, None) => {
                if reading.meaning == Meaning::Own(builtin) && place != Asker::Lhs {
                    self.report(|this| this.no_own_rules(node.name, reading.parameter));
                }
                Step::Head(builtin.into())
            }
        }
    }

    fn literal(&mut self, span: Span, wanted: TermSort) -> Step {
        let numerals = &self.signature.numerals;
        let only = || numerals.values().next().filter(|_| numerals.len() == 1);
        let own = match wanted.element {
            Element::Declared(sort) => numerals.get(&sort),
            _ if self.signature.format().has_builtins() => return Step::Number,
            _ => only(),
        };
        own.map(|&own| Step::Numeral(own)).unwrap_or_else(|| {
            if !self.found.is_faulty {
                self.report(|_| Problem::new(span, "nothing tells which sort this literal has"));
            }
            Step::Number
        })
    }

    /// The conversion that a term of sort `given` needs in its place. Only narrowing takes one.
    fn convert(
        &mut self,
        span: Span,
        role: TermRole,
        step: Step,
        given: TermSort,
        demand: Demand,
    ) -> Option<Builtin> {
        let (from, to) = (given.element.width(), demand.sort.element.width());
        let is_variable = matches!(step, Step::Head(Head::Variable(_)));
        if to == Some(Width::Real) && from < to || from == Some(Width::Real) && !is_variable {
            self.refuse(Feature::Real, span);
        }
        let (from, to) = from.zip(to).filter(|(from, to)| from != to)?;
        match step {
            Step::Head(Head::Variable(id)) if role == TermRole::Pattern => match given.lists {
                _ if from > to => return None,
                0 => {
                    self.found.narrow.push((id, from));
                    return None;
                }
                _ => {}
            },
            _ if from < to => return None,
            _ if given.lists > 0 || role == TermRole::Pattern => {}
            _ if to == Width::Nat => return Some(Builtin::Int2Nat),
            _ if from == Width::Nat => return Some(Builtin::Nat2Pos),
            _ => return Some(Builtin::Int2Pos),
        }
        self.report(|this| this.wrong_sort(span, given, demand.sort, demand.place));
        None
    }
}

/// The parameter of an operation, given the sort that is wanted of its result. An operation that only
/// passes its arguments on leaves it to them to convert, so that a call under `if` stays a tail call.
fn refine(builtin: Builtin, scheme: Scheme, parameter: TermSort, wanted: TermSort) -> TermSort {
    let Some(wanted) = scheme.result.parameter(wanted) else {
        return parameter;
    };
    let passes_on = builtin == Builtin::If || scheme.result == SortSlot::ListOfSame;
    match (parameter.element, wanted.element) {
        (_, Element::Any | Element::Numeric) => parameter,
        (Element::Any, _) | (Element::Literal(_), Element::Declared(_)) => wanted,
        // Widening needs no conversion, but a pattern must know of it.
        _ if passes_on => wanted,
        _ => parameter,
    }
}
