//! The CPU engine's own mailbox, with threads that use it as `Team::serve` does.
//!
//! Loom tries every interleaving, and every stale value that a relaxed load may give. It fails on
//! an access to a heap that is not ordered after the one before.

#![cfg(test)]

#[path = "../../../host/src/cpu/mailbox.rs"]
mod mailbox;

use std::sync::Arc;

use loom::cell::UnsafeCell;
use loom::sync::Mutex;
use loom::thread;
use mailbox::Mailbox;

struct Task {
    /// Stands for memory that only the thread with the task may touch. It holds the work done.
    heap: UnsafeCell<u32>,
    forks: usize,
    mailbox: Arc<Mailbox<Task>>,
    parent: Option<Arc<Mailbox<Task>>>,
}

impl Task {
    fn new(parent: Option<&mut Self>) -> Self {
        Self {
            heap: UnsafeCell::new(0),
            forks: 0,
            mailbox: Arc::new(Mailbox::new()),
            parent: parent.map(|parent| {
                parent.forks += 1;
                Arc::clone(&parent.mailbox)
            }),
        }
    }

    fn add(&self, work: u32) -> u32 {
        // SAFETY: loom fails the test if another thread could be here too.
        self.heap.with_mut(|done| unsafe {
            *done += work;
            *done
        })
    }
}

/// Does one piece of work, and then serves each task that this wakes. `ends` hears of the root's.
fn serve(task: Task, ends: &Mutex<Vec<u32>>) {
    task.add(1);
    let mut next = Some(task);
    while let Some(mut task) = next.take() {
        for (_, child) in task.mailbox.collect() {
            task.add(child.add(0));
            task.forks -= 1;
        }
        if task.forks > 0 {
            let forks = task.forks;
            next = Arc::clone(&task.mailbox).park(task, forks);
        } else if let Some(parent) = task.parent.take() {
            next = parent.post(0, task);
        } else {
            ends.lock().unwrap().push(task.add(0));
        }
    }
}

/// The root must end once, with the work of all three tasks.
fn check(family: fn() -> [Task; 3]) {
    loom::model(move || {
        let ends = Arc::new(Mutex::new(Vec::new()));
        let [root, others @ ..] = family();
        let threads = others.map(|task| {
            let ends = Arc::clone(&ends);
            thread::spawn(move || serve(task, &ends))
        });
        serve(root, &ends);
        for thread in threads {
            thread.join().unwrap();
        }
        assert_eq!(*ends.lock().unwrap(), [3]);
    });
}

#[test]
fn two_children_come_back_to_a_parent_that_may_have_parked() {
    check(|| {
        let mut root = Task::new(None);
        let (one, other) = (Task::new(Some(&mut root)), Task::new(Some(&mut root)));
        [root, one, other]
    });
}

#[test]
fn a_grandchild_wakes_its_parent_which_wakes_the_root() {
    check(|| {
        let mut root = Task::new(None);
        let mut child = Task::new(Some(&mut root));
        let grandchild = Task::new(Some(&mut child));
        [root, child, grandchild]
    });
}

#[test]
fn a_child_that_is_wanted_back_finds_its_parent_parked() {
    loom::model(|| {
        let mailbox = Arc::new(Mailbox::new());
        let theirs = Arc::clone(&mailbox);
        let parent = thread::spawn(move || theirs.park("parent", 1));
        let is_wanted = mailbox.wants_only_child();
        let woken = mailbox.post(0, "child");
        assert!(!is_wanted || woken.is_some());
        assert_eq!(woken.xor(parent.join().unwrap()), Some("parent"));
    });
}
