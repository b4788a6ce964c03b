//! Runs a counted loop in one step: `Lt(S(X), S(Y)) = Lt(X, Y)` is a subtraction.
//!
//! It applies to a rule without conditions or repeated variables that calls its own symbol, where
//! each argument only gains or loses successors and at least one loses. The call may stand under
//! successors too. Sound if no earlier rule matches what this one does: then it fires for as long
//! as it matches, which [`Stride::rounds`] computes. Over a stuck term or at an overflow that
//! gives fewer rounds or none, and the rule as written does the rest.

use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::{Stride, Symbol};
use trs_lang::{Equation, ExprRef, Head};

use crate::tree::{Function, Move, Purpose, Regs, Stmt};
use crate::{Layout, Program};

/// Only a symbol's first rules are tried, since each is compared with all before it.
const RULES_TRIED: usize = 64;

/// What a round does to each parameter that it changes, by position.
type Strides = Vec<(usize, Stride)>;

pub fn run(program: &mut Program) {
    let counting = |helper| match program.purpose(helper) {
        Some(Purpose::Accumulate(symbol)) => Some((symbol, helper)),
        _ => None,
    };
    let accumulators: FxHashMap<_, _> = program.symbols().filter_map(counting).collect();
    for symbol in program.defined() {
        let (core, accumulator) = (&program.core, accumulators.get(&symbol));
        let indices = &core.definition(symbol).equations;
        for (position, &index) in indices.iter().enumerate().take(RULES_TRIED) {
            let lhs = |index: usize| core.equations[index].lhs.root();
            if let Some(strides) = counted_loop(
                &program.layout,
                &core.equations[index],
                accumulator.is_some(),
            ) && !(indices[..position].iter())
                .any(|&earlier| may_overlap(lhs(earlier), lhs(index)))
                && let Some(function) =
                    &mut program.functions[accumulator.unwrap_or(&symbol).index()]
            {
                prepend_leap(function, index, strides, &program.regs);
            }
        }
    }
}

fn counted_loop(layout: &Layout, rule: &Equation, accumulates: bool) -> Option<Strides> {
    let in_pattern = |term| successors(layout, term, ExprRef::head, |it| it.args()[0]);
    let in_side = |term| successors(layout, term, trs_lang::Subgraph::head, |it| it.args()[0]);
    let (around, wrapped, call) = in_side(rule.rhs.root());
    if !rule.counts || !rule.premises.is_empty() || call.head() != rule.lhs.root().head() {
        return None;
    }
    let (mut strides, mut variables) = (Vec::new(), FxHashSet::default());
    for (position, (pattern, arg)) in rule
        .lhs
        .root()
        .args()
        .into_iter()
        .zip(call.args())
        .enumerate()
    {
        let ((old, matched, inside), (new, rebuilt, below)) = (in_pattern(pattern), in_side(arg));
        if !matches!(inside.head(), Head::Variable(variable) if variables.insert(variable))
            || inside.head() != below.head()
        {
            return None;
        }
        strides.extend(old.or(new).map(|successor| {
            (
                position,
                Stride {
                    successor,
                    matched,
                    rebuilt,
                },
            )
        }));
    }
    strides.extend(around.map(|successor| {
        let stride = Stride {
            successor,
            matched: 0,
            rebuilt: wrapped,
        };
        (call.args().len(), stride)
    }));
    let ends = strides
        .iter()
        .any(|(_, stride)| stride.matched > stride.rebuilt);
    (ends && (accumulates || around.is_none())).then_some(strides)
}

/// The successor at the top of a term, how many there are, and what is below. A sort has at most
/// one successor.
fn successors<T: Copy>(
    layout: &Layout,
    mut term: T,
    head: fn(T) -> Head,
    arg: fn(T) -> T,
) -> (Option<Symbol>, u64, T) {
    let (mut successor, mut count) = (None, 0);
    while let Head::Symbol(symbol) = head(term)
        && layout.zero_of(symbol).is_some()
    {
        (successor, count, term) = (Some(symbol), count + 1, arg(term));
    }
    (successor, count, term)
}

fn may_overlap(left: ExprRef<'_>, right: ExprRef<'_>) -> bool {
    let mut pairs = vec![(left, right)];
    while let Some((left, right)) = pairs.pop() {
        if let (Head::Symbol(one), Head::Symbol(other)) = (left.head(), right.head()) {
            if one != other {
                return false;
            }
            pairs.extend(left.args_reversed().zip(right.args_reversed()));
        }
    }
    true
}

/// The body goes on with what the leap leaves of the parameters.
fn prepend_leap(function: &mut Function, rule: usize, strides: Strides, regs: &Regs) {
    let shift = |(position, stride): (usize, Stride)| {
        let from = regs.fresh();
        let to = std::mem::replace(&mut function.params[position], from);
        Move { from, to, stride }
    };
    let (moves, rule) = (strides.into_iter().map(shift).collect(), Some(rule));
    function.body.insert(0, Stmt::Leap { moves, rule });
}
