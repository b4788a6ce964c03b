//! A comparison of two small terms, which needs no memory but a few words of stack.

use core::cmp::Ordering;
use core::mem::MaybeUninit;

use crate::native::{Shape, Shapes, ordered};
use crate::{Builtin, Machine, Term};

const PAIRS_PUT_OFF: usize = 24;

#[derive(Clone, Copy)]
pub enum Difference {
    None,
    /// Only free constructors have been entered on the way to this pair.
    UnderFree([Term; 2]),
    Elsewhere,
}

impl Difference {
    /// The result of a comparison, unless it is stuck or the host must look further.
    #[inline(always)]
    pub fn verdict(self, shapes: Shapes<'_>, op: Builtin, operands: [Term; 2]) -> Option<Term> {
        match self {
            Self::None => Some(ordered(op, Ordering::Equal, operands)),
            _ if op == Builtin::Identical => Some(Term::FALSE),
            Self::UnderFree(pair) => shapes.decide(op, pair, operands),
            Self::Elsewhere => None,
        }
    }
}

/// Unless the terms nest too deep, or `nodes` runs out. For [`Builtin::Identical`] it may be any.
#[inline(always)]
pub fn first_difference<M: Machine>(
    m: &mut M,
    shapes: Shapes<'_>,
    op: Builtin,
    mut pair: [Term; 2],
    from_the_right: bool,
    nodes: &mut u32,
) -> Option<Difference> {
    let mut later = [MaybeUninit::uninit(); PAIRS_PUT_OFF];
    let (mut waiting, mut all_free) = (0, true);
    loop {
        let [left, right] = pair;
        if left.shallow_equal(right) == Some(false) {
            return Some(if all_free {
                Difference::UnderFree(pair)
            } else {
                Difference::Elsewhere
            });
        }
        let (shape, head, mut next) = (shapes.of(left), left.head(), None);
        (all_free, *nodes) = (all_free & shape.has(Shape::FREE), nodes.checked_sub(1)?);
        let mut left_over = if left == right { 0 } else { shape.arity() };
        while left_over > 0 {
            left_over -= 1;
            let index = if from_the_right {
                shape.arity() - 1 - left_over
            } else {
                left_over
            };
            let args = [m.arg(left, head, index), m.arg(right, head, index)];
            match args[0].shallow_equal(args[1]) {
                Some(true) => {}
                Some(false) if op == Builtin::Identical => return Some(Difference::Elsewhere),
                _ => {
                    if let Some(put_off) = next.replace(args) {
                        later.get_mut(waiting)?.write(put_off);
                        waiting += 1;
                    }
                }
            }
        }
        pair = match next {
            Some(next) => next,
            None if waiting == 0 => return Some(Difference::None),
            None => {
                waiting -= 1;
                // SAFETY: those that wait have been written.
                unsafe { later.get(waiting)?.assume_init() }
            }
        };
    }
}
