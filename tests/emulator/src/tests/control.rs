use std::collections::BTreeSet;

use super::{Kernel, kernel};

const ALL: u64 = u32::MAX as u64;

#[test]
fn lanes_meet_again_wherever_the_compiler_put_the_blocks() {
    let body = "setp.lt.u32 %p1, %t, 5; @%p1 bra cold;
        join: activemask.b32 %r1; st.u32 [%mine], %r1; ret;
        cold: bra join;";
    kernel(1, 32, body).assert_each_thread(|_| ALL);
}

#[test]
fn lanes_start_each_turn_of_a_loop_together_and_leave_it_together() {
    let body = "mov.u32 %r1, 0; mov.u32 %r2, -1; setp.lt.u32 %p1, %t, 5;
        turn: activemask.b32 %r3; and.b32 %r2, %r2, %r3; add.u32 %r1, %r1, 1;
        setp.eq.u32 %p2, %r1, 4; @%p2 bra tail; @%p1 bra turn; bra turn;
        tail: add.u32 %r1, %r1, 1; setp.lt.u32 %p2, %r1, %t; @%p2 bra tail;
        activemask.b32 %r3; and.b32 %r2, %r2, %r3; st.u32 [%mine], %r2;";
    kernel(1, 32, body).assert_each_thread(|_| ALL);
}

#[test]
fn a_loop_may_have_two_entries() {
    let body = "mov.u32 %r1, 0; and.b32 %r2, %t, 1; setp.eq.u32 %p1, %r2, 1; @%p1 bra second;
        first: add.u32 %r1, %r1, 10;
        second: add.u32 %r1, %r1, 1; setp.lt.u32 %p1, %r1, 20; @%p1 bra first;
        st.u32 [%mine], %r1;";
    kernel(1, 32, body).assert_each_thread(|thread| 22 + thread % 2);
}

#[test]
fn jump_tables() {
    let body = "rem.u32 %r1, %t, 3; table: .branchtargets a, b, a; brx.idx %r1, table;
        a: st.u32 [%mine], 1; ret;
        b: st.u32 [%mine], 2;";
    kernel(1, 40, body).assert_each_thread(|thread| 1 + thread % 3 % 2);
}

#[test]
fn each_call_has_its_own_registers_and_local_memory() {
    let declarations = ".func (.param .b32 sum) triangle(.param .b32 n) {
        .local .b32 saved; .reg .b32 %n, %s; .reg .pred %z;
        ld.param.b32 %n, [n]; st.local.b32 [saved], %n; mov.b32 %s, 0; setp.eq.u32 %z, %n, 0; sub.u32 %n, %n, 1;
        { .param .b32 a; .param .b32 r; st.param.b32 [a], %n; @!%z call (r), triangle, (a); @!%z ld.param.b32 %s, [r]; }
        ld.local.b32 %n, [saved]; add.u32 %s, %s, %n; st.param.b32 [sum], %s; ret; }";
    let body = "mov.u64 %d1, triangle; shape: .callprototype (.param .b32 _) _ (.param .b32 _);
        .param .b32 a; .param .b32 r; st.param.b32 [a], %t; call (r), %d1, (a), shape; ld.param.b32 %r1, [r]; st.u32 [%mine], %r1;";
    Kernel {
        declarations,
        ..kernel(1, 64, body)
    }
    .assert_each_thread(|n| n * (n + 1) / 2);
}

#[test]
fn shuffles_votes_and_matches() {
    let check = |code: &str, expected: fn(u64) -> u64| {
        kernel(
            1,
            32,
            &format!("setp.lt.u32 %p1, %t, 3; {code}; st.u32 [%mine], %r1;"),
        )
        .assert_each_thread(expected);
    };
    check("shfl.sync.idx.b32 %r1, %t, 7, 31, -1", |_| 7);
    check("shfl.sync.idx.b32 %r1, %t, 1, 0x181f, -1", |lane| {
        lane / 8 * 8 + 1
    });
    check(
        "mov.b32 %r1, %t; shfl.sync.up.b32 %r1, %r1, 2, 0, -1",
        |lane| lane.checked_sub(2).unwrap_or(lane),
    );
    check(
        "shfl.sync.down.b32 %r1|%p2, %t, 2, 31, -1; @!%p2 mov.b32 %r1, 99",
        |lane| if lane < 30 { lane + 2 } else { 99 },
    );
    check("shfl.sync.bfly.b32 %r1, %t, 5, 31, -1", |lane| lane ^ 5);
    check("vote.sync.ballot.b32 %r1, !%p1, -1", |_| ALL - 7);
    check(
        "vote.sync.any.pred %p2, %p1, -1; selp.b32 %r1, 1, 2, %p2",
        |_| 1,
    );
    check(
        "vote.sync.all.pred %p2, %p1, -1; selp.b32 %r1, 1, 2, %p2",
        |_| 2,
    );
    check(
        "vote.sync.uni.pred %p2, %p1, -1; selp.b32 %r1, 1, 2, %p2",
        |_| 2,
    );
    check(
        "shr.u32 %r2, %t, 2; match.any.sync.b32 %r1, %r2, -1",
        |lane| 15 << (lane / 4 * 4),
    );
    check("match.all.sync.b32 %r1, %b, -1", |_| ALL);
    check("bar.red.popc.u32 %r1, 0, %p1", |_| 3);
    check("mov.u32 %r1, %lanemask_le", |lane| (2 << lane) - 1);
}

#[test]
fn a_shuffle_waits_for_members_on_other_paths_but_not_for_those_that_exit() {
    let body = "setp.ge.u32 %p1, %t, 2; @%p1 bra leave; setp.eq.u32 %p1, %t, 0; @%p1 bra other;
        shfl.sync.bfly.b32 %r1, 10, 1, 31, -1; bra done;
        other: shfl.sync.bfly.b32 %r1, 20, 1, 31, -1;
        done: st.u32 [%mine], %r1; leave: ret;";
    assert_eq!(kernel(1, 32, body).words()[..3], [10, 20, 0]);
}

#[test]
fn lanes_of_one_warp_can_share_a_lock() {
    let body = "spin: atom.acquire.gpu.cas.b32 %r1, [%data], 0, 1; setp.ne.u32 %p1, %r1, 0; @%p1 bra spin;
        ld.u32 %r1, [%data+8]; add.u32 %r1, %r1, 1; st.u32 [%data+8], %r1; st.release.gpu.u32 [%data], 0;";
    assert_eq!(kernel(2, 40, body).words()[1], 80);
}

#[test]
fn the_seed_decides_the_order_of_warps() {
    let ticket = kernel(
        4,
        64,
        "atom.add.u32 %r1, [%data+8000], 1; st.u32 [%mine], %r1;",
    );
    let warps = |seed| -> Vec<u64> {
        Kernel { seed, ..ticket }.words()[..256]
            .iter()
            .map(|ticket| ticket / 32)
            .collect()
    };
    assert_eq!(warps(1), warps(1));
    assert_eq!((1..=3).map(warps).collect::<BTreeSet<_>>().len(), 3);
}
