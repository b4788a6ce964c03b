//! Vector clocks, as trees that share what they have in common.

use std::rc::Rc;

const BRANCH_BITS: u32 = 3;
const BRANCHES: usize = 1 << BRANCH_BITS;

/// A time for each thread of a launch, zero where the tree is absent. All clocks of a launch have one depth.
#[derive(Clone, Default)]
pub struct Clock(Option<Rc<Node>>);

#[derive(Clone)]
enum Node {
    Warp([u32; 32]),
    Branch([Clock; BRANCHES]),
}

impl Clock {
    pub fn depth_for(warps: u64) -> u32 {
        warps.next_power_of_two().ilog2().div_ceil(BRANCH_BITS)
    }

    pub fn time(&self, depth: u32, thread: u64) -> u32 {
        match self.0.as_deref() {
            None => 0,
            Some(Node::Warp(times)) => times[thread as usize % 32],
            Some(Node::Branch(branches)) => branches[branch(depth, thread)].time(depth - 1, thread),
        }
    }

    pub fn raise(&mut self, depth: u32, thread: u64, time: u32) {
        if self.time(depth, thread) < time {
            self.set(depth, thread, time);
        }
    }

    fn set(&mut self, depth: u32, thread: u64, time: u32) {
        let empty = || {
            Rc::new(if depth == 0 {
                Node::Warp([0; 32])
            } else {
                Node::Branch(Default::default())
            })
        };
        match Rc::make_mut(self.0.get_or_insert_with(empty)) {
            Node::Warp(times) => times[thread as usize % 32] = time,
            Node::Branch(branches) => branches[branch(depth, thread)].set(depth - 1, thread, time),
        }
    }

    /// Takes the later of each two times, and shares nodes with `other` wherever it can.
    #[inline(always)]
    pub fn join(&mut self, other: &Self) {
        if let Some(joined) = self.joined(other) {
            self.0 = Some(joined);
        }
    }

    /// Nothing, if `other` adds nothing.
    #[inline(always)]
    fn joined(&self, other: &Self) -> Option<Rc<Node>> {
        match (&self.0, other.0.as_ref()?) {
            (None, theirs) => Some(theirs.clone()),
            (Some(ours), theirs) if Rc::ptr_eq(ours, theirs) => None,
            (Some(ours), theirs) => join_nodes(ours, theirs),
        }
    }

    fn address(&self) -> Option<*const Node> {
        self.0.as_ref().map(Rc::as_ptr)
    }
}

fn join_nodes(ours: &Node, theirs: &Rc<Node>) -> Option<Rc<Node>> {
    match (ours, &**theirs) {
        (Node::Warp(a), Node::Warp(b)) => {
            let later = std::array::from_fn(|lane| a[lane].max(b[lane]));
            if later == *b {
                Some(theirs.clone())
            } else {
                (later != *a).then(|| Rc::new(Node::Warp(later)))
            }
        }
        (Node::Branch(a), Node::Branch(b)) => {
            let changes: [Clock; BRANCHES] =
                std::array::from_fn(|index| Clock(a[index].joined(&b[index])));
            let later = |index: usize| {
                if changes[index].0.is_some() {
                    &changes[index]
                } else {
                    &a[index]
                }
            };
            if (0..BRANCHES).all(|index| later(index).address() == b[index].address()) {
                return Some(theirs.clone());
            }
            let has_changed = changes.iter().any(|change| change.0.is_some());
            has_changed.then(|| {
                Rc::new(Node::Branch(std::array::from_fn(|index| {
                    later(index).clone()
                })))
            })
        }
        _ => unreachable!("the clocks of a launch have one depth"),
    }
}

fn branch(depth: u32, thread: u64) -> usize {
    ((thread / 32) >> (BRANCH_BITS * (depth - 1))) as usize % BRANCHES
}
