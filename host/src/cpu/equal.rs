//! Structural equality of two terms in a heap, at any depth.

use rustc_hash::FxHashSet;
use trs_compiler::Program;
use trs_kernels::Term;
use trs_kernels::cpu::{Comparison, address};

/// After this many words, pairs are remembered, so that shared subterms are compared once.
const UNREMEMBERED: u64 = 1 << 16;

/// # Safety
/// `program` is the running [`Program`], and the terms are boxed, alive and have the same head.
pub unsafe extern "C" fn compare(program: *const (), left: Term, right: Term) -> Comparison {
    // SAFETY: the caller's promise.
    let arities = unsafe { &*program.cast::<Program>() }.arities();
    let (mut later, mut seen, mut words) = (Vec::new(), FxHashSet::default(), 0);
    let mut next = Some((left, right));
    while let Some(pair) = next.take().or_else(|| later.pop()) {
        let (arity, waiting) = (arities[pair.0.head().index()], later.len());
        words += arity as u64;
        for index in 0..arity {
            // SAFETY: both nodes have this arity.
            let args = unsafe { (*address(pair.0).add(index), *address(pair.1).add(index)) };
            match args.0.shallow_equal(args.1) {
                Some(true) => {}
                Some(false) => {
                    return Comparison {
                        equal: false,
                        words,
                    };
                }
                None => later.extend(next.replace(args)),
            }
        }
        // Only a pair that branches can make the walk longer than the terms.
        if words > UNREMEMBERED && later.len() > waiting && !seen.insert(pair) {
            later.truncate(waiting);
            next = None;
        }
    }
    Comparison { equal: true, words }
}
