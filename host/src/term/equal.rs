//! Two terms side by side.

use std::ptr;

use rustc_hash::FxHashMap;
use trs_kernels::Term;
use trs_lang::Tree;

use super::{Allowance, TermRef, View};
use crate::Error;

/// Remembering a pair costs far more than comparing it, and pays only where terms are shared. So
/// the walk remembers until `NEW_PAIRS` in a row were new, and then not for `FORGETFUL_PAIRS`.
/// There are fewer new pairs than nodes, which keeps it linear (Adams and Dybvig, ICFP 2008).
const NEW_PAIRS: i32 = 32;
const FORGETFUL_PAIRS: i32 = 1024;

/// What a caller of [`compare`] makes of a pair of subterms.
pub enum Judgement<T> {
    /// They have the same [`head`](Tree::head). Compare their arguments, from the left.
    Arguments,
    /// They are equal. Go on to the right.
    Same,
    /// They may differ, but go on to the right.
    Apart,
    Stop(T),
}

/// Whether two terms of one system are the same, in whatever heaps and however packed.
#[inline]
pub fn equal<V: View>(
    left: TermRef<'_, V>,
    right: TermRef<'_, V>,
    allowance: &mut Allowance<'_>,
) -> Result<bool, Error> {
    let is_packed_alike = is_packed_alike(left.view, right.view);
    let difference = compare(left, right, allowance, |left, right, _| {
        let (one, other) = (left.handle(), right.handle());
        let differ = if !is_packed_alike {
            left.head() != right.head()
        } else {
            // A difference in sight should not wait for a long argument to its left.
            let args = || left.view.node(one).iter().zip(right.view.node(other));
            let tell_apart =
                |(&one, &other): (&Term, &Term)| one.shallow_equal(other) == Some(false);
            tell_apart((&one, &other)) || args().any(tell_apart)
        };
        Ok(if differ {
            Judgement::Stop(())
        } else {
            Judgement::Arguments
        })
    });
    Ok(difference?.is_none())
}

/// Shows `judge` the pairs of subterms at the same position, outermost and leftmost first, until it
/// stops. It may be spared a pair that is equal, or that it has seen.
///
/// Until the first [`Judgement::Apart`], the terms met so far are kept in classes of equal ones, so the
/// time is linear. After that only the very same pair is known again.
#[inline]
pub fn compare<'t, V: View, T>(
    left: TermRef<'t, V>,
    right: TermRef<'t, V>,
    allowance: &mut Allowance<'_>,
    mut judge: impl FnMut(
        TermRef<'t, V>,
        TermRef<'t, V>,
        &mut Allowance<'_>,
    ) -> Result<Judgement<T>, Error>,
) -> Result<Option<T>, Error> {
    let (views, is_one_heap) = ((left.view, right.view), ptr::eq(left.view, right.view));
    let is_packed_alike = is_packed_alike(views.0, views.1);
    let may_differ = |&(left, right): &(Term, Term)| {
        left != right || !(is_one_heap || (is_packed_alike && !left.has_node()))
    };
    let (mut later, mut met) = (Vec::new(), Met::new(is_one_heap));
    let mut next = Some((left.handle(), right.handle())).filter(may_differ);
    while let Some(pair) = next.take().or_else(|| later.pop()) {
        if met.knows(pair, allowance)? {
            continue;
        }
        let (left, right) = (views.0.at(pair.0), views.1.at(pair.1));
        match judge(left, right, allowance)? {
            Judgement::Stop(verdict) => return Ok(Some(verdict)),
            Judgement::Same => allowance.step(1)?,
            Judgement::Apart => allowance.step(1).map(|()| met.forget_classes())?,
            Judgement::Arguments => {
                let mut wait = |pair, allowance: &mut Allowance<'_>| {
                    if may_differ(&pair)
                        && let Some(to_its_right) = next.replace(pair)
                    {
                        allowance.reserve(&mut later, 1)?;
                        later.push(to_its_right);
                    }
                    allowance.step(1)
                };
                if pair.0.has_node() && pair.1.has_node() {
                    let args = views.0.node(pair.0).iter().zip(views.1.node(pair.1));
                    for (&left, &right) in args.rev() {
                        wait((left, right), allowance)?;
                    }
                } else if let (Some(one), Some(other)) = (left.successors(), right.successors()) {
                    let [left, right] = [left, right].map(|it| it.below_successors(one.min(other)));
                    wait((left.handle(), right.handle()), allowance)?;
                } else {
                    for (left, right) in left.args().zip(right.args()).rev() {
                        wait((left.handle(), right.handle()), allowance)?;
                    }
                }
            }
        }
    }
    Ok(None)
}

#[inline]
fn is_packed_alike<V: View>(one: &V, other: &V) -> bool {
    one.layout().map(ptr::from_ref) == other.layout().map(ptr::from_ref)
}

/// The pairs that a walk has met.
///
/// A pair joins its classes before its arguments are compared. That cannot hide the first
/// difference, since no term equals a part of itself.
struct Met {
    /// The pairs to pass without remembering, or below zero the new ones in a row.
    credit: i32,
    /// What tells a handle on the right from the same on the left.
    right_mark: u64,
    /// A union-find forest, without its roots.
    parents: FxHashMap<u64, u64>,
    /// In its place once a difference has been passed over.
    pairs: Option<FxHashMap<(Term, Term), ()>>,
}

impl Met {
    #[inline]
    fn new(is_one_heap: bool) -> Self {
        Self {
            credit: FORGETFUL_PAIRS,
            right_mark: if is_one_heap { 0 } else { Term::pending(0).0 },
            parents: FxHashMap::default(),
            pairs: None,
        }
    }

    #[inline]
    fn knows(&mut self, pair: (Term, Term), allowance: &mut Allowance<'_>) -> Result<bool, Error> {
        self.credit -= 1;
        if self.credit >= 0 {
            return Ok(false);
        }
        self.remember(pair, allowance)
    }

    #[inline(never)]
    fn remember(
        &mut self,
        pair: (Term, Term),
        allowance: &mut Allowance<'_>,
    ) -> Result<bool, Error> {
        let is_known = if let Some(pairs) = &mut self.pairs {
            allowance.reserve(pairs, 1)?;
            pairs.insert(pair, ()).is_some()
        } else {
            allowance.reserve(&mut self.parents, 1)?;
            let roots = [pair.0.0, pair.1.0 | self.right_mark].map(|member| self.root(member));
            roots[0] == roots[1] || self.parents.insert(roots[0], roots[1]).is_some()
        };
        if is_known {
            self.credit = 0;
        } else if self.credit <= -NEW_PAIRS {
            self.credit = FORGETFUL_PAIRS;
        }
        allowance.step(1).map(|()| is_known)
    }

    /// Halves the path on its way.
    fn root(&mut self, mut member: u64) -> u64 {
        while let Some(&parent) = self.parents.get(&member) {
            let Some(&above) = self.parents.get(&parent) else {
                return parent;
            };
            self.parents.insert(member, above);
            member = above;
        }
        member
    }

    fn forget_classes(&mut self) {
        self.pairs.get_or_insert_default();
    }
}
