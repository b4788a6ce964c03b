//! What each integer instruction computes in one lane.

use crate::program::{Compute, Type};

/// Makes a [`Compute`] from what one lane does.
macro_rules! each_lane {
    (|$($input:ident),+| $value:expr) => {
        |registers, instruction, mask| registers.map(instruction, mask, |[$($input),+]| $value)
    };
}
pub(super) use each_lane;

/// Calls a function that is compiled once for each type.
macro_rules! for_type {
    ($type:expr, $function:ident $arguments:tt, $($bits:literal)+) => {
        match ($type.bits, $type.signed) {
            $(($bits, false) => $function::<$bits, false> $arguments,
              ($bits, true) => $function::<$bits, true> $arguments,)+
            _ => None,
        }
    };
}

pub const MOVE: Compute = each_lane!(|a| a);
pub const ADD: Compute = each_lane!(|a, b| a.wrapping_add(b));
pub const NOT_PREDICATE: Compute = |r, i, mask| r.logic(i, mask, |[a]| !a);
/// Puts the low `length` bits of `field` in `into`, as `bfi.b64` does.
pub const INSERT: Compute = each_lane!(|field, into, at, length| insert(field, into, at, length));

/// An operation and its number of inputs. The name includes the mode, as in `mul.hi`.
pub fn operation(name: &str, of: Type) -> Option<(Compute, usize)> {
    match of.bits {
        1 => logic(name),
        16 | 32 | 64 => any_width(name)
            .or_else(|| (of.bits == 32).then(|| words_only(name))?)
            .or_else(|| for_type!(of, by_width(name), 16 32 64)),
        _ => None,
    }
}

pub fn comparison(name: &str, of: Type) -> Option<Compute> {
    for_type!(of, compare(name), 16 32 64)
}

/// Extends a field of the first input, which starts at the bit that the second gives.
pub fn extraction(of: Type) -> Option<Compute> {
    for_type!(of, extract(), 8 16 32 64)
}

macro_rules! operations {
    ($name:expr; $($pattern:pat => |$($input:ident),+| $value:expr,)+) => {
        match $name {
            $($pattern => Some((each_lane!(|$($input),+| $value), [$(stringify!($input)),+].len())),)+
            _ => None,
        }
    };
}

fn logic(name: &str) -> Option<(Compute, usize)> {
    Some(match name {
        "mov" => (|r, i, mask| r.logic(i, mask, |[a]| a), 1),
        "not" => (NOT_PREDICATE, 1),
        "and" => (|r, i, mask| r.logic(i, mask, |[a, b]| a & b), 2),
        "or" => (|r, i, mask| r.logic(i, mask, |[a, b]| a | b), 2),
        "xor" => (|r, i, mask| r.logic(i, mask, |[a, b]| a ^ b), 2),
        _ => return None,
    })
}

fn any_width(name: &str) -> Option<(Compute, usize)> {
    match name {
        "mov" => Some((MOVE, 1)),
        "add" => Some((ADD, 2)),
        _ => operations! { name;
            "sub" => |a, b| a.wrapping_sub(b),
            "neg" => |a| a.wrapping_neg(),
            "mul.lo" => |a, b| a.wrapping_mul(b),
            "mad.lo" => |a, b, c| a.wrapping_mul(b).wrapping_add(c),
            "not" => |a| !a,
            "and" => |a, b| a & b,
            "or" => |a, b| a | b,
            "xor" => |a, b| a ^ b,
            "shl" => |a, b| a.unbounded_shl(b as u32),
            "bfi" => |field, into, at, length| insert(field, into, at, length),
        },
    }
}

fn words_only(name: &str) -> Option<(Compute, usize)> {
    operations! { name;
        "shf.l.wrap" => |low, high, by| pair(low, high) << (by & 31) >> 32,
        "shf.l.clamp" => |low, high, by| pair(low, high) << (by as u32).min(32) >> 32,
        "shf.r.wrap" => |low, high, by| pair(low, high) >> (by & 31),
        "shf.r.clamp" => |low, high, by| pair(low, high) >> (by as u32).min(32),
        "prmt" => |low, high, selectors| permute(pair(low, high), selectors),
        "lop3" => |a, b, c, table| look_up([c, b, a], table),
    }
}

fn by_width<const BITS: u8, const SIGNED: bool>(name: &str) -> Option<(Compute, usize)> {
    macro_rules! of {
        () => {
            Type {
                bits: BITS,
                signed: SIGNED,
            }
        };
    }
    operations! { name;
        "mul.wide" => |a, b| of!().extend(a).wrapping_mul(of!().extend(b)),
        "mad.wide" => |a, b, c| of!().extend(a).wrapping_mul(of!().extend(b)).wrapping_add(c),
        "mul.hi" => |a, b| high_product(of!(), a, b),
        "mad.hi" => |a, b, c| high_product(of!(), a, b).wrapping_add(c),
        "div" => |a, b| divide(of!(), a, b),
        "rem" => |a, b| a.wrapping_sub(divide(of!(), a, b).wrapping_mul(b)),
        "min" => |a, b| if of!().less(a, b) { a } else { b },
        "max" => |a, b| if of!().less(a, b) { b } else { a },
        "abs" => |a| (of!().extend(a) as i64).unsigned_abs(),
        "shr" => |a, by| shift_right(of!(), a, by as u32),
        "cnot" => |a| u64::from(of!().extend(a) == 0),
        "popc" => |a| (a << (64 - BITS)).count_ones().into(),
        "clz" => |a| (a << (64 - BITS)).leading_zeros().min(BITS.into()).into(),
        "brev" => |a| a.reverse_bits() >> (64 - BITS),
        "bfind" => |a| top_bit(of!(), a).map_or(u64::MAX, u64::from),
        "bfind.shiftamt" => |a| top_bit(of!(), a).map_or(u64::MAX, |bit| u64::from(BITS) - 1 - u64::from(bit)),
        "bfe" => |a, at, length| bit_field(of!(), a, at as u8, length as u8),
    }
}

fn compare<const BITS: u8, const SIGNED: bool>(name: &str) -> Option<Compute> {
    macro_rules! holds {
        (|$of:ident, $a:ident, $b:ident| $test:expr) => {
            |registers, instruction, mask| {
                let $of = Type {
                    bits: BITS,
                    signed: SIGNED,
                };
                registers.compare(instruction, mask, |$a, $b| $test)
            }
        };
    }
    Some(match name {
        "eq" => holds!(|of, a, b| (a ^ b) << (64 - of.bits) == 0),
        "ne" => holds!(|of, a, b| (a ^ b) << (64 - of.bits) != 0),
        "lt" | "lo" => holds!(|of, a, b| of.less(a, b)),
        "le" | "ls" => holds!(|of, a, b| !of.less(b, a)),
        "gt" | "hi" => holds!(|of, a, b| of.less(b, a)),
        "ge" | "hs" => holds!(|of, a, b| !of.less(a, b)),
        _ => return None,
    })
}

fn extract<const BITS: u8, const SIGNED: bool>() -> Option<Compute> {
    Some(each_lane!(|a, at| Type {
        bits: BITS,
        signed: SIGNED
    }
    .extend(a >> (at % 64))))
}

#[inline(always)]
fn pair(low: u64, high: u64) -> u64 {
    high << 32 | low & 0xffff_ffff
}

#[inline(always)]
fn low_bits(count: u8) -> u64 {
    !u64::MAX.unbounded_shl(count.into())
}

#[inline(always)]
fn insert(field: u64, into: u64, at: u64, length: u64) -> u64 {
    let at = u32::from(at as u8);
    let place = low_bits(length as u8).unbounded_shl(at);
    into & !place | field.unbounded_shl(at) & place
}

#[inline(always)]
fn shift_right(of: Type, a: u64, by: u32) -> u64 {
    let a = of.extend(a);
    if of.signed {
        (a as i64).unbounded_shr(by) as u64
    } else {
        a.unbounded_shr(by)
    }
}

#[inline(always)]
fn bit_field(of: Type, a: u64, at: u8, length: u8) -> u64 {
    let field = shift_right(of, a, at.into());
    match length {
        1..64 if of.signed => Type {
            bits: length,
            signed: true,
        }
        .extend(field),
        _ => field & low_bits(length),
    }
}

#[inline(always)]
fn high_product(of: Type, a: u64, b: u64) -> u64 {
    let widen = |value| {
        if of.signed {
            i128::from(of.extend(value) as i64)
        } else {
            i128::from(of.extend(value))
        }
    };
    (widen(a).wrapping_mul(widen(b)) >> of.bits) as u64
}

/// Division by zero gives an unspecified value, and no fault.
#[inline(always)]
fn divide(of: Type, a: u64, b: u64) -> u64 {
    match (of.extend(a), of.extend(b)) {
        (_, 0) => u64::MAX,
        (a, b) if of.signed => (a as i64).wrapping_div(b as i64) as u64,
        (a, b) => a / b,
    }
}

/// The highest bit that differs from the sign.
#[inline(always)]
fn top_bit(of: Type, a: u64) -> Option<u32> {
    let a = of.extend(a);
    if of.signed && (a as i64) < 0 { !a } else { a }.checked_ilog2()
}

fn permute(bytes: u64, selectors: u64) -> u64 {
    (0..4).fold(0, |result, index| {
        let selector = selectors >> (4 * index);
        let byte = (bytes >> (8 * (selector & 7))) as i8;
        let byte = if selector & 8 == 0 { byte } else { byte >> 7 };
        result | u64::from(byte as u8) << (8 * index)
    })
}

fn look_up(inputs: [u64; 3], table: u64) -> u64 {
    let minterm = |row: usize| {
        (0..3).fold(u64::MAX, |all, bit| {
            all & if row >> bit & 1 == 1 {
                inputs[bit]
            } else {
                !inputs[bit]
            }
        })
    };
    (0..8)
        .filter(|row| table >> row & 1 == 1)
        .fold(0, |any, row| any | minterm(row))
}
