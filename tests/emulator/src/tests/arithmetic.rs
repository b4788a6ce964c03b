use super::{Kernel, kernel};

/// Runs each case on one lane and on all, since those take different code.
fn assert_results(store: &str, cases: &[(&str, u64)]) {
    for &(code, expected) in cases {
        for threads in [1, 32] {
            kernel(1, threads, &format!("{code}; {store}")).assert_each_thread(|_| expected);
        }
    }
}

#[test]
fn words() {
    assert_results(
        "st.u32 [%mine], %r1;",
        &[
            ("sub.s32 %r1, 1, 2", 0xffff_ffff),
            ("mul.hi.s32 %r1, -2, 3", 0xffff_ffff),
            ("mul.hi.u32 %r1, -2, 3", 2),
            ("mul.wide.s16 %r1, -2, 3", 0xffff_fffa),
            ("mad.hi.u32 %r1, 0x80000000, 4, 5", 7),
            ("div.s32 %r1, -7, 2", 0xffff_fffd),
            ("div.u32 %r1, -7, 2", 0x7fff_fffc),
            ("rem.s32 %r1, -7, 2", 0xffff_ffff),
            ("min.s32 %r1, -1, 1", 0xffff_ffff),
            ("min.u32 %r1, -1, 1", 1),
            ("abs.s32 %r1, 0xfffffffb", 5),
            ("shl.b32 %r1, 1, 32", 0),
            ("shr.s32 %r1, 0x80000000, 99", 0xffff_ffff),
            ("add.u32 %r2, 0xffffffff, 3; shr.u32 %r1, %r2, 1", 1),
            ("shf.l.wrap.b32 %r1, 0x80000000, 1, 33", 3),
            ("shf.r.clamp.b32 %r1, 1, 2, 33", 2),
            ("bfe.u32 %r1, 0xabcd, 4, 8", 0xbc),
            ("bfe.s32 %r1, 0xabcd, 4, 8", 0xffff_ffbc),
            ("bfe.s32 %r1, -1, 4, 0", 0),
            ("bfi.b32 %r1, 0x112, 0xffff, 4, 8", 0xf12f),
            ("prmt.b32 %r1, 0x33221180, 0x77665544, 0x8704U", 0xff77_8044),
            ("lop3.b32 %r1, 0xf0, 0xcc, 0xaa, 0x1a", 0x1a),
            ("clz.b32 %r1, 0", 32),
            ("clz.b64 %r1, 1", 63),
            ("popc.b32 %r1, -1", 32),
            ("brev.b32 %r1, 6", 0x6000_0000),
            ("bfind.u32 %r1, 0", 0xffff_ffff),
            ("bfind.s32 %r1, -5", 2),
            ("bfind.shiftamt.u64 %r1, 1", 63),
            ("cvt.s32.s8 %r1, 0x180", 0xffff_ff80),
            ("cvt.u16.s8 %r1, 0x80", 0xff80),
            ("mov.b32 %r1, {0x1111, 0x2222}", 0x2222_1111),
            ("mov.b64 {_, %r1}, 0x500000006", 5),
            (
                "mov.b32 %r1, 1; { .reg .b32 %r1; mov.b32 %r1, 2; } add.u32 %r1, %r1, 010",
                9,
            ),
        ],
    );
}

#[test]
fn double_words() {
    assert_results(
        "st.u64 [%mine], %d1;",
        &[
            ("mul.hi.u64 %d1, -1, -1", u64::MAX - 1),
            ("mul.hi.s64 %d1, -1, -1", 0),
            ("mul.wide.u32 %d1, -1, 2", 0x1_ffff_fffe),
            ("mad.wide.s32 %d1, -1, 2, 5", 3),
            ("div.s64 %d1, 0x8000000000000000, -1", 1 << 63),
            ("max.u64 %d1, -1, 1", u64::MAX),
            ("shr.u64 %d1, -1, 64", 0),
            ("cvt.u64.u32 %d1, -1", 0xffff_ffff),
            ("cvt.u64.s32 %d1, 0xffffffff", u64::MAX),
            ("add.cc.u64 %d2, -1, 1; addc.u64 %d1, 2, 3", 6),
            (
                "add.cc.u32 %r1, -1, 1; addc.cc.u32 %r1, -1, 0; addc.u64 %d1, 0, 0",
                1,
            ),
            ("sub.cc.u64 %d2, 0, 1; subc.u64 %d1, 5, 1", 3),
            (
                "mad.lo.cc.u64 %d2, -1, 1, 1; madc.hi.u64 %d1, -1, 2, 10",
                12,
            ),
            ("st.u8 [%mine], 0x80; ld.s8 %d1, [%mine]", u64::MAX << 7),
            (
                "st.v4.u16 [%mine], {1, 2, 3, 4}; ld.v2.u32 {%r1, %r2}, [%mine]; mov.b64 %d1, {%r2, %r1}",
                0x0002_0001_0004_0003,
            ),
        ],
    );
}

#[test]
fn predicates() {
    assert_results(
        "selp.u32 %r1, 1, 0, %p1; st.u32 [%mine], %r1;",
        &[
            ("setp.lt.s16 %p1, 0x8000, 0", 1),
            ("setp.lt.u64 %p1, -1, 0", 0),
            ("setp.eq.b32 %p1, -1, 0xffffffff", 1),
            ("setp.ge.s32 %p2|%p1, 1, 1", 0),
            ("mov.pred %p2, -1; setp.le.and.u32 %p1, 1, 1, !%p2", 0),
            (
                "mov.pred %p2, 0; not.pred %p3, %p2; xor.pred %p1, %p2, %p3",
                1,
            ),
            ("mov.pred %p1, 1; @!%p1 mov.pred %p1, 0", 1),
            ("isspacep.global %p1, %data", 1),
            ("isspacep.shared %p1, %data", 0),
        ],
    );
}

#[test]
fn atomics_give_the_old_value_and_store_the_new() {
    for (update, operands, new) in [
        ("add.u32", "-1", 5),
        ("and.b32", "3", 2),
        ("or.b32", "3", 7),
        ("xor.b32", "3", 5),
        ("inc.u32", "6", 0),
        ("dec.u32", "4", 4),
        ("min.s32", "-1", 0xffff_ffff),
        ("min.u32", "-1", 6),
        ("max.u32", "9", 9),
        ("exch.b32", "1", 1),
        ("cas.b32", "6, 8", 8),
        ("cas.b32", "5, 8", 6),
    ] {
        let body = format!(
            "st.u32 [%mine], 6; atom.{update} %r1, [%mine], {operands}; st.u32 [%mine+4], %r1;"
        );
        kernel(1, 1, &body).assert_each_thread(|_| 6 << 32 | new);
    }
}

#[test]
fn initialised_variables() {
    let declarations =
        ".const .align 2 .u16 table[4] = {7, 8, 9}; .global .u64 pointer = generic(table)+2;";
    let body = "ld.global.u64 %d1, [pointer]; mad.wide.u32 %d1, %t, 2, %d1; ld.u16 %r1, [%d1];
        ld.const.u16 %r2, [table]; add.u32 %r1, %r1, %r2; st.u32 [%mine], %r1;";
    Kernel {
        declarations,
        ..kernel(1, 3, body)
    }
    .assert_each_thread(|thread| [15, 16, 7][thread as usize]);
}
