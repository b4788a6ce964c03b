//! The native operations in full, for every engine: big numbers, and comparisons of whole terms.

mod arithmetic;
mod comparison;

use trs_compiler::Program;
use trs_kernels::{Builtin, Term, native};
use trs_lang::Core;
use trs_lang::number::Limbs;

use crate::term::{Allowance, Listed, Unit, View, equal};
use crate::{Error, Snapshot, Watch};

/// The result of a native operation, before it has any nodes.
pub enum Answer {
    /// An immediate, or one of the operands.
    Term(Term),
    Number(Limbs),
    /// The operation does not apply, so the call is a normal form.
    Stuck,
}

impl Answer {
    /// At least the words of its nodes.
    #[inline]
    pub fn words(&self) -> usize {
        match self {
            Self::Term(_) => 0,
            Self::Number(number) => Limbs::words(number.limbs.len()),
            Self::Stuck => 2,
        }
    }

    /// The normal form of `op` on `args`. `node` makes each of its nodes, inner ones first.
    #[inline]
    pub fn build(
        self,
        op: Builtin,
        args: &[Term],
        mut node: impl FnMut(Builtin, &[Term]) -> Term,
    ) -> Term {
        match self {
            Self::Term(term) => term,
            Self::Number(number) => Limbs::build(number.negative, &number.limbs, node),
            Self::Stuck => node(op, args),
        }
    }
}

/// Applies a native operation to normal forms of `heap`.
#[inline]
pub fn perform<V: View>(
    heap: &V,
    core: &Core,
    op: Builtin,
    args: &[Term],
    allowance: &mut Allowance<'_>,
) -> Result<Answer, Error> {
    let operands = native::operands(args);
    let [left, right] = operands.map(|operand| heap.at(operand));
    Ok(if op == Builtin::Identical {
        Answer::Term(Term::verdict(equal(left, right, allowance)?))
    } else if op.is_comparison() {
        let is_ordering = !matches!(op, Builtin::Equal | Builtin::NotEqual);
        let order = comparison::order(core, [left, right], is_ordering, allowance)?;
        order.map_or(Answer::Stuck, |order| {
            Answer::Term(native::ordered(op, order, operands))
        })
    } else {
        arithmetic::calculate(op, left, right, allowance)?
    })
}

/// Makes each native call that is ready, or that this makes ready.
pub fn perform_ready(
    snapshot: &mut Snapshot,
    program: &Program,
    watch: &Watch,
) -> Result<(), Error> {
    let (calls, mut call_args) = (
        std::mem::take(&mut snapshot.calls),
        std::mem::take(&mut snapshot.call_args),
    );
    let mut allowance = Allowance::beside(size_of_val(&snapshot.nodes[..]), watch);
    let mut results = Vec::with_capacity(calls.len());
    let renewed = |term: Term, results: &[Term]| match term.is_pending() {
        true => results[term.payload() as usize],
        false => term,
    };
    for call in calls {
        let args = &mut call_args[call.args];
        args.iter_mut()
            .for_each(|arg| *arg = renewed(*arg, &results));
        allowance.step(1 + args.len())?;
        results.push(match Builtin::native(call.symbol) {
            Some(op) if !args.iter().any(|arg| arg.is_pending()) => {
                let (words, unit) = (&snapshot.nodes, Unit::WORD);
                let heap = Listed {
                    program,
                    words,
                    unit,
                };
                let answer = perform(&heap, program.core(), op, args, &mut allowance)?;
                allowance.reserve(&mut snapshot.nodes, answer.words())?;
                answer.build(op, args, |head, args| {
                    snapshot.push_node(head.symbol(), args.iter().copied())
                })
            }
            _ => snapshot.push_call(call.symbol, args.iter().copied()),
        });
    }
    snapshot.root = renewed(snapshot.root, &results);
    Ok(())
}
