//! A bound on work. Whether patterns cover each other is NP-hard, so an answer cannot be promised.

/// A question was too hard.
#[derive(Debug)]
pub(crate) struct Exhausted;

/// Steps to spend. Each question brings an allowance and may draw on a reserve, so that the total is
/// linear in the input, and one hard question does not starve the later ones.
pub(crate) struct Budget {
    left: usize,
}

impl Budget {
    const RESERVE: usize = 2_000_000;
    const STEPS_PER_NODE: usize = 100;

    pub fn new() -> Self {
        Self {
            left: Self::RESERVE,
        }
    }

    /// Starts a question about patterns of `size` nodes in all.
    pub fn allow(&mut self, size: usize) -> &mut Self {
        self.left = (self.left + size * Self::STEPS_PER_NODE).min(Self::RESERVE + 4 * size);
        self
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.left = self.left.saturating_sub(steps);
        if self.left == 0 {
            Err(Exhausted)
        } else {
            Ok(())
        }
    }
}
