//! A part of a run that one thread at a time works on.

use std::sync::Arc;

use super::frames::Frames;
use super::heap::Heap;
use super::mailbox::Mailbox;
use super::memory::Memory;
use crate::Error;

pub struct Task {
    pub frames: Frames,
    pub heap: Heap,
    /// The tasks forked from this one that have not come back.
    pub forks: Vec<Fork>,
    /// Where they come back to. There is none until the first fork.
    pub mailbox: Option<Arc<Mailbox<Task>>>,
    /// The parent's mailbox, and the frame that this task stands for there.
    pub parent: Option<(Arc<Mailbox<Task>>, usize)>,
    pub depth: usize,
    /// The budget between attempts to fork. It grows while they do not pay.
    pub heartbeat: usize,
}

pub struct Fork {
    /// The index of its header.
    pub frame: usize,
    /// The chunks of the parent's heap that it may read, and that therefore stay in place.
    pub pinned: usize,
}

impl Task {
    pub fn new(heartbeat: usize) -> Self {
        Self {
            frames: Frames::new(),
            heap: Heap::default(),
            forks: Vec::new(),
            mailbox: None,
            parent: None,
            depth: 0,
            heartbeat,
        }
    }

    pub fn pinned(&self) -> usize {
        self.forks.last().map_or(0, |fork| fork.pinned)
    }

    /// Forgets the fork of the frame at `frame`.
    pub fn end_fork(&mut self, frame: usize) {
        self.forks.retain(|fork| fork.frame != frame);
    }

    /// Takes over the result of a fork, or whatever it has still to do, and its heap.
    pub fn absorb(&mut self, frame: usize, child: Self, memory: &Memory) -> Result<(), Error> {
        let header = self.frames.header(frame).expect("a fork leaves a header");
        self.frames.remove(frame..frame + 1);
        self.heap.absorb(child.heap);
        self.frames.absorb(&child.frames, header.waiters, memory)?;
        child.frames.retire(memory);
        Ok(())
    }
}
