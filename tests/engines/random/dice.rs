//! Random choices.

use std::cell::RefCell;
use std::ops::RangeInclusive;

use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

pub struct Dice(RefCell<TestRng>);

impl Dice {
    pub fn new(rng: TestRng) -> Self {
        Self(RefCell::new(rng))
    }

    pub fn roll(&self, range: RangeInclusive<usize>) -> usize {
        let throw = usize::try_from(self.0.borrow_mut().next_u32()).unwrap();
        range.start() + throw % (range.end() - range.start() + 1)
    }

    pub fn percent(&self, chance: usize) -> bool {
        self.roll(0..=99) < chance
    }

    pub fn pick<T>(&self, items: impl IntoIterator<Item = T>) -> Option<T> {
        let mut items: Vec<T> = items.into_iter().collect();
        let last = items.len().checked_sub(1)?;
        Some(items.swap_remove(self.roll(0..=last)))
    }

    pub fn shuffle<T>(&self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.roll(0..=last));
        }
    }
}
