use super::{PROLOGUE_INSTRUCTIONS, kernel};

#[test]
fn instructions_count_once_a_warp_and_span_is_the_busiest() {
    // Thread `t` does `t + 1` turns, so the three warps of a block do 32, 64 and 70.
    let body =
        "mov.u32 %r1, 0; turn: add.u32 %r1, %r1, 1; setp.le.u32 %p1, %r1, %t; @%p1 bra turn; ret;";
    let cost = kernel(50, 70, body).cost();
    let warp = |turns: u64| PROLOGUE_INSTRUCTIONS + 2 + 3 * turns;
    assert_eq!(
        cost.warp_instructions,
        50 * (warp(32) + warp(64) + warp(70))
    );
    assert_eq!((cost.span, cost.traffic.sectors), (warp(70), 0));
}

#[test]
fn a_divided_warp_pays_for_both_sides_and_once_for_the_rest() {
    let body = "setp.lt.u32 %p1, %t, 7; @%p1 bra other; mov.b64 %d1, {%t, %b};
        join: add.cc.u64 %d1, %d1, 1; ret;
        other: mov.u64 %d1, 0; bra join;";
    assert_eq!(
        kernel(1, 32, body).cost().warp_instructions,
        PROLOGUE_INSTRUCTIONS + 7
    );
    assert_eq!(
        kernel(1, 7, body).cost().warp_instructions,
        PROLOGUE_INSTRUCTIONS + 6
    );
}

#[test]
fn sectors() {
    for (body, expected) in [
        ("ld.u64 %d1, [%data];", 1),
        ("ld.u64 %d1, [%mine];", 8),
        ("ld.u64 %d1, [%mine+8];", 9),
        (
            "ld.u8 %r1, [%mine]; st.u8 [%mine], 1; red.add.u32 [%mine], 1;",
            24,
        ),
        (
            "mad.wide.u32 %d1, %t, 64, %data; ld.v2.u64 {%d2, %d3}, [%d1];",
            32,
        ),
        (
            "rem.u32 %r1, %t, 3; mad.wide.u32 %d1, %r1, 512, %data; ld.u32 %r1, [%d1];",
            3,
        ),
        ("setp.lt.u32 %p1, %t, 5; @%p1 st.u64 [%mine], 1;", 2),
        (
            "setp.lt.u32 %p1, %t, 5; selp.b64 %d1, %data, %fresh, %p1; st.relaxed.gpu.u64 [%d1], 1;",
            2,
        ),
        (
            ".local .b32 x; st.local.u32 [x], 1; ld.local.u8 %r1, [x+1];",
            8,
        ),
        (
            ".local .b64 x; mov.u64 %d1, x; cvta.local.u64 %d1, %d1; st.u64 [%d1], 1;",
            8,
        ),
        (
            ".local .b32 x[32]; mov.u64 %d1, x; mad.wide.u32 %d1, %t, 4, %d1; st.local.u32 [%d1], 1;",
            32,
        ),
        (".shared .b32 x; st.volatile.shared.u32 [x], 1;", 0),
    ] {
        assert_eq!(
            kernel(1, 32, body).cost().traffic.sectors,
            expected,
            "{body}"
        );
    }
}

#[test]
fn lane_instructions_count_the_lanes_on_each_side_of_a_branch() {
    let body = "setp.lt.u32 %p1, %t, 7; @%p1 bra join; mov.u64 %d1, 0; join: ret;";
    assert_eq!(
        kernel(1, 32, body).cost().lane_instructions,
        32 * (PROLOGUE_INSTRUCTIONS + 3) + 25
    );
}

#[test]
fn dram_sectors_are_misses_and_dirty_evictions() {
    let load = |offset: u32| format!("ld.u64 %d1, [%mine+{offset}];");
    let store = |offset: u32| format!("st.u64 [%mine+{offset}], 1;");
    for (steps, expected) in [
        (vec![load(0), load(0)], 8),
        (vec![store(0), load(0), store(0)], 0),
        // One sector takes the room of its whole line.
        (
            vec!["mad.wide.u32 %d1, %t, 128, %data; st.u64 [%d1], 1;".into()],
            28,
        ),
        (vec!["st.u32 [%mine], 1;".into(), load(0)], 8),
        (
            vec!["red.add.u64 [%mine], 1;".into(), load(256), load(512)],
            32,
        ),
        (vec![store(0), store(256), store(512)], 8),
        (vec![load(0), load(256), load(512), load(0)], 32),
        // Being used again, the first stays, and the second goes.
        (vec![load(0), load(256), load(0), load(512), load(0)], 24),
        (
            vec![
                ".local .b64 x; st.local.u64 [x], 1;".into(),
                load(0),
                load(256),
            ],
            24,
        ),
    ] {
        let body = steps.concat();
        assert_eq!(
            kernel(1, 32, &body).cost().traffic.dram_sectors,
            expected,
            "{body}"
        );
    }
}
