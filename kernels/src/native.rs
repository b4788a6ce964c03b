//! Arithmetic and comparisons, as far as every machine can do them.
//!
//! [`small`] is inlined into rule functions. What it leaves, the CPU machine passes to the host at
//! once. Any other machine defers it, tries harder in a [`step`] of its own, and asks the host last.

use core::cmp::Ordering;

use crate::difference::first_difference;
use crate::{Builtin, Machine, Place, Symbol, Term};

/// The most nodes that a device compares. Shared terms
/// can be exponentially larger as trees, which only the host has the memory to see through.
const COMPARED_NODES: u32 = 1 << 14;

/// What comparisons need to know of a symbol.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Shape(pub u32);

impl Shape {
    pub(crate) const FREE: u32 = 1 << 31;
    const FREE_INSIDE: u32 = 1 << 30;

    /// `free`: `==` tells terms with this head from those with another such. `free_inside`: so it
    /// does all the symbols that can be packed into an immediate with this head.
    pub const fn new(arity: usize, free: bool, free_inside: bool) -> Self {
        Self(arity as u32 + free as u32 * Self::FREE + free_inside as u32 * Self::FREE_INSIDE)
    }

    #[inline(always)]
    pub(crate) const fn arity(self) -> usize {
        (self.0 & (Self::FREE_INSIDE - 1)) as usize
    }

    #[inline(always)]
    pub(crate) const fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }
}

/// For each symbol that can head a normal form.
#[derive(Clone, Copy)]
pub struct Shapes<'a>(&'a [Shape]);

impl<'a> Shapes<'a> {
    #[inline(always)]
    pub const fn new(shapes: &'a [Shape]) -> Self {
        Self(shapes)
    }

    /// A check that panics would cost a device a call.
    #[inline(always)]
    pub(crate) fn of(self, term: Term) -> Shape {
        self.0
            .get(term.head().index())
            .map_or(Shape(0), |shape| *shape)
    }

    /// The result of a comparison, if its first difference is this pair and is plain to see.
    #[inline(always)]
    pub(crate) fn decide(self, op: Builtin, pair: [Term; 2], operands: [Term; 2]) -> Option<Term> {
        let [left, right] = pair;
        let (one, other) = (self.of(left), self.of(right));
        if left.is_small() && right.is_small() {
            Some(ordered(op, left.value().cmp(&right.value()), operands))
        } else if !one.has(Shape::FREE) || !other.has(Shape::FREE) {
            None
        } else if left.head() != right.head() {
            Some(ordered(op, left.head().cmp(&right.head()), operands))
        } else {
            let packed = !left.has_node() && !right.has_node() && one.has(Shape::FREE_INSIDE);
            (packed && matches!(op, Builtin::Equal | Builtin::NotEqual))
                .then(|| ordered(op, Ordering::Less, operands))
        }
    }
}

/// The result of a comparison whose operands are in this order.
#[inline(always)]
pub fn ordered(op: Builtin, order: Ordering, [left, right]: [Term; 2]) -> Term {
    Term::verdict(match op {
        Builtin::Min => return if order.is_le() { left } else { right },
        Builtin::Max => return if order.is_le() { right } else { left },
        Builtin::NotEqual => order.is_ne(),
        Builtin::Less => order.is_lt(),
        Builtin::LessEqual => order.is_le(),
        Builtin::Greater => order.is_gt(),
        Builtin::GreaterEqual => order.is_ge(),
        _ => order.is_eq(),
    })
}

/// The first and the last argument, which are the same if there is one.
#[inline(always)]
pub fn operands(args: &[Term]) -> [Term; 2] {
    [args[0], args[args.len() - 1]]
}

/// The result of a native operation, if the handles alone give it. The arguments may be pending,
/// but for those of [`Builtin::Identical`].
#[inline(always)]
pub fn small(shapes: Shapes<'_>, op: Builtin, args: &[Term]) -> Option<Term> {
    let pair @ [left, right] = operands(args);
    if op != Builtin::Identical && Term(left.0 | right.0).is_small() {
        return on_numbers(op, left, right);
    }
    if op == Builtin::Identical {
        left.shallow_equal(right).map(Term::verdict)
    } else if !op.is_comparison() || Term(left.0 | right.0).is_pending() {
        None
    } else if left == right {
        Some(ordered(op, Ordering::Equal, pair))
    } else if matches!(op, Builtin::Equal | Builtin::NotEqual) {
        shapes.decide(op, pair, pair)
    } else {
        None
    }
}

/// A native operation on small numbers, if its result is small too. A unary one ignores `right`.
#[inline(always)]
pub fn on_numbers(op: Builtin, left: Term, right: Term) -> Option<Term> {
    // A handle is its number times a power of two, so it overflows when the number does.
    let [a, b, one] = [left.0 as i64, right.0 as i64, Term::small(1).0 as i64];
    let handle = match op {
        Builtin::Add => a.checked_add(b)?,
        Builtin::Subtract => a.checked_sub(b)?,
        Builtin::Succ => a.checked_add(one)?,
        Builtin::Pred => a.checked_sub(one)?,
        Builtin::Negate => a.checked_neg()?,
        Builtin::Abs => a.checked_abs()?,
        Builtin::Multiply => return product(left, right),
        Builtin::Div => return Term::number(divide(left.value(), right.value())?.0),
        Builtin::Mod => return Some(Term::small(divide(left.value(), right.value())?.1)),
        Builtin::Exp => return power(left, right.value()),
        Builtin::Sqrt if a >= 0 => return Some(Term::small(root(left.value()))),
        Builtin::Int2Nat if a >= 0 => a,
        Builtin::Int2Pos | Builtin::Nat2Pos if a > 0 => a,
        Builtin::Less => return Some(Term::verdict(a < b)),
        Builtin::LessEqual => return Some(Term::verdict(a <= b)),
        Builtin::Greater => return Some(Term::verdict(a > b)),
        Builtin::GreaterEqual => return Some(Term::verdict(a >= b)),
        Builtin::Equal | Builtin::Identical => return Some(Term::verdict(a == b)),
        Builtin::NotEqual => return Some(Term::verdict(a != b)),
        Builtin::Min => a.min(b),
        Builtin::Max => a.max(b),
        _ => return None,
    };
    Some(Term(handle as u64))
}

/// Whether arithmetic on two numbers has a result, given how each compares with zero.
#[inline(always)]
pub fn is_defined(op: Builtin, left: Ordering, right: Ordering) -> bool {
    match op {
        Builtin::Div | Builtin::Mod => right.is_ne(),
        Builtin::Exp => right.is_ge(),
        Builtin::Sqrt | Builtin::Int2Nat => left.is_ge(),
        Builtin::Int2Pos | Builtin::Nat2Pos => left.is_gt(),
        _ => true,
    }
}

#[inline(always)]
fn product(left: Term, right: Term) -> Option<Term> {
    if cfg!(target_arch = "nvptx64") {
        // Not every compiler for a GPU has a multiplication that tells of overflow.
        let spare = |term: Term| term.value().unsigned_abs().leading_zeros();
        let fits_a_word = spare(left) + spare(right) > u64::BITS;
        Term::number(left.value().wrapping_mul(right.value())).filter(|_| fits_a_word)
    } else {
        Some(Term((left.0 as i64).checked_mul(right.value())? as u64))
    }
}

/// The quotient, rounded down, and the remainder.
#[inline(always)]
fn divide(dividend: i64, divisor: i64) -> Option<(i64, i64)> {
    if divisor > 0 && divisor & (divisor - 1) == 0 {
        return Some((
            dividend >> divisor.trailing_zeros(),
            dividend & (divisor - 1),
        ));
    }
    let quotient = dividend.checked_div(divisor)?;
    let remainder = dividend - quotient * divisor;
    Some(match remainder != 0 && (remainder ^ divisor) < 0 {
        true => (quotient - 1, remainder + divisor),
        false => (quotient, remainder),
    })
}

#[inline]
fn power(mut base: Term, mut exponent: i64) -> Option<Term> {
    let mut result = Term::small(1);
    while exponent > 1 {
        if exponent & 1 == 1 {
            result = product(result, base)?;
        }
        (base, exponent) = (product(base, base)?, exponent >> 1);
    }
    match exponent {
        0 => Some(result),
        1 => product(result, base),
        _ => None,
    }
}

/// Bit by bit, since `isqrt` brings a table and a panic with it.
#[inline]
fn root(square: i64) -> i64 {
    let (mut root, mut bit) = (0, 1 << (Term::PAYLOAD_BITS / 2));
    while bit > 0 {
        root |= if (root | bit) * (root | bit) <= square {
            bit
        } else {
            0
        };
        bit >>= 1;
    }
    root
}

/// The rule function of a native symbol, for a machine that is not the CPU's.
#[inline(always)]
pub fn step<M: Machine>(
    m: &mut M,
    shapes: Shapes<'_>,
    op: Builtin,
    arg: impl Fn(usize) -> Term,
) -> Term {
    let left = arg(0);
    let right = if op.arity() == 2 { arg(1) } else { left };
    let pair = [left, right];
    let is_big = |term: Term| term.head() == Builtin::Big.symbol();
    let is_value = |term: Term| {
        term.is_small() || is_big(term) || op.is_comparison() && shapes.of(term).has(Shape::FREE)
    };
    let mut is_stuck = !is_value(left) || !is_value(right);
    let result = if left.is_small() && right.is_small() {
        is_stuck = !is_defined(op, left.value().cmp(&0), right.value().cmp(&0));
        on_numbers(op, left, right)
    } else if op.is_comparison() {
        // Going the other way round suits a term that nests in its first argument.
        let mut walked = first_difference(m, shapes, op, pair, false, &mut { COMPARED_NODES });
        if walked.is_none() && op as u32 <= Builtin::NotEqual as u32 {
            walked = first_difference(m, shapes, op, pair, true, &mut { COMPARED_NODES });
        }
        is_stuck &= walked.is_some();
        walked.and_then(|difference| difference.verdict(shapes, op, pair))
    } else {
        None
    };
    match (result, op.arity()) {
        (Some(result), _) => result,
        (None, 1) => give_up(m, op.symbol(), &[left], is_stuck),
        (None, _) => give_up(m, op.symbol(), &pair, is_stuck),
    }
}

#[inline(always)]
fn give_up<M: Machine>(m: &mut M, symbol: Symbol, args: &[Term], is_stuck: bool) -> Term {
    if is_stuck {
        return m.build(Place::Root, symbol, args);
    }
    m.ask_host();
    m.defer(Place::Root, symbol, args)
}
