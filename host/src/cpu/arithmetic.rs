//! Arithmetic on numbers where they lie: within 128 bits, and a long number times a small one.
//! For these, the way through `dashu` would cost ten times the operation.

use std::hint::{black_box, cold_path};

use trs_kernels::cpu::{address, payload};
use trs_kernels::{Builtin, Term, native};
use trs_lang::number::{LIMB_BITS, LIMB_MASK, LIMBS_A_NODE, LOW_LIMBS, Limbs};

const BIG_WORDS: usize = Builtin::Big.arity();
const ZERO: Term = Term::small(0);

/// Reads the nodes of numbers, without asking a program for their arities.
pub struct Numbers(());

impl Numbers {
    /// # Safety
    /// The terms that it is given are alive in the heap of the CPU engine.
    pub unsafe fn in_place() -> Self {
        Self(())
    }

    #[inline(always)]
    fn node<const WORDS: usize>(&self, term: Term, head: Builtin) -> Option<&[Term; WORDS]> {
        // SAFETY: promised to `in_place`, and a term with such a head has a node of its arity.
        (term.head() == head.symbol() && head.arity() == WORDS)
            .then(|| unsafe { &*address(term).cast() })
    }
}

pub enum Quick {
    /// The result, and the words that it took from the start of the room.
    Done(Term, usize),
    NoRoom,
    OtherCase,
}

/// A unary operation has its operand on both sides.
#[inline(always)]
pub fn calculate(heap: &Numbers, op: Builtin, pair: [Term; 2], room: &mut [Term]) -> Quick {
    let [left, right] = pair;
    if let (Some(a), Some(b)) = (wide(heap, left), wide(heap, right)) {
        if op.is_comparison() {
            return Quick::Done(native::ordered(op, a.cmp(&b), pair), 0);
        } else if let Some(result) = on_wide(op, a, b) {
            return from_wide(result, room);
        }
    }
    match (op, pair) {
        (Builtin::Multiply, [long, short] | [short, long])
            if let Some(first) = heap.node(long, Builtin::Big)
                && short.is_small()
                && short != ZERO =>
        {
            scale(heap, first, short.value(), room)
        }
        _ => Quick::OtherCase,
    }
}

/// The number that a term is, if its magnitude has at most 127 bits.
#[inline(always)]
fn wide(heap: &Numbers, term: Term) -> Option<i128> {
    let Some(&[length, low, middle, high, _]) = heap.node(term, Builtin::Big) else {
        return term.as_number().map(i128::from);
    };
    let [low, middle, high] = [low, middle, high].map(|limb| u128::from(limb.payload()));
    let magnitude = ((high << LIMB_BITS | middle) << LIMB_BITS | low).cast_signed();
    let fits = length.value().abs() <= 3 && high >> (i128::BITS - 1 - 2 * LIMB_BITS) == 0;
    fits.then(|| {
        if length.value() < 0 {
            -magnitude
        } else {
            magnitude
        }
    })
}

#[inline(always)]
fn on_wide(op: Builtin, a: i128, b: i128) -> Option<i128> {
    let divide = || match (u128::try_from(a), u64::try_from(b)) {
        (_, Ok(b)) if b.is_power_of_two() => Some((a >> b.ilog2(), a & i128::from(b - 1))),
        (Ok(a), Ok(b @ 1..)) => {
            let quotient = a / u128::from(b);
            let remainder = a - quotient * u128::from(b);
            Some((quotient.cast_signed(), remainder.cast_signed()))
        }
        _ => (b > 0).then(|| (a.div_euclid(b), a.rem_euclid(b))),
    };
    match op {
        Builtin::Add => a.checked_add(b),
        Builtin::Subtract => a.checked_sub(b),
        Builtin::Multiply => match (i64::try_from(a), i64::try_from(b)) {
            (Ok(a), Ok(b)) => Some(i128::from(a) * i128::from(b)),
            _ => a.checked_mul(b),
        },
        Builtin::Div | Builtin::Mod => {
            divide().map(|(quotient, rest)| if op == Builtin::Div { quotient } else { rest })
        }
        Builtin::Succ => a.checked_add(1),
        Builtin::Pred => Some(a - 1),
        Builtin::Negate => Some(-a),
        Builtin::Abs => Some(a.abs()),
        _ => None,
    }
}

#[inline(always)]
fn from_wide(number: i128, room: &mut [Term]) -> Quick {
    if let Some(small) = i64::try_from(number).ok().and_then(Term::number) {
        return Quick::Done(small, 0);
    }
    let Some(node) = room.first_chunk_mut::<BIG_WORDS>() else {
        return Quick::NoRoom;
    };
    let limb = |index: u32| (number.unsigned_abs() >> (index * LIMB_BITS)) as u64 & LIMB_MASK;
    let length = (2 + i64::from(limb(2) != 0)) * number.signum() as i64;
    let [low, middle, high] = [0, 1, 2].map(|index| Term::small(limb(index) as i64));
    *node = [Term::small(length), low, middle, high, ZERO];
    Quick::Done(boxed(Builtin::Big, node.as_ptr()), BIG_WORDS)
}

fn boxed(head: Builtin, node: *const Term) -> Term {
    Term::boxed(head.symbol(), payload(node))
}

/// One pass over the limbs, whose nodes come to lie side by side. The product must be big.
#[inline(never)]
fn scale(heap: &Numbers, first: &[Term; BIG_WORDS], factor: i64, room: &mut [Term]) -> Quick {
    let (length, mut rest) = (first[0].value(), first[BIG_WORDS - 1]);
    let count = length.unsigned_abs() as usize;
    let Some(room) = room.get_mut(..Limbs::words(count + 1)) else {
        return Quick::NoRoom;
    };
    // A limb times this has the next limb's share in its upper word.
    let (by, mut carry) = (u128::from(factor.unsigned_abs() << 1), 0);
    let mut multiply = |from: &[Term], to: &mut [Term]| {
        for (limb, to) in from.iter().zip(to) {
            let product = u128::from(limb.0) * by;
            *to = Term((product as u64 >> 1) + carry);
            carry = ((product >> u64::BITS) as u64) << Term::PAYLOAD_SHIFT;
            if to.value() < 0 {
                // As a branch, it keeps each limb from waiting for the one before.
                cold_path();
                (to.0, carry) = (to.0 << 1 >> 1, black_box(carry) + Term::small(1).0);
            }
        }
    };
    let (top, nodes) = room.split_at_mut(BIG_WORDS);
    multiply(&first[1..=LOW_LIMBS], &mut top[1..]);
    top[BIG_WORDS - 1] = boxed(Builtin::Limbs, nodes.as_ptr());
    for node in nodes.as_chunks_mut::<{ LIMBS_A_NODE + 1 }>().0 {
        let from = (heap.node(rest, Builtin::Limbs)).unwrap_or(&[ZERO; LIMBS_A_NODE + 1]);
        rest = from[LIMBS_A_NODE];
        multiply(&from[..LIMBS_A_NODE], node);
        node[LIMBS_A_NODE] = boxed(Builtin::Limbs, node.as_ptr_range().end);
    }

    // Each node ends in a link, and the first also starts with the length.
    let past_the_end = 1 + count + (count + LIMBS_A_NODE - LOW_LIMBS) / LIMBS_A_NODE;
    let count = count + usize::from(room[past_the_end] != ZERO);
    let words = Limbs::words(count);
    room[0] = Term::small(count as i64 * length.signum() * factor.signum());
    room[words - 1] = ZERO;
    Quick::Done(boxed(Builtin::Big, room.as_ptr()), words)
}
