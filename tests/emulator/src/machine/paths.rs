//! Where the lanes of a warp are, and which of them run next.

use std::cmp::Reverse;
use std::collections::VecDeque;

use crate::registers::Mask;

/// Lanes that are at the same instruction of the same call.
#[derive(Clone, Copy)]
pub struct Path {
    pub frame: u32,
    pub pc: u32,
    pub mask: Mask,
}

impl Path {
    /// The highest runs first: a callee before its caller, and then whoever is furthest behind.
    #[inline(always)]
    fn urgency(self) -> (u32, Reverse<u32>) {
        (self.frame, Reverse(self.pc))
    }

    pub fn next(self) -> Self {
        Self {
            pc: self.pc + 1,
            ..self
        }
    }

    pub fn first_lane(self) -> usize {
        self.mask.trailing_zeros() as usize
    }
}

#[derive(Default)]
pub struct Paths {
    /// By rising urgency.
    ready: Vec<Path>,
    /// Those that spun for so long that they may be waiting for other lanes of this warp.
    yielded: VecDeque<Path>,
    /// Those at an instruction that needs more lanes of this warp, and which lanes it needs.
    pub gathering: Vec<(Path, Mask)>,
    pub at_barrier: Vec<Path>,
}

impl Paths {
    #[inline(always)]
    pub fn add(&mut self, path: Path) {
        if path.mask == 0 {
            return;
        }
        let after = self
            .ready
            .iter()
            .rposition(|other| other.urgency() <= path.urgency());
        match after {
            Some(index) if self.ready[index].urgency() == path.urgency() => {
                self.ready[index].mask |= path.mask
            }
            _ => self.ready.insert(after.map_or(0, |index| index + 1), path),
        }
    }

    pub fn give_way(&mut self, path: Path) {
        self.yielded.push_back(path);
    }

    #[inline(always)]
    pub fn take(&mut self) -> Option<Path> {
        self.ready.pop().or_else(|| self.yielded.pop_front())
    }

    /// The first instruction at which a running path would meet or overtake another.
    #[inline(always)]
    pub fn horizon(&self, frame: u32) -> u32 {
        self.ready
            .last()
            .filter(|next| next.frame == frame)
            .map_or(u32::MAX, |next| next.pc)
    }

    pub fn any_can_run(&self) -> bool {
        !self.ready.is_empty() || !self.yielded.is_empty()
    }

    pub fn deepest_frame(&self) -> u32 {
        let gathering = self.gathering.iter().map(|(path, _)| path);
        let all = self
            .ready
            .last()
            .into_iter()
            .chain(&self.yielded)
            .chain(gathering)
            .chain(&self.at_barrier);
        all.map(|path| path.frame).max().unwrap_or(0)
    }
}
