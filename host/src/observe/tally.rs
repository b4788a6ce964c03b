//! What the observer has counted.

use std::cmp::Reverse;

use super::timeline::Timeline;

const RECENT: usize = 1024;

pub struct Tally {
    pub rewrites: u64,
    pub by_rule: Vec<u64>,
    pub timeline: Timeline,
    /// A ring of the last rules at work.
    recent: Box<[u32; RECENT]>,
    events: usize,
}

impl Tally {
    pub fn new(rules: usize) -> Self {
        Self {
            rewrites: 0,
            by_rule: vec![0; rules],
            timeline: Timeline::new(),
            recent: Box::new([0; RECENT]),
            events: 0,
        }
    }

    #[inline(always)]
    pub fn fired(&mut self, rule: u32, sweep: u64, added_nodes: i32) {
        self.rewrites += 1;
        self.by_rule[rule as usize] += 1;
        self.timeline.record(sweep, 1, added_nodes.into());
        self.remember(rule);
    }

    /// A rule may loop through its own condition and never fire.
    pub fn tried_condition(&mut self, rule: u32, sweep: u64, added_nodes: u32) {
        self.timeline.record(sweep, 0, added_nodes.into());
        self.remember(rule);
    }

    #[inline(always)]
    fn remember(&mut self, rule: u32) {
        self.events += 1;
        self.recent[self.events % RECENT] = rule;
    }

    pub fn last_rule(&self) -> usize {
        self.recent[self.events % RECENT] as usize
    }

    pub fn recent_rules(&self) -> Vec<usize> {
        let mut counts = vec![0u32; self.by_rule.len()];
        for age in 0..self.events.min(RECENT) {
            counts[self.recent[(self.events - age) % RECENT] as usize] += 1;
        }
        let mut rules: Vec<_> = (0..counts.len()).filter(|&r| counts[r] > 0).collect();
        rules.sort_by_key(|&rule| Reverse(counts[rule]));
        rules
    }
}
