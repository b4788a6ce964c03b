//! Rule functions that were compiled into the running binary.

use trs_kernels::RuleSet;
use trs_kernels::cpu::{StepFn, step};
use trs_lang::{Fingerprint, Variant};

#[derive(Clone, Copy, Debug)]
pub struct Prebuilt {
    rules: Fingerprint,
    variant: Variant,
    pub(crate) step: StepFn,
    pub(crate) words: u32,
}

impl Prebuilt {
    /// # Safety
    /// `R` must be what `emit_rust` gives for `variant` of a system whose rules have the
    /// fingerprint `rules`, and `words` must be its bound.
    pub const unsafe fn new<R: RuleSet + Default>(
        rules: Fingerprint,
        variant: Variant,
        words: u32,
    ) -> Self {
        Self {
            rules,
            variant,
            step: step::<R>,
            words,
        }
    }

    pub(crate) fn find(among: &[Self], rules: Fingerprint, variant: Variant) -> Option<&Self> {
        among
            .iter()
            .find(|it| it.rules == rules && it.variant == variant)
    }
}
