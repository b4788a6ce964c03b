//! The schedule of "Term Rewriting on GPUs", section 3: one thread a slot, one rewrite a sweep.
//!
//! No thread reads what another writes in the same launch, but for counters and flags, which are
//! atomic. A thread writes only its own slot and slots that it was given, and it reads other slots
//! only if the read copies, taken before the launch, call them normal forms. So no fence is needed.

mod rewrite;
mod store;
#[cfg(test)]
mod tests;

pub use store::{Control, FREE, Immediate, Slot, Store};

use super::{Kernel, Kernels};
use crate::RuleSet;

/// The kernels of the paper's schedule. They take the rules of a plain program.
///
/// `COMPACT` kernels call one function to make a term, where the others have its code in each place.
pub struct Paper<const COMPACT: bool = false>;

impl Paper {
    pub const DERIVE: Kernel = Kernel(0);
    pub const COLLECT_FREE_INDICES: Kernel = Kernel(1);
}

impl<const COMPACT: bool> Kernels for Paper<COMPACT> {
    const PATH: &str = "gpu::paper::Paper";
    const COMPACT_PATH: &str = "gpu::paper::Paper<true>";
    const NAMES: &[&str] = &["derive", "collect_free_indices"];
    const BLOCK: u32 = 256;
    const GRAIN: u32 = 1 << 15;

    type Params = Store;

    #[inline(always)]
    unsafe fn run<R: RuleSet>(kernel: Kernel, rules: &R, store: &Store, thread: u32) {
        // SAFETY: the caller's promise.
        let slots = unsafe { store.slots(rules.bounds().arity, rules.is_open()) };
        match (kernel, thread < store.n) {
            (Paper::DERIVE, has_slot) => slots.count(match has_slot {
                true => derive::<R, COMPACT>(rules, slots, Slot(thread)),
                false => 0,
            }),
            (_, true) => collect_free_indices(slots, Slot(thread)),
            (_, false) => {}
        }
    }
}

/// Takes one step on the term in `slot`, if it is alive and its arguments are normal forms. Returns
/// the rewrites that it did.
#[inline(always)]
fn derive<R: RuleSet, const COMPACT: bool>(rules: &R, slots: store::Slots<'_>, slot: Slot) -> u32 {
    match slots.refcount_before(slot) {
        FREE => {}
        0 => slots.ask_for_collection(),
        _ if slots.was_normal(slot) => {}
        _ => {
            slots.ask_for_another_sweep();
            if slots.args_were_normal(slot) {
                return rewrite::step::<R, COMPACT>(rules, slots, slot);
            }
        }
    }
    0
}

/// Frees `slot` if nothing referred to it when the sweep began. Its arguments may follow next time.
#[inline(always)]
fn collect_free_indices(slots: store::Slots<'_>, slot: Slot) {
    if slots.refcount_before(slot) == 0 {
        slots.release_args(slot);
        slots.free(slot);
    }
}
