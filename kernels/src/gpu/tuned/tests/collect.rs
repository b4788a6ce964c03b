use super::{PAIR, SHARE, Space, TREE, WIDE, global, number};
use crate::Term;
use crate::gpu::tuned::{Control, Link, SECOND_SPACE};

fn list(space: &mut Space, length: u64) -> Term {
    (0..length).fold(number(0), |rest, item| {
        space.node(PAIR, &[number(item), rest])
    })
}

#[test]
fn garbage_stays_behind_and_sharing_is_kept() {
    let mut old = Space::new(0);
    list(&mut old, 10);
    let shared = old.node(WIDE, &[1, 2, 3, 4, 5, 6, 7].map(number));
    let root = old.node(PAIR, &[shared, shared]);
    old.roots.push(root.0);

    let new = old.collected(99);
    assert_eq!(new.top, SECOND_SPACE + 1 + 1 + 4);
    let [left, right] = new.args(Term(new.roots[0]));
    assert_eq!(left, right);
    assert_eq!(new.args(left), [1, 2, 3, 4, 5, 6, 7].map(number));
}

#[test]
fn a_launch_follows_a_long_list_only_so_far() {
    for (chase, cells) in [(0, 1), (20, 11), (999, 100)] {
        let mut old = Space::new(SECOND_SPACE);
        let root = list(&mut old, 100);
        old.roots.push(root.0);
        assert_eq!(old.collected(chase).top, 1 + cells);
    }
}

#[test]
fn a_word_that_is_done_is_left_alone() {
    let mut old = Space::new(0);
    let root = list(&mut old, 5);
    old.roots.push(root.0);
    let mut new = old.collected(99);
    let (before, words) = (new.words.clone(), global(&mut new.words[2..]));
    new.scan(&mut old, words, 10, 3, 99);
    assert!(new.words == before);
}

#[test]
fn a_claimed_node_is_not_waited_for() {
    let mut old = Space::new(0);
    let root = list(&mut old, 1);
    old.roots.push(root.0);
    old.words[2] = Term::marker(0).0;
    let new = old.collected(99);
    assert_eq!((new.get(Control::Retry), new.roots[0]), (1, root.0));
}

#[test]
fn warps_that_meet_at_a_node_copy_it_once() {
    let mut old = Space::new(0);
    let mut words = [list(&mut old, 1).0; 64];
    let mut new = Space::new(SECOND_SPACE);
    for _ in 0..2 {
        new.scan(&mut old, global(&mut words), 64, 8, 0);
    }
    assert_eq!((new.top, new.get(Control::Retry)), (SECOND_SPACE + 2, 0));
    assert_eq!(
        words,
        [Term::boxed(PAIR, u64::from(SECOND_SPACE) + 1).0; 64]
    );
}

#[test]
fn frames_move_with_their_lists_and_consumers() {
    for (symbol, total) in [(TREE, 31), (SHARE, 11)] {
        let mut space = Space::new(0);
        space.ready(symbol, number(4), Link::NONE);
        let mut rewrites = 0;
        while space.result().is_none() {
            let lists = space.lists();
            space = space.collected(999);
            assert!(
                space
                    .lists()
                    .iter()
                    .flatten()
                    .map(|call| call.0)
                    .eq(lists.iter().flatten().map(|call| call.0))
            );
            space.rewrite(1, |_| {});
            rewrites += space.get(Control::Rewrites);
        }
        assert_eq!(rewrites, total);
    }
}
