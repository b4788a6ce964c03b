//! Size and equality, in time that follows the shared graph rather than the tree.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_bigint::BigUint;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::Term;

use super::{Node, NormalForm};

/// A walk that has read this many times the stored words is going round shared subterms.
const REREADS: usize = 4;
const WORDS_BETWEEN_CHECKS: usize = 1 << 12;
/// A result this large is measured by the threads that made it.
const SHARED_OUT_WORDS: usize = 1 << 18;
const PARTS_A_THREAD: usize = 64;

impl NormalForm {
    /// The number of symbols in the term as a tree.
    pub fn size(&self) -> BigUint {
        self.size_as_tree()
            .map_or_else(|| self.size_as_graph(), BigUint::from)
    }

    /// Quicker than remembering each node's size, unless there is much sharing.
    fn size_as_tree(&self) -> Option<u128> {
        let allowed = AtomicUsize::new(REREADS * self.words());
        let Some(pool) = self.pool().filter(|_| self.words() >= SHARED_OUT_WORDS) else {
            return self.walk(self.root, &allowed);
        };
        let (mut above, mut parts) = (0, VecDeque::from([self.root]));
        for _ in 0..PARTS_A_THREAD * pool.current_num_threads() {
            match parts.pop_front() {
                Some(term) if term.has_node() => {
                    above += 1;
                    parts.extend(self.args(term));
                }
                other => parts.extend(other),
            }
        }
        let sizes = parts.par_iter().map(|&part| self.walk(part, &allowed));
        Some(above + pool.install(|| sizes.sum::<Option<u128>>())?)
    }

    /// The size of a subterm, unless all walks together read more words than are `allowed`.
    fn walk(&self, term: Term, allowed: &AtomicUsize) -> Option<u128> {
        let (layout, mut size, mut read) = (self.program.layout(), 0, 0);
        let (mut stack, mut args) = (Vec::new(), std::slice::from_ref(&term));
        loop {
            let mut next = None;
            for &arg in args.iter().rev() {
                if !arg.has_node() {
                    size += u128::from(layout.size(arg));
                } else if let Some(later) = next.replace(arg) {
                    stack.push(later);
                }
            }
            let Some(node) = next.or_else(|| stack.pop()) else {
                return Some(size);
            };
            args = self.args(node);
            size += 1;
            read += args.len();
            if read >= WORDS_BETWEEN_CHECKS {
                let take = |left: usize| left.checked_sub(read);
                allowed.try_update(Relaxed, Relaxed, take).ok()?;
                read = 0;
            }
        }
    }

    fn size_as_graph(&self) -> BigUint {
        let mut sizes = FxHashMap::<Term, BigUint>::default();
        let mut stack = vec![self.root];
        while let Some(&node) = stack.last() {
            let (args, height) = (self.args(node), stack.len());
            stack.extend(
                args.iter()
                    .filter(|arg| arg.has_node() && !sizes.contains_key(arg)),
            );
            if stack.len() == height {
                let mut size = BigUint::from(1_u8);
                for arg in args {
                    match sizes.get(arg) {
                        Some(known) => size += known,
                        None => size += self.program.layout().size(*arg),
                    }
                }
                sizes.insert(node, size);
                stack.pop();
            }
        }
        sizes
            .remove(&self.root)
            .expect("the root was measured last")
    }
}

/// The two must be of one system, but may come from different programs.
impl PartialEq for NormalForm {
    fn eq(&self, other: &Self) -> bool {
        let same_packing = self.program.variant() == other.program.variant();
        let mut unremembered = REREADS * (self.words() + other.words());
        let mut seen = FxHashSet::default();
        let mut pairs = vec![(self.root, other.root)];
        while let Some(pair) = pairs.pop() {
            let (left, right) = (
                Node {
                    whole: self,
                    term: pair.0,
                },
                Node {
                    whole: other,
                    term: pair.1,
                },
            );
            if left.symbol() != right.symbol() {
                return false;
            }
            unremembered = unremembered.saturating_sub(1);
            let identical = same_packing && !pair.0.has_node() && pair.0 == pair.1;
            if !identical && (unremembered > 0 || seen.insert(pair)) {
                pairs.extend(
                    (0..left.arity()).map(|index| (left.arg(index).term, right.arg(index).term)),
                );
            }
        }
        true
    }
}
