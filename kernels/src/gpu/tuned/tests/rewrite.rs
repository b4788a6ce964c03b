use super::{BUFFER, DOWN, HUGE, LOOP, PAIR, SHARE, Space, TREE, WIDE, number};
use crate::gpu::tuned::{Control, Head, Link, SECOND_SPACE};
use crate::{Symbol, Term};

fn start(symbol: Symbol, n: u64) -> Space {
    let mut space = Space::new(SECOND_SPACE);
    space.ready(symbol, number(n), Link::NONE);
    space
}

fn leaves(space: &Space, term: Term) -> usize {
    match term.has_node() {
        true => space
            .args::<2>(term)
            .map(|arg| leaves(space, arg))
            .iter()
            .sum(),
        false => 1,
    }
}

#[test]
fn one_round_forks_and_links_both_calls_to_their_consumer() {
    let mut space = start(TREE, 3);
    space.rewrite(1, |plan| plan.pieces = 2);
    assert_eq!(space.lists(), [[(TREE, number(2))]; 2]);
    let links = [0, 1].map(|list| Link(space.word(Link(space.roots[list]).frame(), 0)));
    let pair = links[0].frame();
    assert_eq!(
        links,
        [0, 1].map(|argument| Link::new(pair, argument, false, false))
    );
    assert_eq!(space.word(pair, 0), Link::NONE.0);
    assert_eq!(space.word(pair, 1), Head::new(PAIR, 2).waiting(2));
    assert_eq!(
        (space.get(Control::Rewrites), space.get(Control::Rounds)),
        (1, 1)
    );
}

#[test]
fn a_lane_goes_depth_first() {
    let mut space = start(TREE, 9);
    space.rewrite(3, |_| {});
    assert_eq!(space.lists(), [[6, 6, 7, 8].map(|n| (TREE, number(n)))]);
}

#[test]
fn the_last_piece_takes_the_rest_of_a_list() {
    let mut space = start(TREE, 9);
    space.rewrite(3, |plan| plan.pieces = 3);
    assert!(space.lists().iter().map(|list| list.len()).eq([1, 1, 2]));
}

#[test]
fn tail_calls_stay_in_registers() {
    let mut space = start(DOWN, 1000);
    let before = space.words.clone();
    space.rewrite(2000, |_| {});
    assert_eq!(
        (space.result(), space.get(Control::Rewrites)),
        (Some(number(0)), 1001)
    );
    assert!(space.words == before);
}

#[test]
fn a_loop_is_cut_short_and_loses_nothing() {
    let mut space = start(LOOP, 1000);
    space.rewrite(1, |_| {});
    let done = space.get(Control::Rewrites);
    assert!((1..100).contains(&done));
    assert_eq!(space.lists(), [[(LOOP, number(1000 - done))]]);
}

#[test]
fn only_the_last_argument_wakes_a_frame() {
    let mut space = Space::new(0);
    let pair = space.waiting(PAIR, 2, &[]);
    space.ready(DOWN, number(0), Link::new(pair, 1, false, false));
    space.rewrite(9, |_| {});
    assert_eq!((space.result(), space.roots.len()), (None, 0));
    assert_eq!(
        (Head::missing(space.word(pair, 1)), space.word(pair, 3)),
        (1, number(0).0)
    );

    space.ready(TREE, number(1), Link::new(pair, 0, false, false));
    space.rewrite(9, |_| {});
    assert_eq!(
        space
            .args(space.result().unwrap())
            .map(|arg| leaves(&space, arg)),
        [2, 1]
    );
}

#[test]
fn a_shared_call_runs_once_and_reaches_every_consumer() {
    let mut space = start(SHARE, 5);
    space.rewrite(99, |_| {});
    assert_eq!(space.get(Control::Rewrites), 1 + 2 * 6);
    let pairs = space.args::<2>(space.result().unwrap());
    assert_eq!(pairs.map(|pair| space.args(pair)), [[number(0); 2]; 2]);
}

#[test]
fn a_wide_call_survives_being_suspended() {
    let mut space = Space::new(0);
    let wide = space.waiting(WIDE, 1, &[1, 2, 3, 4, 5, 6].map(number));
    space.ready(DOWN, number(0), Link::new(wide, 0, true, false));
    space.rewrite(1, |_| {});
    assert_eq!(space.lists(), [[(WIDE, number(0))]]);
    space.rewrite(1, |_| {});
    assert_eq!(
        space.args(space.result().unwrap()),
        [0, 1, 2, 3, 4, 5, 6].map(number)
    );
}

#[test]
fn a_full_space_stops_the_launch_and_keeps_the_work() {
    let mut space = start(TREE, 6);
    let limit = space.top + 2 * BUFFER - 1;
    space.rewrite(999, |plan| plan.limit = limit);
    let first = space.get(Control::Rewrites);
    assert!(first > 0 && space.result().is_none() && space.top > limit);
    assert!(
        space.words[2 * (limit - space.origin) as usize..]
            .iter()
            .all(|&word| word == 0)
    );

    space.rewrite(999, |_| {});
    assert_eq!(first + space.get(Control::Rewrites), 127);
    assert_eq!(leaves(&space, space.result().unwrap()), 64);
}

#[test]
fn only_a_warp_with_work_to_spare_calls_the_launch_off() {
    for (symbol, rounds) in [(TREE, 4), (DOWN, 10)] {
        let mut space = start(symbol, 9);
        space.rewrite(64, |plan| (plan.poll, plan.idle_warps) = (4, 0));
        assert_eq!(space.get(Control::Rounds), rounds);
    }
}

#[test]
fn any_warp_calls_the_launch_off_once_too_many_are_idle() {
    let mut space = start(DOWN, 9);
    space.rewrite(64, |plan| (plan.poll, plan.most_idle_warps) = (4, 0));
    assert_eq!(space.lists(), [[(DOWN, number(5))]]);
}

#[test]
fn warps_on_many_threads_join_their_results() {
    let mut space = start(TREE, 8);
    space.rewrite(7, |plan| plan.pieces = 8);
    assert_eq!(space.roots.len(), 8);
    space.rewrite(999, |_| {});
    assert_eq!(space.get(Control::Rewrites), 511 - 7);
    assert_eq!(leaves(&space, space.result().unwrap()), 256);
}

#[test]
fn counts_that_wrap_between_warps_are_flagged() {
    let mut space = Space::new(0);
    let pair = space.waiting(PAIR, 2, &[]);
    for argument in 0..2 {
        space.ready(HUGE, number(0), Link::new(pair, argument, false, false));
    }
    space.rewrite(9, |_| {});
    assert_eq!(space.get(Control::Overflow), 1);
}
