//! The sorts of the built-in operations. Those of results are mCRL2's.

use crate::{Builtin, Element, ExprRef, Head, SortId, System, TermSort, Variable, Width};

/// The sort of an argument or a result, in terms of the one parameter of its operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SortSlot {
    Fixed(Element),
    /// The parameter.
    Same,
    ListOfSame,
}

impl SortSlot {
    pub fn sort(self, parameter: TermSort) -> TermSort {
        match self {
            Self::Fixed(element) => element.into(),
            Self::Same => parameter,
            Self::ListOfSame => parameter.list(),
        }
    }

    /// What a term of sort `given` in this slot says of the parameter.
    pub fn parameter(self, given: TermSort) -> Option<TermSort> {
        match self {
            Self::Fixed(_) => Some(TermSort::ANY),
            Self::Same => Some(given),
            Self::ListOfSame => given.item(),
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Scheme {
    pub args: &'static [SortSlot],
    pub result: SortSlot,
}

impl Scheme {
    /// Nothing for the built-ins that a file does not write as operations.
    pub fn of(builtin: Builtin) -> Option<Self> {
        use Builtin as B;
        use SortSlot::{Fixed, ListOfSame as List, Same};
        const BOOL: SortSlot = Fixed(Element::Bool);
        const NUMBER: SortSlot = Fixed(Element::Numeric);
        const POS: SortSlot = Fixed(Element::Number(Width::Pos));
        const NAT: SortSlot = Fixed(Element::Number(Width::Nat));
        const INT: SortSlot = Fixed(Element::Number(Width::Int));
        let (args, result): (&[SortSlot], _) = match builtin {
            B::False | B::True => (&[], BOOL),
            B::Not => (&[BOOL], BOOL),
            B::And | B::Or | B::Implies => (&[BOOL, BOOL], BOOL),
            B::If => (&[BOOL, Same, Same], Same),
            B::Equal | B::NotEqual | B::Less | B::LessEqual | B::Greater | B::GreaterEqual => {
                (&[Same, Same], BOOL)
            }
            B::Min | B::Max => (&[Same, Same], Same),
            B::Add | B::Subtract | B::Multiply | B::Div | B::Mod => (&[NUMBER, NUMBER], NUMBER),
            B::Exp => (&[NUMBER, NAT], NUMBER),
            B::Negate | B::Abs | B::Succ | B::Pred => (&[NUMBER], NUMBER),
            B::Sqrt => (&[NAT], NAT),
            B::Int2Nat => (&[INT], NAT),
            B::Int2Pos => (&[INT], POS),
            B::Nat2Pos => (&[NAT], POS),
            B::Pos2Nat => (&[POS], NAT),
            B::Pos2Int => (&[POS], INT),
            B::Nat2Int => (&[NAT], INT),
            B::Nil => (&[], List),
            B::Cons => (&[Same, List], List),
            B::Snoc => (&[List, Same], List),
            B::Concat => (&[List, List], List),
            B::Length => (&[List], NAT),
            B::At => (&[List, NAT], Same),
            B::In => (&[Same, List], BOOL),
            B::Head | B::RHead => (&[List], Same),
            B::Tail | B::RTail => (&[List], List),
            _ => return None,
        };
        Some(Self { args, result })
    }

    /// That of arithmetic which a file defines on a sort of its own.
    pub fn of_own(builtin: Builtin) -> Option<Self> {
        let is_arithmetic = Self::of(builtin)?.result == SortSlot::Fixed(Element::Numeric);
        (is_arithmetic || builtin == Builtin::Not).then(|| Self {
            args: &[SortSlot::Same; 2][..builtin.arity()],
            result: SortSlot::Same,
        })
    }

    /// The sort of `builtin` with arguments of the sorts `given`.
    pub fn result_of(self, builtin: Builtin, parameter: TermSort, given: &[TermSort]) -> TermSort {
        use Builtin as B;
        use Width::{Int, Nat, Pos, Real};
        let result = self.result.sort(parameter);
        let picks_number = matches!(builtin, B::Min | B::Max) && parameter.width().is_some();
        if result.element != Element::Numeric && !picks_number {
            return result;
        }
        let width = |sort: &TermSort| sort.width().unwrap_or(Pos);
        let (first, last) = (width(&given[0]), width(&given[given.len() - 1]));
        let (narrower, wider) = (first.min(last), first.max(last));
        TermSort::from(match builtin {
            _ if wider == Real => Real,
            B::Add if wider <= Nat => narrower,
            B::Max => narrower,
            B::Min | B::Multiply => wider,
            B::Div => wider.max(Nat),
            B::Mod => last.max(Nat),
            B::Exp => first,
            B::Abs => Nat,
            B::Succ if first <= Nat => Pos,
            B::Pred if first == Pos => Nat,
            _ => Int,
        })
    }
}

impl System {
    pub fn term_sort(&self, id: SortId) -> TermSort {
        TermSort::listed(id, &self.sorts)
    }

    /// The least sort of a term whose variables are `variables`.
    pub fn sort_of(&self, term: ExprRef<'_>, variables: &[Variable]) -> TermSort {
        match term.head() {
            Head::Symbol(symbol) if Builtin::of(symbol).is_none() => {
                self.term_sort(self.decl(symbol).sort)
            }
            _ => self.subterm_sorts(term, variables)[term.size() - 1],
        }
    }

    /// [`sort_of`](Self::sort_of) for each subterm, in postfix order. A variable that is not among
    /// `variables`, as that of a `whr` in an input term, has any sort.
    pub fn subterm_sorts(&self, term: ExprRef<'_>, variables: &[Variable]) -> Vec<TermSort> {
        let (mut sorts, mut stack) = (Vec::with_capacity(term.size()), Vec::new());
        for part in term.subterms() {
            let first = stack.len() - part.args_reversed().count();
            let sort = match (part.head(), part.head().builtin()) {
                (_, Some(builtin)) => self.builtin_sort(builtin, part, &stack[first..]),
                (Head::Symbol(symbol), _) => self.term_sort(self.decl(symbol).sort),
                (Head::Variable(id), _) if id.index() < variables.len() => {
                    self.term_sort(variables[id.index()].sort)
                }
                _ => TermSort::ANY,
            };
            stack.truncate(first);
            stack.push(sort);
            sorts.push(sort);
        }
        sorts
    }

    fn builtin_sort(&self, builtin: Builtin, term: ExprRef<'_>, given: &[TermSort]) -> TermSort {
        let small = |term: ExprRef<'_>| match term.head() {
            Head::Number(small) => small.value(),
            _ => 0,
        };
        let signed = |number: i64| match number {
            ..0 => Width::Int.into(),
            0 => Width::Nat.into(),
            _ => Width::Pos.into(),
        };
        let is_own = |sort: &TermSort| matches!(sort.element, Element::Declared(_));
        let own = Scheme::of_own(builtin).filter(|_| given.iter().any(is_own));
        match (builtin, own.or(Scheme::of(builtin))) {
            (_, Some(scheme)) => {
                let said = scheme.args.iter().zip(given);
                let parameter = said
                    .filter_map(|(slot, &sort)| slot.parameter(sort))
                    .try_fold(TermSort::ANY, TermSort::join);
                scheme.result_of(builtin, parameter.unwrap_or(TermSort::ANY), given)
            }
            (Builtin::Number, _) => signed(small(term)),
            (Builtin::Big, _) => signed(small(term.args()[0])),
            (Builtin::Unknown, _) => self.term_sort(SortId(small(term.args()[1]) as u32)),
            (Builtin::Identical, _) => Element::Bool.into(),
            _ => given[given.len() - 1],
        }
    }
}
