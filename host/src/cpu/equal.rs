//! Equality for rule functions, when handles do not tell.

use trs_kernels::Term;
use trs_kernels::cpu::Comparison;

use super::worker::Job;
use crate::term::{self, View};

/// # Safety
/// `job` is the running [`Job`], and the terms are alive.
pub unsafe extern "C" fn compare(job: *const (), left: Term, right: Term) -> Comparison {
    // SAFETY: the caller's promises.
    let (job, heap) = unsafe {
        let job = &*job.cast::<Job<'_>>();
        (job, job.view())
    };
    let (equal, words) =
        job.within_step(|allowance| term::equal(heap.at(left), heap.at(right), allowance));
    Comparison {
        equal: equal.unwrap_or(false),
        words,
    }
}
