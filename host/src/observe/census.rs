//! What the observer has counted.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::timeline::Timeline;

const RECENT: usize = 1024;

/// An *event* is a rewrite or the start of a condition: a rule may loop through its own condition
/// and never fire.
pub struct Census {
    pub rewrites: u64,
    pub events: u64,
    pub timeline: Timeline,
    /// The rewrites of the rules that fired, so that a short run costs nothing for the others.
    by_rule: FxHashMap<u32, u64>,
    /// A ring of the rules of the last events.
    recent: Box<[u32; RECENT]>,
}

impl Census {
    pub fn new() -> Self {
        Self {
            rewrites: 0,
            events: 0,
            timeline: Timeline::new(),
            by_rule: FxHashMap::default(),
            recent: Box::new([0; RECENT]),
        }
    }

    #[inline(always)]
    pub fn fired(&mut self, rule: u32) {
        self.rewrites += 1;
        *self.by_rule.entry(rule).or_default() += 1;
        self.tried(rule);
    }

    #[inline(always)]
    pub fn tried(&mut self, rule: u32) {
        self.events += 1;
        self.recent[self.events as usize % RECENT] = rule;
    }

    pub fn rewrites_of(&self, rule: u32) -> u64 {
        self.by_rule.get(&rule).copied().unwrap_or_default()
    }

    pub fn rules_fired(&self) -> usize {
        self.by_rule.len()
    }

    pub fn rewrites_by_rule(&self) -> Vec<(usize, u64)> {
        busiest_first(&self.by_rule)
    }

    pub fn recent_rules(&self) -> Vec<usize> {
        let mut counts = FxHashMap::default();
        for event in (1..=self.events).rev().take(RECENT) {
            *counts
                .entry(self.recent[event as usize % RECENT])
                .or_default() += 1;
        }
        let rules = busiest_first(&counts).into_iter();
        rules.map(|(rule, _)| rule).collect()
    }
}

fn busiest_first(counts: &FxHashMap<u32, u64>) -> Vec<(usize, u64)> {
    let mut counts: Vec<_> =
        (counts.iter().map(|(&rule, &count)| (rule as usize, count))).collect();
    counts.sort_by_key(|&(rule, count)| (Reverse(count), rule));
    counts
}
