//! Checks an input term in one pass, if that takes no choice and no conversion. Most input terms are
//! such, and this keeps nothing for each of their nodes.

use super::Signature;
use super::declarations::is_digits;
use crate::number::Small;
use crate::sorts::{Scheme, SortSlot};
use crate::syntax::NodeKind;
use crate::{Builtin, Element, Expr, Head, Symbol, TermSort, Width};

/// The longest numeral of a file's own sort that is written out here.
const LONGEST_NUMERAL: i64 = 100;

/// It gives up on all else, errors too, and leaves that to the full checker.
pub(crate) struct DirectTerm<'a> {
    signature: &'a Signature,
    term: Expr,
    /// Of the subterms that wait for their parent.
    sorts: Vec<TermSort>,
}

impl<'a> DirectTerm<'a> {
    pub fn new(signature: &'a Signature, capacity: usize) -> Self {
        Self {
            signature,
            term: Expr::with_capacity(capacity),
            sorts: Vec::with_capacity(16),
        }
    }

    pub fn finish(self) -> Option<Expr> {
        let is_sorted = self.signature.format().has_builtins() || self.sorts[0].width().is_none();
        is_sorted.then_some(self.term)
    }

    /// Takes the next node in postfix order.
    pub fn push(&mut self, name: &str, form: NodeKind) -> Option<()> {
        let arity = match form {
            NodeKind::Operator(builtin) => return self.builtin(builtin),
            NodeKind::Bare => 0,
            NodeKind::Call(arity) => arity as usize,
            _ => return None,
        };
        let meanings =
            Some(self.signature.find(name)).filter(|found| found.variables.is_empty())?;
        match (&meanings.symbols[..], meanings.builtin) {
            ([], None) if form == NodeKind::Bare && is_digits(name) => {
                self.literal(name.parse().ok()?)
            }
            ([], builtin) => self.builtin(builtin.filter(|builtin| builtin.arity() == arity)?),
            (&[only], _) if !self.takes(only, arity) => {
                self.write_numerals(only, arity)?;
                self.symbol(only, arity)
            }
            (&[only], _) => self.symbol(only, arity),
            (symbols, _) => {
                let symbols = self.signature.narrow(symbols, *self.given(arity).first()?);
                let mut fitting = symbols.iter().filter(|&&symbol| self.takes(symbol, arity));
                let symbol = *fitting.next().filter(|_| fitting.next().is_none())?;
                self.symbol(symbol, arity)
            }
        }
    }

    fn given(&self, arity: usize) -> &[TermSort] {
        &self.sorts[self.sorts.len() - arity..]
    }

    fn apply(&mut self, head: Head, arity: usize, sort: TermSort) -> Option<()> {
        self.sorts.truncate(self.sorts.len() - arity);
        self.sorts.push(sort);
        self.term.push(head, arity);
        sort.element.feature().is_none().then_some(())
    }

    fn literal(&mut self, value: i64) -> Option<()> {
        let width = if value == 0 { Width::Nat } else { Width::Pos };
        self.apply(
            Head::Number(Small::new(value)?),
            0,
            Element::Literal(width).into(),
        )
    }

    fn takes(&self, symbol: Symbol, arity: usize) -> bool {
        let system = &self.signature.system;
        let mut args = self.given(arity).iter().zip(&system.decl(symbol).args);
        system.arity(symbol) == arity && args.all(|(&given, &id)| fits(given, system.term_sort(id)))
    }

    fn symbol(&mut self, symbol: Symbol, arity: usize) -> Option<()> {
        let system =
            Some(&self.signature.system).filter(|system| system.obstacle(symbol).is_none())?;
        self.apply(
            Head::Symbol(symbol),
            arity,
            system.term_sort(system.decl(symbol).sort),
        )
    }

    /// Replaces the literals among the arguments of `symbol` that stand for numerals.
    fn write_numerals(&mut self, symbol: Symbol, arity: usize) -> Option<()> {
        let system = &self.signature.system;
        let wanted = Some(&system.decl(symbol).args).filter(|args| args.len() == arity)?;
        let mut args = Vec::with_capacity(arity);
        for _ in 0..arity {
            // Copying large arguments at every level would be quadratic.
            args.push(
                Some(self.term.root())
                    .filter(|arg| arg.size() < 1 << 10)?
                    .to_expr(),
            );
            self.term.pop();
        }
        let given = &self.sorts[self.sorts.len() - arity..];
        for ((part, &given), id) in args.iter().rev().map(Expr::root).zip(given).zip(wanted) {
            match (part.head(), given.element) {
                _ if fits(given, system.term_sort(*id)) => self.term.append(part),
                (Head::Number(count), Element::Literal(_)) if count.value() <= LONGEST_NUMERAL => {
                    let numerals = self.signature.numerals.get(id)?;
                    numerals.push(&mut self.term, count.value() as usize);
                }
                _ => return None,
            }
        }
        Some(())
    }

    fn builtin(&mut self, builtin: Builtin) -> Option<()> {
        let scheme = Scheme::of(builtin).filter(|_| !self.signature.may_overload(builtin))?;
        let given = self.given(builtin.arity());
        let mut parameter = TermSort::ANY;
        for (slot, sort) in scheme.args.iter().zip(given) {
            parameter = match slot {
                SortSlot::Fixed(Element::Numeric) => sort.width().map(|_| parameter)?,
                SortSlot::Fixed(element) => fits(*sort, (*element).into()).then_some(parameter)?,
                _ => parameter.join(slot.parameter(sort.settled())?)?,
            };
        }
        let sort = scheme.result_of(builtin, parameter, given);
        match (builtin == Builtin::Negate).then(|| self.term.root().head()) {
            Some(Head::Number(number)) => {
                self.term.pop();
                self.sorts.pop();
                self.apply(Head::Number(Small::new(-number.value())?), 0, sort)
            }
            _ => self.apply(builtin.into(), builtin.arity(), sort),
        }
    }
}

fn fits(given: TermSort, wanted: TermSort) -> bool {
    given == wanted || given.is_within(wanted) && wanted.element.feature().is_none()
}
