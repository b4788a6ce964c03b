//! Conditions that hold or fail only because a term is stuck.

use trs_kernels::Term;
use trs_lang::{Head, Premise, Rule, Tree};

use super::{Activation, ObservedRun};
use crate::observe::firing::Instance;
use crate::observe::rulebook::FrameSlot;
use crate::term::View;

/// Sides that agree for longer than this are let be: the walk does not see what they share.
const PAIRS_EXAMINED: usize = 1 << 14;

/// The sides of a condition differ, but only where one of them is stuck.
#[derive(Clone, Copy)]
pub struct Doubt<'a> {
    pub rule: &'a Rule,
    /// An index into the rule's conditions.
    pub condition: usize,
    pub holds: bool,
    /// How many conditions of other rules this one helps to decide.
    pub open_conditions: usize,
    pub(in crate::observe) stuck: Term,
}

impl<'a> ObservedRun<'a> {
    pub(super) fn examine(
        &self,
        frame: &Activation,
        condition: usize,
        sides: [FrameSlot; 2],
    ) -> Option<Doubt<'a>> {
        let rule = frame.rule as usize;
        let premise = &self.rulebook.core.equations[rule].premises[condition];
        let known = self.substitution(frame, sides[0]);
        let [left, mut right] = sides.map(|slot| {
            Instance::Stored(self.heap.at(self.slots[frame.base + slot as usize].term))
        });
        if let Premise::Matches(_, pattern) = premise {
            right = known.apply(pattern.root());
        }
        Some(Doubt {
            stuck: self.only_difference(left, right)?,
            rule: &self.rulebook.system.rules[rule],
            condition,
            holds: matches!(premise, Premise::Different(..)),
            open_conditions: self.open_conditions,
        })
    }

    /// The first stuck subterm at or above a difference, unless some difference has none.
    fn only_difference(&self, left: Instance<'_>, right: Instance<'_>) -> Option<Term> {
        let stuck = |side: Instance<'_>| match side {
            Instance::Stored(term) if self.rulebook.stuck_heads[term.symbol().index()] => {
                Some(term.handle())
            }
            _ => None,
        };
        let (mut pairs, mut found) = (vec![(left, right, None)], None);
        for _ in 0..PAIRS_EXAMINED {
            let Some((left, right, above)) = pairs.pop() else {
                return found;
            };
            let cause = above.or(stuck(left)).or(stuck(right));
            match (left, right) {
                (Instance::Stored(left), Instance::Stored(right))
                    if left.handle() == right.handle() => {}
                _ if matches!(right.head(), Head::Variable(_)) => {}
                _ if left.head() != right.head() => found = found.or(Some(cause?)),
                _ => {
                    let args = left.args_reversed().zip(right.args_reversed());
                    pairs.extend(args.map(|(left, right)| (left, right, cause)));
                }
            }
        }
        None
    }
}
