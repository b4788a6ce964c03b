//! Where forked tasks come back to their parent.
//!
//! No thread ever waits. A parent that cannot go on parks here, and the next child to come back
//! takes it along. The mutex orders all that the two did to their heaps. The flags are only hints,
//! read without the lock at each pause. `tests/loom` checks this under a weak memory model.

#[cfg(loom)]
use loom::sync;
#[cfg(not(loom))]
use std::sync;

use sync::atomic::{AtomicBool, Ordering::Relaxed};
use sync::{Mutex, MutexGuard};

pub struct Mailbox<Task> {
    contents: Mutex<Contents<Task>>,
    has_mail: AtomicBool,
    wants_only_child: AtomicBool,
}

struct Contents<Task> {
    /// Each with the index of its frame.
    children: Vec<(usize, Task)>,
    parked: Option<Task>,
}

impl<Task> Mailbox<Task> {
    pub fn new() -> Self {
        Self {
            contents: Mutex::new(Contents {
                children: Vec::new(),
                parked: None,
            }),
            has_mail: AtomicBool::new(false),
            wants_only_child: AtomicBool::new(false),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Contents<Task>> {
        self.contents.lock().expect("no holder of the lock panics")
    }

    /// Returns the parent if it was parked.
    pub fn post(&self, frame: usize, child: Task) -> Option<Task> {
        let mut contents = self.lock();
        contents.children.push((frame, child));
        self.has_mail.store(true, Relaxed);
        self.wants_only_child.store(false, Relaxed);
        contents.parked.take()
    }

    pub fn collect(&self) -> Vec<(usize, Task)> {
        if !self.has_mail.load(Relaxed) {
            return Vec::new();
        }
        let mut contents = self.lock();
        self.has_mail.store(false, Relaxed);
        std::mem::take(&mut contents.children)
    }

    /// Returns the parent if there is mail for it.
    pub fn park(&self, parent: Task, children: usize) -> Option<Task> {
        let mut contents = self.lock();
        if !contents.children.is_empty() {
            return Some(parent);
        }
        self.wants_only_child.store(children == 1, Relaxed);
        contents.parked = Some(parent);
        None
    }

    /// Whether the parent only waits for one child. The two then do better as one task, whose
    /// garbage can all be collected.
    pub fn wants_only_child(&self) -> bool {
        self.wants_only_child.load(Relaxed)
    }
}
