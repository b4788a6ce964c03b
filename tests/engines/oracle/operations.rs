//! The built-in operations, on normal forms. `None` means that one is stuck.

use std::cmp::Ordering;
use std::collections::HashSet;

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest, SquareRoot, UnsignedAbs};
use trs_lang::{Builtin, Symbol, SymbolKind};

use super::values::Id;
use super::{GaveUp, Oracle};

const MAX_BITS: usize = 20_000;

impl Oracle<'_> {
    pub(super) fn operate(&mut self, builtin: Builtin, args: &[Id]) -> Result<Option<Id>, GaveUp> {
        use Builtin as B;
        let truth = match (builtin, args) {
            (B::Pos2Nat | B::Pos2Int | B::Nat2Int, &[number]) => return Ok(Some(number)),
            (B::Not, &[a]) => self.values.as_truth(a).map(|truth| !truth),
            // Here the first operand of a lazy operator is stuck.
            (B::If, &[_, a, b]) => return Ok((a == b).then_some(a)),
            (B::And, &[_, b]) => self.values.as_truth(b).filter(|truth| !truth),
            (B::Or | B::Implies, &[_, b]) => self.values.as_truth(b).filter(|&truth| truth),

            (B::Equal, &[a, b]) => self.equal(a, b),
            (B::NotEqual, &[a, b]) => self.equal(a, b).map(|equal| !equal),
            (B::Less, &[a, b]) => self.order(a, b).map(Ordering::is_lt),
            (B::LessEqual, &[a, b]) => self.order(a, b).map(Ordering::is_le),
            (B::Greater, &[a, b]) => self.order(a, b).map(Ordering::is_gt),
            (B::GreaterEqual, &[a, b]) => self.order(a, b).map(Ordering::is_ge),
            (B::Min | B::Max, &[a, b]) => {
                let is_first = |order: Ordering| order.is_lt() == (builtin == B::Min);
                return Ok(self.order(a, b).map(|it| if is_first(it) { a } else { b }));
            }

            (B::In, &[item, list]) => return self.search(item, list).map(Some),
            (B::Head | B::Tail | B::RHead | B::RTail | B::Length, _)
            | (B::Snoc | B::Concat | B::At, _) => return self.on_list(builtin, args),
            _ => {
                let numbers = args.iter().map(|&arg| self.values.as_number(arg));
                let Some(numbers) = numbers.collect::<Option<Vec<_>>>() else {
                    return Ok(None);
                };
                return Ok(arithmetic(builtin, &numbers)?.map(|it| self.values.number(it)));
            }
        };
        Ok(truth.map(|truth| self.values.truth(truth)))
    }

    pub(super) fn project(&self, places: &[(Symbol, usize)], term: Id) -> Option<Id> {
        let (head, args) = self.values.as_application(term)?;
        let (_, index) = places.iter().find(|place| place.0 == head)?;
        Some(args[*index])
    }

    pub(super) fn recognise(&mut self, constructor: Symbol, term: Id) -> Option<Id> {
        let is_it = self.values.as_application(term)?.0 == constructor;
        (is_it || self.as_constructed(term).is_some()).then(|| self.values.truth(is_it))
    }

    /// The head and arguments of a term whose head is a constructor of `Bool`, a list or a `struct`.
    fn as_constructed(&self, term: Id) -> Option<(Symbol, &[Id])> {
        use Builtin::{Cons, False, Nil, True};
        self.values.as_application(term).filter(|&(head, _)| {
            let is_struct = self.system.decl(head).kind == SymbolKind::Struct;
            matches!(Builtin::of(head), Some(False | True | Nil | Cons))
                || is_struct && self.rules_by_head[head.index()].is_empty()
        })
    }

    /// Where two terms differ below constructors that they have in common, from the left. Each
    /// place has the order of the two there, unless one is stuck.
    fn differences(&self, a: Id, b: Id) -> Vec<Option<Ordering>> {
        let (mut found, mut seen, mut pending) = (Vec::new(), HashSet::new(), vec![(a, b)]);
        while let Some((a, b)) = pending.pop() {
            if a == b || !seen.insert((a, b)) {
                continue;
            }
            match self.as_constructed(a).zip(self.as_constructed(b)) {
                Some(((f, left), (g, right))) if f == g => {
                    pending.extend(left.iter().copied().zip(right.iter().copied()).rev());
                }
                Some(((f, _), (g, _))) => found.push(Some(rank(f).cmp(&rank(g)))),
                None => {
                    let numbers = self.values.as_number(a).zip(self.values.as_number(b));
                    found.push(numbers.map(|(a, b)| a.cmp(b)));
                }
            }
        }
        found
    }

    fn equal(&self, a: Id, b: Id) -> Option<bool> {
        let clashes = self.differences(a, b).iter().any(Option::is_some);
        (a == b || clashes).then_some(a == b)
    }

    fn order(&self, a: Id, b: Id) -> Option<Ordering> {
        *(self.differences(a, b).first()).unwrap_or(&Some(Ordering::Equal))
    }

    /// A list that ends in a stuck term passes the operation on to that.
    fn on_list(&mut self, builtin: Builtin, args: &[Id]) -> Result<Option<Id>, GaveUp> {
        use Builtin as B;
        let (items, end) = self.values.as_list(args[0]);
        self.spend(0, items.len() as u64 / 4)?;
        let values = &mut self.values;
        let nil = values.application(B::Nil.symbol(), Vec::new());
        let Some((&last, front)) = items.split_last() else {
            return Ok(match builtin {
                _ if end != nil => None,
                B::Length => Some(values.number(IBig::ZERO)),
                B::Snoc => Some(values.list(&args[1..], nil)),
                B::Concat => Some(args[1]),
                _ => None,
            });
        };
        Ok(Some(match builtin {
            B::Head => items[0],
            B::Tail => values.list(&items[1..], end),
            B::At => {
                let index = values
                    .as_number(args[1])
                    .and_then(|it| usize::try_from(it).ok());
                return Ok(index.and_then(|index| items.get(index).copied()));
            }
            B::Snoc | B::Concat => {
                let end = self.apply(builtin.symbol(), vec![end, args[1]])?;
                self.values.list(&items, end)
            }
            B::Length if end == nil => values.number(items.len().into()),
            B::Length => {
                let parts = vec![
                    values.application(builtin.symbol(), vec![end]),
                    values.number(items.len().into()),
                ];
                values.application(B::Add.symbol(), parts)
            }
            B::RHead if end == nil => last,
            B::RTail if end == nil => values.list(front, nil),
            _ => {
                let end = values.list(&[last], end);
                let stuck = values.application(builtin.symbol(), vec![end]);
                values.list(if builtin == B::RTail { front } else { &[] }, stuck)
            }
        }))
    }

    /// `x in [a, b]` is `x == a || x == b || false`.
    fn search(&mut self, item: Id, list: Id) -> Result<Id, GaveUp> {
        let (items, end) = self.values.as_list(list);
        self.spend(0, items.len() as u64)?;
        let mut found = if end == self.values.application(Builtin::Nil.symbol(), Vec::new()) {
            self.values.truth(false)
        } else {
            self.values
                .application(Builtin::In.symbol(), vec![item, end])
        };
        for &other in items.iter().rev() {
            let equal = self.apply(Builtin::Equal.symbol(), vec![item, other])?;
            found = match self.values.as_truth(equal) {
                Some(true) => equal,
                Some(false) => found,
                None => self.apply(Builtin::Or.symbol(), vec![equal, found])?,
            };
        }
        Ok(found)
    }
}

/// The place of a constructor among those of its sort.
fn rank(constructor: Symbol) -> usize {
    match Builtin::of(constructor) {
        Some(Builtin::False | Builtin::Nil) => 0,
        Some(_) => 1,
        None => constructor.index(),
    }
}

fn arithmetic(builtin: Builtin, numbers: &[&IBig]) -> Result<Option<IBig>, GaveUp> {
    use Builtin as B;
    let result = match (builtin, numbers) {
        (B::Add, &[a, b]) => a + b,
        (B::Subtract, &[a, b]) => a - b,
        (B::Multiply, &[a, b]) => a * b,
        (B::Div, &[a, b]) if !b.is_zero() => quotient(a, b),
        (B::Mod, &[a, b]) if !b.is_zero() => a - b * quotient(a, b),
        (B::Exp, &[a, b]) if *b >= IBig::ZERO => power(a, b)?,
        (B::Negate, &[a]) => -a,
        (B::Abs, &[a]) => a.abs(),
        (B::Succ, &[a]) => a + 1,
        (B::Pred, &[a]) => a - 1,
        (B::Sqrt, &[a]) if *a >= IBig::ZERO => a.sqrt().into(),
        (B::Int2Nat, &[a]) if *a >= IBig::ZERO => a.clone(),
        (B::Int2Pos | B::Nat2Pos, &[a]) if *a > IBig::ZERO => a.clone(),
        _ => return Ok(None),
    };
    let fits = result.bit_len() <= MAX_BITS;
    fits.then_some(Some(result)).ok_or(GaveUp::TooBig)
}

/// Rounded down.
fn quotient(a: &IBig, b: &IBig) -> IBig {
    let is_rounded_up = !(a % b).is_zero() && a.sign() != b.sign();
    a / b - u8::from(is_rounded_up)
}

fn power(base: &IBig, exponent: &IBig) -> Result<IBig, GaveUp> {
    let bits = base.unsigned_abs().bit_len();
    match usize::try_from(exponent) {
        Ok(exponent) if exponent.saturating_mul(bits) <= MAX_BITS => Ok(base.pow(exponent)),
        _ if bits <= 1 => Ok(base.pow(2 + usize::from(exponent.bit(0)))),
        _ => Err(GaveUp::TooBig),
    }
}
