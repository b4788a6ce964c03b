//! A term at any stage of rewriting, as plain data: what engines start from, end with and hand to
//! each other.

use trs_compiler::Program;
use trs_kernels::{Builtin, MAX_NUMERAL, Symbol, Term};
use trs_lang::{ExprRef, Head};

use crate::term::{Allowance, Listed, Unit, View};
use crate::{Error, Watch};

/// The words that vectors start with room for, so that a small term makes none of them grow.
const SMALL_TERM: usize = 64;

/// A call that has not been made. Its symbol may be a constructor or a helper.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    pub symbol: Symbol,
    /// Where its arguments are in [`Snapshot::call_args`].
    pub args: std::ops::Range<usize>,
}

/// The payload of a boxed term is the index in `nodes` of its first argument. The payload of a
/// pending term is an index into `calls`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Snapshot {
    /// The arguments of normal forms. None is pending.
    pub nodes: Vec<Term>,
    /// Each comes after those it waits for, and one or more wait for it, or it is the root.
    pub calls: Vec<Call>,
    pub call_args: Vec<Term>,
    pub root: Term,
}

impl Snapshot {
    /// The start of rewriting a well-sorted term. Its subterms are taken as written, unshared, and
    /// none is put off.
    ///
    /// # Panics
    /// If the term has a variable.
    pub fn start(program: &Program, input: ExprRef<'_>, watch: &Watch) -> Result<Self, Error> {
        let room = input.size().min(SMALL_TERM);
        let (mut snapshot, mut operands) = (Self::default(), Vec::with_capacity(room));
        snapshot.call_args.reserve_exact(room);
        let mut allowance = Allowance::beside(0, watch);
        for term in input.subterms() {
            allowance.step(1)?;
            snapshot.apply(program, term, &mut operands, &mut allowance)?;
        }
        snapshot.root = operands[0];
        Ok(snapshot)
    }

    #[cfg(test)]
    pub fn of_input(program: &Program, input: ExprRef<'_>) -> Self {
        Self::start(program, input, &Watch::default()).unwrap()
    }

    /// Puts the head of an input term over the last of `operands`, in their place. Returns the
    /// bytes that it charged: only a numeral can be larger than its text.
    #[inline]
    pub(crate) fn apply(
        &mut self,
        program: &Program,
        term: ExprRef<'_>,
        operands: &mut Vec<Term>,
        allowance: &mut Allowance<'_>,
    ) -> Result<usize, Error> {
        let symbol = match term.head() {
            Head::Symbol(symbol) => symbol,
            Head::Number(small) => {
                operands.push(small.term());
                return Ok(0);
            }
            Head::Variable(_) => panic!("an input term has no free variables"),
        };
        let builtin = Builtin::of(symbol);
        let first = operands.len() - builtin.map_or_else(|| program.arity(symbol), Builtin::arity);
        let args = &operands[first..];
        let (made, bytes) = match builtin {
            Some(Builtin::Numeral) => self.push_numeral(program, term, args[1], allowance)?,
            Some(Builtin::Big | Builtin::Limbs) => {
                (self.push_node(symbol, args.iter().copied()), 0)
            }
            _ => (self.push_term(program, symbol, args), 0),
        };
        operands.truncate(first);
        operands.push(made);
        Ok(bytes)
    }

    #[inline]
    fn push_term(&mut self, program: &Program, symbol: Symbol, args: &[Term]) -> Term {
        if !program.is_constructor(symbol) || args.iter().any(|arg| arg.is_pending()) {
            return self.push_call(symbol, args.iter().copied());
        }
        let packed = program.layout().pack(symbol, args);
        packed.unwrap_or_else(|| self.push_node(symbol, args.iter().copied()))
    }

    /// The term of a [`Builtin::Numeral`] whose numeral `one` has been made, and its bytes.
    #[cold]
    fn push_numeral(
        &mut self,
        program: &Program,
        numeral: ExprRef<'_>,
        one: Term,
        allowance: &mut Allowance<'_>,
    ) -> Result<(Term, usize), Error> {
        let args = numeral.args();
        let (Some(number), Head::Symbol(successor)) = (args[0].number(), args[1].head()) else {
            unreachable!("a numeral is a number and a successor")
        };
        let wanted = u64::try_from(number).unwrap_or(u64::MAX);
        let heap = Listed {
            program,
            words: &self.nodes,
            unit: Unit::WORD,
        };
        let (mut term, made) = match !one.is_pending() && heap.at(one).successors().is_some() {
            true => (
                one.with_payload(wanted.min(MAX_NUMERAL)),
                wanted.min(MAX_NUMERAL),
            ),
            false => (one, 1),
        };
        let is_call = term.is_pending() || !program.is_constructor(successor);
        let each = size_of::<Term>() + if is_call { size_of::<Call>() } else { 0 };
        let bytes = usize::try_from(wanted - made).map_or(usize::MAX, |it| it.saturating_mul(each));
        allowance.charge(bytes)?;
        for _ in made..wanted {
            allowance.step(1)?;
            term = self.push_term(program, successor, &[term]);
        }
        Ok((term, bytes))
    }

    /// Appends a snapshot without calls, and returns its root.
    pub(crate) fn push_normal_form(&mut self, other: &Self) -> Term {
        let base = self.nodes.len() as u64;
        let moved = |&term: &Term| match term.is_boxed() {
            true => term.with_payload(base + term.payload()),
            false => term,
        };
        self.nodes.extend(other.nodes.iter().map(moved));
        moved(&other.root)
    }

    /// How many calls wait for no other.
    pub fn ready(&self) -> usize {
        self.calls
            .iter()
            .filter(|call| !self.args(call).iter().any(|arg| arg.is_pending()))
            .count()
    }

    pub fn args(&self, call: &Call) -> &[Term] {
        &self.call_args[call.args.clone()]
    }

    /// Appends a call, and returns the pending term that stands for it.
    pub fn push_call(&mut self, symbol: Symbol, args: impl IntoIterator<Item = Term>) -> Term {
        let start = self.call_args.len();
        self.call_args.extend(args);
        self.calls.push(Call {
            symbol,
            args: start..self.call_args.len(),
        });
        Term::pending(self.calls.len() as u64 - 1)
    }

    /// Appends a node, and returns its term. The arguments must not fit a packing of `symbol`.
    pub fn push_node(&mut self, symbol: Symbol, args: impl IntoIterator<Item = Term>) -> Term {
        let term = Term::boxed(symbol, self.nodes.len() as u64);
        if self.nodes.is_empty() {
            self.nodes.reserve(SMALL_TERM);
        }
        self.nodes.extend(args);
        term
    }
}

impl Default for Snapshot {
    /// Nothing yet, with a hole for a root.
    fn default() -> Self {
        Self {
            nodes: Vec::new(),
            calls: Vec::new(),
            call_args: Vec::new(),
            root: Term::HOLE,
        }
    }
}
