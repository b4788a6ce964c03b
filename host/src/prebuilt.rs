//! Rule functions that were compiled into the running binary.

use trs_compiler::{Fingerprint, Program};
use trs_kernels::RuleSet;
use trs_kernels::cpu::{StepFn, step};
use trs_kernels::gpu::{Kernels, SimFn, simulate};

#[derive(Clone, Copy, Debug)]
pub struct Prebuilt {
    program: Fingerprint,
    pub(crate) step: StepFn,
    pub(crate) words: u32,
    /// The path of a schedule, and its kernels for host threads.
    sim: (&'static str, SimFn),
    /// Empty in a build without a GPU.
    pub(crate) ptx: &'static str,
}

impl Prebuilt {
    /// # Safety
    /// `R` must be what `emit_rust` gives for the program with this fingerprint, and `words`
    /// must be its bound. `K` is the schedule for that program.
    pub const unsafe fn new<R: RuleSet + Default, K: Kernels>(
        program: Fingerprint,
        words: u32,
        ptx: &'static str,
    ) -> Self {
        Self {
            program,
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

    pub(crate) fn find<'a>(among: &'a [Self], program: &Program) -> Option<&'a Self> {
        among.iter().find(|it| it.program == program.fingerprint())
    }
}
