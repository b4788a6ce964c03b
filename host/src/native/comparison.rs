//! `==` and `<` on whole terms.

use std::cmp::Ordering;

use trs_lang::Core;

use super::arithmetic::{compare_numbers, is_number};
use crate::Error;
use crate::term::{Allowance, Judgement, TermRef, View, compare, equal};

/// The order at the first place where the terms plainly differ: only free constructors lead there,
/// and it has two numbers or two such constructors. None if they differ, but nowhere plainly. An
/// ordering must not look past any other difference either.
pub fn order<V: View>(
    core: &Core,
    [left, right]: [TermRef<'_, V>; 2],
    is_ordering: bool,
    allowance: &mut Allowance<'_>,
) -> Result<Option<Ordering>, Error> {
    let mut otherwise = Some(Ordering::Equal);
    let found = compare(left, right, allowance, |left, right, allowance| {
        let (one, other) = (left.symbol(), right.symbol());
        Ok(if is_number(left.handle()) && is_number(right.handle()) {
            match compare_numbers(left, right, allowance)? {
                Ordering::Equal => Judgement::Same,
                order => Judgement::Stop(Some(order)),
            }
        } else if core.is_free(one) && core.is_free(other) {
            match one.cmp(&other) {
                Ordering::Equal => Judgement::Arguments,
                order => Judgement::Stop(Some(order)),
            }
        } else if equal(left, right, allowance)? {
            Judgement::Same
        } else if is_ordering {
            Judgement::Stop(None)
        } else {
            otherwise = None;
            Judgement::Apart
        })
    })?;
    Ok(found.unwrap_or(otherwise))
}
