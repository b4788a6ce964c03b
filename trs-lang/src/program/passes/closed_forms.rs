//! Runs a counted loop in one step: `Lt(S(X), S(Y)) = Lt(X, Y)` is a subtraction.
//!
//! It applies to a rule without conditions or repeated variables that calls its own symbol, where
//! each argument only gains or loses successors and at least one loses. The call may stand under
//! successors too. Sound if no earlier rule matches what this one does: then it fires for as long
//! as it matches, which [`Stride::rounds`] computes. Over a stuck term or at an overflow that
//! gives fewer rounds or none, and the rule as written does the rest.

use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::{Stride, Symbol, Term};

use crate::program::ir::{Block, Function, Move, Op, Purpose, Regs, Stmt, Test};
use crate::program::signature::Signature;
use crate::{ExprRef, Head, Layout, Program, Rule};

/// Only a symbol's first rules are tried, since each is compared with all before it.
const RULES_TRIED: usize = 64;

struct CountedLoop {
    rule: usize,
    /// By argument position, for those that are not plain variables.
    strides: Vec<(usize, Stride)>,
    /// The successors that each round puts around the call.
    wrap: Option<Stride>,
}

pub fn run(program: &mut Program, signature: &Signature<'_>, regs: &mut Regs) {
    let mut adders = FxHashMap::default();
    for symbol in program.defined() {
        let indices = signature.rules(symbol);
        for (position, &index) in indices.iter().enumerate().take(RULES_TRIED) {
            let lhs = |index: usize| signature.system.rules[index].lhs.root();
            if let Some(found) =
                counted_loop(&program.layout, &signature.system.rules[index], index)
                && !indices[..position]
                    .iter()
                    .any(|&earlier| may_overlap(lhs(earlier), lhs(index)))
            {
                let adder = found.wrap.map(|wrap| {
                    *adders
                        .entry(wrap.successor)
                        .or_insert_with(|| add_adder(program, wrap.successor, regs))
                });
                prepend_leap(symbol, program.function_mut(symbol), &found, adder, regs);
            }
        }
    }
}

fn counted_loop(layout: &Layout, rule: &Rule, index: usize) -> Option<CountedLoop> {
    let (around, wrapped, call) = successors(layout, rule.rhs.root());
    if !rule.conditions.is_empty() || call.head() != rule.lhs.root().head() {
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
        let ((old, matched, inside), (new, rebuilt, below)) =
            (successors(layout, pattern), successors(layout, arg));
        if !matches!(inside.head(), Head::Variable(variable) if variables.insert(variable))
            || inside != below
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
    let wrap = around.map(|successor| Stride {
        successor,
        matched: 0,
        rebuilt: wrapped,
    });
    let ends = strides
        .iter()
        .any(|(_, stride)| stride.matched > stride.rebuilt);
    ends.then_some(CountedLoop {
        rule: index,
        strides,
        wrap,
    })
}

/// The successor at the top of a term, how many there are, and what is below. A sort has at most
/// one successor.
fn successors<'a>(layout: &Layout, mut term: ExprRef<'a>) -> (Option<Symbol>, u64, ExprRef<'a>) {
    let (mut successor, mut count) = (None, 0);
    while let Head::Symbol(symbol) = term.head()
        && layout.zero_of(symbol).is_some()
    {
        (successor, count, term) = (Some(symbol), count + 1, term.args()[0]);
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
fn prepend_leap(
    symbol: Symbol,
    function: &mut Function,
    found: &CountedLoop,
    adder: Option<Symbol>,
    regs: &mut Regs,
) {
    let after = function.params.clone();
    let mut moves = Vec::new();
    for &(position, stride) in &found.strides {
        function.params[position] = regs.fresh();
        moves.push(Move {
            from: function.params[position],
            to: after[position],
            stride,
        });
    }
    let rule = Some(found.rule);
    let prefix = match found.wrap.zip(adder) {
        None => vec![Stmt::Leap { moves, rule }],
        Some((stride, adder)) => {
            let (zero, from, to, inner) = (
                Term::immediate(stride.successor, 0),
                regs.fresh(),
                regs.fresh(),
                regs.fresh(),
            );
            moves.push(Move { from, to, stride });
            let wrap = vec![
                Stmt::Let(inner, Op::Call(symbol, after)),
                Stmt::Return(Op::Call(adder, vec![to, inner])),
            ];
            vec![
                Stmt::Let(from, Op::Literal(zero)),
                Stmt::Leap { moves, rule },
                Stmt::unless(to, Test::Literal(zero), Block(wrap)),
            ]
        }
    };
    function.body.splice(0..0, prefix);
}

/// A helper that puts a packed number of successors around any normal form, and counts nothing.
fn add_adder(program: &mut Program, successor: Symbol, regs: &mut Regs) -> Symbol {
    let [number, term, number_left, term_so_far, fewer, more] = [(); 6].map(|()| regs.fresh());
    let moves = vec![
        Move {
            from: number,
            to: number_left,
            stride: Stride {
                successor,
                matched: 1,
                rebuilt: 0,
            },
        },
        Move {
            from: term,
            to: term_so_far,
            stride: Stride {
                successor,
                matched: 0,
                rebuilt: 1,
            },
        },
    ];
    let done = Block(vec![Stmt::Return(Op::Copy(term_so_far))]);
    let body = Block(vec![
        Stmt::Leap { moves, rule: None },
        Stmt::when(
            number_left,
            Test::Literal(Term::immediate(successor, 0)),
            done,
        ),
        Stmt::Let(
            fewer,
            Op::Arg {
                term: number_left,
                symbol: successor,
                index: 0,
            },
        ),
        Stmt::Let(more, Op::Build(successor, vec![term_so_far])),
        Stmt::Repeat(vec![fewer, more]),
    ]);
    program.add_helper(Function {
        purpose: Purpose::AddSuccessors,
        params: vec![number, term],
        body,
    })
}
