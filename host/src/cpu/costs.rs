//! The rewrites that went into the arguments of waiting calls, for conditions that are shared.
//!
//! A step's rewrites, and those of its arguments, are credited to one word that waits for it: the
//! lowest, which belongs to the call that was deferred last. So the cost of a whole graph of calls
//! arrives with its result, in whatever order and on whatever threads the calls are made.

use std::collections::BTreeMap;

use trs_kernels::Term;

/// By the index of the word. Few words have any at one time.
#[derive(Default)]
pub struct Costs(BTreeMap<usize, u64>);

impl Costs {
    pub fn credit(&mut self, slot: usize, rewrites: u64) {
        if rewrites > 0 {
            let cost = self.0.entry(slot).or_default();
            *cost = cost.saturating_add(rewrites);
        }
    }

    /// Takes the costs of a frame's `args`, which start at `start`, and returns their sum. Each is
    /// added to the tally that follows its argument, if one does.
    pub fn settle(&mut self, start: usize, args: &mut [Term]) -> u64 {
        let mut sum = 0_u64;
        for (slot, cost) in self.0.extract_if(start..start + args.len(), |_, _| true) {
            sum = sum.saturating_add(cost);
            if let Some(next) = args
                .get_mut(slot - start + 1)
                .filter(|next| next.is_tally())
            {
                *next = Term::tally(next.tallied().saturating_add(cost));
            }
        }
        sum
    }

    pub fn iter(&self) -> impl Iterator<Item = (usize, u64)> {
        self.0.iter().map(|(&slot, &cost)| (slot, cost))
    }
}
