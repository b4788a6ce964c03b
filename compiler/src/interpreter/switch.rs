//! Finding the arm for a term, and loading its arguments.

use trs_kernels::{Field, Symbol, Term};

use super::bytecode::{Address, Slot};

pub const HEAD_MASK: u64 = Term::immediate(Symbol(Symbol::IN_HANDLES as u32 - 1), 0).0;
/// So many arms are tried in turn.
const FEW: usize = 4;

/// A way out of a switch. It does what the arm starts with, which spares a dispatch for each.
pub struct Arm {
    pub key: u64,
    /// The bits of a handle that must be the key's: all, or those of the head.
    pub mask: u64,
    /// The first so many arguments are loaded, to the slots from `first` on.
    pub loads: u32,
    pub first: Slot,
    pub rewrites: u32,
    pub next: Address,
    /// How they are loaded from an immediate.
    pub fields: Box<[Transfer]>,
}

/// [`Field::decode`] or [`Field::encode`] on whole handles, in four instructions.
#[derive(Clone, Copy)]
pub struct Transfer {
    less: u64,
    mask: u64,
    rotation: u32,
    plus: u64,
}

impl Transfer {
    pub fn out_of(field: Field, is_chained: bool) -> Self {
        let start = Term::PAYLOAD_SHIFT + field.offset;
        Self {
            less: u64::from(is_chained) << Term::PAYLOAD_SHIFT,
            mask: ((1_u64 << field.bits) - 1).rotate_left(start),
            rotation: start - field.shift,
            plus: field.base.0,
        }
    }

    /// For a constructor's only field.
    pub fn into(field: Field, is_chained: bool, symbol: Symbol) -> Self {
        Self {
            less: field.base.0,
            mask: ((1 << field.bits) - 1) << field.shift,
            rotation: u64::BITS + field.shift - Term::PAYLOAD_SHIFT,
            plus: Term::immediate(symbol, is_chained.into()).0,
        }
    }

    #[inline(always)]
    pub fn fits(&self, term: Term) -> bool {
        term.0.wrapping_sub(self.less) & !self.mask == 0
    }

    #[inline(always)]
    pub fn apply(&self, term: Term) -> Term {
        let code = term.0.wrapping_sub(self.less) & self.mask;
        Term(code.rotate_right(self.rotation).wrapping_add(self.plus))
    }
}

pub struct Arms {
    /// By bucket, and there with literals before heads.
    pub all: Box<[Arm]>,
    /// Where each bucket starts, and the last ends. The low bits of a head choose one.
    buckets: Box<[u32]>,
}

impl Arms {
    pub fn new(mut all: Vec<Arm>) -> Self {
        let count = if all.len() <= FEW {
            0
        } else {
            all.len().next_power_of_two()
        };
        let bucket = |arm: &Arm| Term(arm.key).head().index() & count.saturating_sub(1);
        all.sort_unstable_by_key(|arm| (bucket(arm), !arm.mask, arm.key));
        let start = |index| all.partition_point(|arm| bucket(arm) < index) as u32;
        let buckets = (0..=count).filter(|_| count > 0).map(start).collect();
        Self {
            all: all.into(),
            buckets,
        }
    }

    #[inline(always)]
    pub fn find(&self, term: Term) -> Option<&Arm> {
        let mut arms = &self.all[..];
        if arms.len() > FEW {
            let bucket = term.head().index() & (self.buckets.len() - 2);
            arms = &arms[self.buckets[bucket] as usize..self.buckets[bucket + 1] as usize];
            if arms.len() > FEW {
                return search(arms, term);
            }
        }
        arms.iter().find(|arm| term.0 & arm.mask == arm.key)
    }
}

#[inline(never)]
fn search(arms: &[Arm], term: Term) -> Option<&Arm> {
    let literals = arms.partition_point(|arm| arm.mask != HEAD_MASK);
    match arms[..literals].binary_search_by_key(&term.0, |arm| arm.key) {
        Ok(index) => Some(&arms[index]),
        Err(_) => arms[literals..]
            .iter()
            .find(|arm| term.0 & HEAD_MASK == arm.key),
    }
}
