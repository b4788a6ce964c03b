//! Numbers as terms. Each has one form: a [`Small`], or else a [`Builtin::Big`].

use dashu_int::ops::UnsignedAbs;
use dashu_int::{IBig, UBig, Word};
use trs_kernels::Term;

use crate::{Builtin, Expr, ExprRef, Head};

/// A limb is a small number that is not negative.
pub const LIMB_BITS: u32 = Term::PAYLOAD_BITS - 1;
pub const LIMB_MASK: u64 = (1 << LIMB_BITS) - 1;
pub const LOW_LIMBS: usize = Builtin::Big.arity() - 2;
pub const LIMBS_A_NODE: usize = Builtin::Limbs.arity() - 1;
/// The fewest bits that are whole limbs, and whole words too.
const BLOCK_BITS: u32 = 16 * LIMB_BITS;

/// A number that fits a handle. It is in halves, so that terms need no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Small([u32; 2]);

impl Small {
    pub fn new(value: i64) -> Option<Self> {
        Term::number(value).map(|_| Self([value as u32, (value >> 32) as u32]))
    }

    pub fn value(self) -> i64 {
        (u64::from(self.0[1]) << 32 | u64::from(self.0[0])) as i64
    }

    pub fn term(self) -> Term {
        Term::small(self.value())
    }
}

/// The sign and the limbs of a number, the lowest first.
#[derive(Clone, Debug, Default)]
pub struct Limbs {
    pub negative: bool,
    pub limbs: Vec<u64>,
}

impl Limbs {
    /// Reads the term of a [`Builtin::Big`]. `small` is asked only of small numbers.
    pub fn read<T: Copy, A: AsRef<[T]>>(
        big: T,
        args: impl Fn(T) -> A,
        small: impl Fn(T) -> i64,
    ) -> Self {
        let first = args(big);
        let (first, limb) = (first.as_ref(), |&term: &T| small(term) as u64);
        let size = small(first[0]);
        let count = size.unsigned_abs() as usize;
        let mut limbs = Vec::with_capacity(count + LIMBS_A_NODE);
        limbs.extend(first[1..=LOW_LIMBS].iter().map(limb));
        let mut rest = first[LOW_LIMBS + 1];
        while limbs.len() < count {
            let node = args(rest);
            rest = node.as_ref()[LIMBS_A_NODE];
            limbs.extend(node.as_ref()[..LIMBS_A_NODE].iter().map(limb));
        }
        limbs.truncate(count);
        let negative = size < 0;
        Self { negative, limbs }
    }

    /// The words of all the nodes of a number with so many limbs.
    pub fn words(count: usize) -> usize {
        let more = count.saturating_sub(LOW_LIMBS).div_ceil(LIMBS_A_NODE);
        Builtin::Big.arity() + more * Builtin::Limbs.arity()
    }

    /// The term of a number. `node` makes each of its nodes, inner ones first.
    #[inline]
    pub fn build(
        negative: bool,
        limbs: &[u64],
        mut node: impl FnMut(Builtin, &[Term]) -> Term,
    ) -> Term {
        let limbs = &limbs[..limbs
            .iter()
            .rposition(|&limb| limb != 0)
            .map_or(0, |top| top + 1)];
        let signed = |magnitude: u64| {
            if negative {
                -(magnitude as i64)
            } else {
                magnitude as i64
            }
        };
        match *limbs {
            [] => return Term::small(0),
            [only] => return Term::small(signed(only)),
            [0, 1] if negative => return Term::small(-1 << LIMB_BITS),
            _ => {}
        }
        let fill = |args: &mut [Term], limbs: &[u64]| {
            for (arg, &limb) in args.iter_mut().zip(limbs) {
                *arg = Term::small(limb as i64);
            }
        };
        let (low, high) = limbs.split_at(limbs.len().min(LOW_LIMBS));
        let mut rest = Term::small(0);
        for chunk in high.chunks(LIMBS_A_NODE).rev() {
            let mut args = [Term::small(0); LIMBS_A_NODE + 1];
            fill(&mut args, chunk);
            args[LIMBS_A_NODE] = rest;
            rest = node(Builtin::Limbs, &args);
        }
        let mut args = [Term::small(0); LOW_LIMBS + 2];
        fill(&mut args[1..], low);
        (args[0], args[LOW_LIMBS + 1]) = (Term::small(signed(limbs.len() as u64)), rest);
        node(Builtin::Big, &args)
    }
}

impl From<&IBig> for Limbs {
    fn from(number: &IBig) -> Self {
        let (sign, words) = number.as_sign_words();
        Self {
            negative: sign == dashu_int::Sign::Negative,
            limbs: regroup::<{ Word::BITS }, LIMB_BITS>(words),
        }
    }
}

impl From<&Limbs> for IBig {
    fn from(number: &Limbs) -> Self {
        let words = regroup::<LIMB_BITS, { Word::BITS }>(&number.limbs);
        let magnitude = Self::from(UBig::from_words(&words));
        if number.negative {
            -magnitude
        } else {
            magnitude
        }
    }
}

/// The same bits, `TO` in a digit where there were `FROM`. Within a block every shift is a constant.
fn regroup<const FROM: u32, const TO: u32>(digits: &[u64]) -> Vec<u64> {
    const { assert!(BLOCK_BITS.is_multiple_of(FROM) && BLOCK_BITS.is_multiple_of(TO)) };
    let [taken, made] = [FROM, TO].map(|bits| (BLOCK_BITS / bits) as usize);
    let convert = |block: &[u64], regrouped: &mut [u64]| {
        for (digit, start) in regrouped[..made].iter_mut().zip((0..).step_by(TO as usize)) {
            let (first, skipped) = ((start / FROM) as usize, start % FROM);
            let part = |index: usize| *block[..taken].get(first + index).unwrap_or(&0);
            let bits = part(0) >> skipped
                | part(1).unbounded_shl(FROM - skipped)
                | part(2).unbounded_shl(2 * FROM - skipped);
            *digit = bits & u64::MAX >> (u64::BITS - TO);
        }
    };
    let mut regrouped = vec![0; digits.len().div_ceil(taken) * made];
    for (block, regrouped) in digits.chunks(taken).zip(regrouped.chunks_mut(made)) {
        let mut padded = [0; (BLOCK_BITS / LIMB_BITS) as usize];
        let block = if block.len() == taken {
            block
        } else {
            padded[..block.len()].copy_from_slice(block);
            &padded
        };
        convert(block, regrouped);
    }
    while regrouped.pop_if(|top| *top == 0).is_some() {}
    regrouped
}

/// The number that stands for the name of an unknown.
pub fn of_name(name: &str) -> IBig {
    UBig::from_le_bytes(name.as_bytes()).into()
}

/// The inverse of [`of_name`].
pub fn to_name(number: &IBig) -> String {
    String::from_utf8_lossy(&number.unsigned_abs().to_le_bytes()).into_owned()
}

impl Expr {
    /// Appends a number of any size as a complete term.
    pub fn push_number(&mut self, number: &IBig) {
        if let Some(small) = i64::try_from(number).ok().and_then(Small::new) {
            return self.push(Head::Number(small), 0);
        }
        let (Limbs { negative, limbs }, mut nodes) = (number.into(), Vec::new());
        Limbs::build(negative, &limbs, |builtin, args| {
            nodes.push((builtin, args.to_vec()));
            Term::HOLE
        });
        // Each node is the last argument of the next, so in postfix order all heads come last.
        for arg in nodes.iter().rev().flat_map(|(_, args)| args) {
            if let Some(small) = arg.as_number().and_then(Small::new) {
                self.push(Head::Number(small), 0);
            }
        }
        for (builtin, args) in nodes {
            self.push(builtin.into(), args.len());
        }
    }
}

impl ExprRef<'_> {
    /// The number that this term is, if it is one.
    pub fn number(self) -> Option<IBig> {
        let small = |term: Self| match term.head() {
            Head::Number(small) => Some(small.value()),
            _ => None,
        };
        if self.head() != Builtin::Big.into() {
            return small(self).map(IBig::from);
        }
        let limb = |term| small(term).expect("a limb is a small number");
        Some((&Limbs::read(self, Self::args, limb)).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_at_the_edges_of_every_form_come_back() {
        for bits in [
            0, 1, 43, 44, 45, 64, 88, 132, 133, 440, 441, 703, 704, 705, 5000,
        ] {
            for near in [-1, 0, 1] {
                for sign in [1, -1] {
                    let number = ((IBig::ONE << bits) + near) * sign;
                    let mut expr = Expr::default();
                    expr.push_number(&number);
                    let fits = -(IBig::ONE << 44) <= number && number < IBig::ONE << 44;
                    assert_eq!(expr.root().size() == 1, fits, "{number}");
                    assert_eq!(expr.root().number(), Some(number));
                }
            }
        }
    }

    #[test]
    fn names_come_back() {
        for name in ["x", "a_rather_long_name_for_an_unknown'", "λ"] {
            assert_eq!(to_name(&of_name(name)), name);
        }
    }
}
