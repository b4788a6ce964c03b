//! Which symbol a stopped run was looping in.

use rustc_hash::FxHashMap;
use trs_kernels::Symbol;

use super::{Activation, ObservedRun};

impl ObservedRun<'_> {
    /// The rule of the outermost call that is recursive and still at work. The busiest rules are
    /// seldom the culprit: they are the helpers that it keeps calling.
    pub fn recursing_rule(&self) -> Option<usize> {
        let head = |call: &Activation| self.rulebook.system.rules[call.rule as usize].head();
        let calls = || {
            let all = self.callers.iter().chain([&self.current]);
            all.filter(|call| call.event > self.census.events / 4)
        };
        let mut nesting = FxHashMap::<Symbol, usize>::default();
        for call in calls() {
            *nesting.entry(head(call)).or_default() += 1;
        }
        let is_loop = |call: &Activation| {
            call.rewrites > self.census.rules_fired() as u64
                && self.census.rewrites_of(call.rule) > 1
        };
        let found = calls().find(|call| nesting[&head(call)] > 1 || is_loop(call));
        found.map(|call| call.rule as usize)
    }
}
