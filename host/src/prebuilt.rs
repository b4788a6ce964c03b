//! Rule functions that were compiled into the running binary.

use trs_compiler::{Fingerprint, Variant};
use trs_kernels::RuleSet;
use trs_kernels::cpu::{StepFn, step};
use trs_kernels::gpu::{Kernels, SimFn, simulate};

#[derive(Clone, Copy, Debug)]
pub struct Prebuilt {
    rules: Fingerprint,
    variant: Variant,
    pub(crate) step: StepFn,
    pub(crate) words: u32,
    /// The path of a schedule, and its kernels for host threads.
    sim: (&'static str, SimFn),
    /// Empty in a build without a GPU.
    pub(crate) ptx: &'static str,
}

impl Prebuilt {
    /// # Safety
    /// `R` must be what `emit_rust` gives for `variant` of a system whose rules have the
    /// fingerprint `rules`, and `words` must be its bound. `K` is the schedule for that variant.
    pub const unsafe fn new<R: RuleSet + Default, K: Kernels>(
        rules: Fingerprint,
        variant: Variant,
        words: u32,
        ptx: &'static str,
    ) -> Self {
        Self {
            rules,
            variant,
            step: step::<R>,
            words,
            sim: (K::PATH, simulate::<K, R>),
            ptx,
        }
    }

    pub(crate) fn sim<K: Kernels>(&self) -> Option<SimFn> {
        let (schedule, entry) = self.sim;
        (schedule == K::PATH).then_some(entry)
    }

    pub(crate) fn find(among: &[Self], rules: Fingerprint, variant: Variant) -> Option<&Self> {
        among
            .iter()
            .find(|it| it.rules == rules && it.variant == variant)
    }
}
