//! Arithmetic past a handle, by `dashu`.

use std::cmp::Ordering;
use std::time::Duration;

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, DivRem, SquareRoot, UnsignedAbs};
use trs_kernels::{Builtin, Term, native};
use trs_lang::number::LIMB_BITS;

use super::Answer;
use crate::patience::patiently;
use crate::term::{Allowance, TermRef, View};
use crate::{Error, Limit};

/// Reading a larger number alone would take more than a moment.
const MOST_BITS: f64 = (1_u64 << 32) as f64;
/// For each limb of the largest number in an operation: its copies in both forms, and scratch space.
const BYTES_A_LIMB: usize = 56;

#[inline]
pub fn is_number(term: Term) -> bool {
    term.is_small() || term.head() == Builtin::Big.symbol()
}

/// The count of a number's limbs, with its sign.
#[inline]
fn signed_length<V: View>(number: TermRef<'_, V>) -> i64 {
    let small = number.handle().as_number();
    small.map_or_else(|| number.arg(0).handle().value(), i64::signum)
}

pub fn compare_numbers<V: View>(
    left: TermRef<'_, V>,
    right: TermRef<'_, V>,
    allowance: &mut Allowance<'_>,
) -> Result<Ordering, Error> {
    if left.handle().is_small() && right.handle().is_small() {
        return Ok(left.handle().value().cmp(&right.handle().value()));
    }
    let length = signed_length(left);
    if length != signed_length(right) {
        return Ok(length.cmp(&signed_length(right)));
    }
    allowance.step(length.unsigned_abs() as usize)?;
    let [left, right] = [left, right].map(TermRef::limbs);
    let order = left.limbs.iter().rev().cmp(right.limbs.iter().rev());
    Ok(if length < 0 { order.reverse() } else { order })
}

/// A unary operation has its operand on both sides.
#[inline]
pub fn calculate<V: View>(
    op: Builtin,
    left: TermRef<'_, V>,
    right: TermRef<'_, V>,
    allowance: &mut Allowance<'_>,
) -> Result<Answer, Error> {
    if !is_number(left.handle()) || !is_number(right.handle()) {
        return Ok(Answer::Stuck);
    }
    let lengths = [left, right].map(signed_length);
    if !native::is_defined(op, lengths[0].cmp(&0), lengths[1].cmp(&0)) {
        return Ok(Answer::Stuck);
    }
    if matches!(op, Builtin::Int2Nat | Builtin::Int2Pos | Builtin::Nat2Pos) {
        return Ok(Answer::Term(left.handle()));
    }
    let [one, other] = lengths.map(|length| length.unsigned_abs().max(1) as f64);
    // The limbs of the largest number on the way, and of the factors that cost most.
    let (largest, factors) = match op {
        Builtin::Multiply => (one + other, one.min(other)),
        Builtin::Div | Builtin::Mod => (one.max(other), other.min((one - other).max(1.0))),
        Builtin::Sqrt => (one, one / 2.0),
        Builtin::Exp => {
            let log = match left.handle().as_number() {
                Some(base) => (base.unsigned_abs().max(1) as f64).log2(),
                None => one * f64::from(LIMB_BITS),
            };
            let exponent = right.handle().as_number().map_or(f64::MAX, |it| it as f64);
            let limbs = log * exponent / f64::from(LIMB_BITS);
            (limbs.max(one).max(other), limbs / 2.0)
        }
        _ => (one.max(other), 1.0),
    };
    if largest * f64::from(LIMB_BITS) > MOST_BITS {
        return Err(Error::Limit(Limit::Memory));
    }
    let (bytes, nanos) = (
        largest as usize * BYTES_A_LIMB,
        largest * (4.0 + 6.0 * factors.sqrt()),
    );
    allowance.charge(bytes)?;
    allowance.step(nanos as usize / 8)?;
    let [left, right] = [left, right].map(TermRef::limbs);
    let work = move || (&by_dashu(op, (&left).into(), (&right).into())).into();
    let result = patiently(allowance.watch(), Duration::from_nanos(nanos as u64), work)?;
    allowance.refund(bytes);
    Ok(Answer::Number(result))
}

fn by_dashu(op: Builtin, a: IBig, b: IBig) -> IBig {
    match op {
        Builtin::Add => a + b,
        Builtin::Subtract => a - b,
        Builtin::Multiply => a * b,
        Builtin::Div | Builtin::Mod => {
            let (quotient, remainder) = a.div_rem(&b);
            match (op, !remainder.is_zero() && remainder.sign() != b.sign()) {
                (Builtin::Div, is_too_high) => quotient - u8::from(is_too_high),
                (_, true) => remainder + b,
                (_, false) => remainder,
            }
        }
        // However large the exponent, only its parity counts.
        Builtin::Exp if a.bit_len() <= 1 && !b.is_zero() => a.pow(2 - usize::from(b.bit(0))),
        Builtin::Exp => a.pow(usize::try_from(&b).expect("a larger power was refused")),
        Builtin::Negate => -a,
        Builtin::Abs => a.abs(),
        Builtin::Succ => a + 1,
        Builtin::Pred => a - 1,
        Builtin::Sqrt => a.unsigned_abs().sqrt().into(),
        _ => unreachable!("{op:?} is no arithmetic"),
    }
}
