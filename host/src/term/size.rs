//! The number of symbols in a term as a tree.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use dashu_int::UBig;
use rayon::ThreadPool;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use trs_kernels::{Builtin, Term};

use super::{Allowance, TermRef, View};
use crate::Error;

/// A walk that has read this many times the heap's words is going round shared subterms.
const REREADS: usize = 4;
const WORDS_BETWEEN_CHECKS: usize = 1 << 12;
/// A heap this large is measured by all threads.
const SHARED_OUT_WORDS: usize = 1 << 18;
const PARTS_A_THREAD: usize = 64;

/// A size can have as many bits as the graph has nodes, and then the additions take longest.
pub fn size<V: View + Sync>(
    term: TermRef<'_, V>,
    pool: Option<&ThreadPool>,
    allowance: &mut Allowance<'_>,
) -> Result<UBig, Error> {
    let unread = AtomicUsize::new(REREADS * term.view.words());
    let as_tree = match pool.filter(|_| term.view.words() >= SHARED_OUT_WORDS) {
        Some(pool) => as_tree_on_threads(term, pool, &unread, allowance),
        None => as_tree(term, &unread, allowance),
    };
    match as_tree? {
        Some(size) => Ok(size.into()),
        None => as_graph(term, None, allowance),
    }
}

/// The size, unless it is more than `most`.
pub fn size_up_to<V: View>(
    term: TermRef<'_, V>,
    most: u64,
    allowance: &mut Allowance<'_>,
) -> Result<Option<u64>, Error> {
    let unread = AtomicUsize::new(REREADS * term.view.words());
    let size = match as_tree(term, &unread, allowance)? {
        Some(size) => size.into(),
        None => as_graph(term, Some(&most.into()), allowance)?,
    };
    Ok(u64::try_from(size).ok().filter(|&size| size <= most))
}

/// Whether it has nodes, and yet is one symbol to the user: a big number or an unknown.
#[inline]
pub(super) fn is_atom(term: Term) -> bool {
    matches!(
        Builtin::of(term.head()),
        Some(Builtin::Big | Builtin::Unknown)
    )
}

/// The size of a term that the walks do not enter.
#[inline]
fn of_leaf(view: &impl View, term: Term) -> Option<u64> {
    match term.has_node() {
        true => is_atom(term).then_some(1),
        false => Some(view.layout().map_or(1, |layout| layout.size(term))),
    }
}

fn as_tree_on_threads<V: View + Sync>(
    term: TermRef<'_, V>,
    pool: &ThreadPool,
    unread: &AtomicUsize,
    allowance: &mut Allowance<'_>,
) -> Result<Option<u128>, Error> {
    let (mut above, mut parts) = (0, VecDeque::from([term]));
    for _ in 0..PARTS_A_THREAD * pool.current_num_threads() {
        match parts.pop_front() {
            Some(part) if of_leaf(part.view, part.handle()).is_none() => {
                above += 1;
                parts.extend(part.args());
            }
            other => parts.extend(other),
        }
    }
    let (account, watch) = (allowance.to_account(), allowance.watch());
    let walk = |&part| as_tree(part, unread, &mut Allowance::from_account(&account, watch));
    let below: Result<Option<u128>, Error> = pool.install(|| parts.par_iter().map(walk).sum());
    Ok(below?.map(|below| above + below))
}

/// Quicker than remembering nodes. It gives up once all walks together have used up `unread`.
fn as_tree<V: View>(
    term: TermRef<'_, V>,
    unread: &AtomicUsize,
    allowance: &mut Allowance<'_>,
) -> Result<Option<u128>, Error> {
    let (view, root, mut size, mut read) = (term.view, [term.handle()], 0, 0);
    let (mut later, mut args) = (Vec::new(), &root[..]);
    loop {
        let mut next = None;
        for &arg in args.iter().rev() {
            if let Some(leaf) = of_leaf(view, arg) {
                size += u128::from(leaf);
            } else if let Some(to_its_right) = next.replace(arg) {
                allowance.reserve(&mut later, 1)?;
                later.push(to_its_right);
            }
        }
        let Some(node) = next.or_else(|| later.pop()) else {
            return Ok(Some(size));
        };
        args = view.node(node);
        size += 1;
        read += args.len();
        if read >= WORDS_BETWEEN_CHECKS {
            allowance.step(read)?;
            if (unread.try_update(Relaxed, Relaxed, |left| left.checked_sub(read))).is_err() {
                return Ok(None);
            }
            read = 0;
        }
    }
}

/// Counts the paths from the root to each node, parents first, and drops each count once it is
/// passed on. Past `most` it stops with what it has.
fn as_graph<V: View>(
    term: TermRef<'_, V>,
    most: Option<&UBig>,
    allowance: &mut Allowance<'_>,
) -> Result<UBig, Error> {
    let (view, bytes) = (term.view, |count: &UBig| size_of_val(count.as_words()));
    let mut parents_left = parents(term, allowance)?;
    // Of the nodes that some of their parents have reached.
    let mut paths_so_far = FxHashMap::<Term, UBig>::default();
    let (mut size, mut ready) = (UBig::ZERO, VecDeque::from([(term.handle(), UBig::ONE)]));
    allowance.charge(bytes(&UBig::ONE))?;
    while let Some((node, paths)) = ready.pop_front()
        && most.is_none_or(|most| size <= *most)
    {
        let mut own = 1_u128;
        for &arg in view.node(node) {
            allowance.step(paths.as_words().len())?;
            if let Some(leaf) = of_leaf(view, arg) {
                own += u128::from(leaf);
                continue;
            }
            let mut so_far = paths_so_far.remove(&arg).unwrap_or_default();
            allowance.refund(bytes(&so_far));
            so_far += &paths;
            allowance.charge(bytes(&so_far))?;
            let left = parents_left
                .get_mut(&arg)
                .expect("its parents were counted");
            *left -= 1;
            if *left == 0 {
                allowance.reserve(&mut ready, 1)?;
                ready.push_back((arg, so_far));
            } else {
                allowance.reserve(&mut paths_so_far, 1)?;
                paths_so_far.insert(arg, so_far);
            }
        }
        allowance.refund(bytes(&paths));
        size += if own == 1 { paths } else { paths * own };
    }
    Ok(size)
}

/// For each node below the root, how many arguments point at it.
fn parents<V: View>(
    root: TermRef<'_, V>,
    allowance: &mut Allowance<'_>,
) -> Result<FxHashMap<Term, usize>, Error> {
    let (mut parents, mut later) = (FxHashMap::default(), vec![root.handle()]);
    while let Some(node) = later.pop() {
        let args = root.view.node(node);
        allowance.step(args.len())?;
        allowance.reserve(&mut parents, args.len())?;
        allowance.reserve(&mut later, args.len())?;
        for &arg in args
            .iter()
            .filter(|&&arg| of_leaf(root.view, arg).is_none())
        {
            let count = parents.entry(arg).or_insert(0);
            *count += 1;
            if *count == 1 {
                later.push(arg);
            }
        }
    }
    Ok(parents)
}
