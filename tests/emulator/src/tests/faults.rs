use super::{FIRST_LINE, Kernel, kernel};
use crate::error::Code;

fn assert_faults(code: Code, message: &str, bodies: &[&str]) {
    for body in bodies {
        kernel(1, 32, body).assert_fault(code, message);
    }
}

#[test]
fn out_of_bounds() {
    assert_faults(
        Code::IllegalAddress,
        "out of bounds",
        &[
            "st.u8 [%fresh+64], 0;",
            "ld.u8 %r1, [%fresh+-1];",
            "ld.u32 %r1, [0];",
            "atom.add.u32 %r1, [%data+32768], 1;",
            ".local .b32 x[3]; st.local.u32 [x+12], 0;",
            ".local .align 8 .b32 x[3]; st.local.u64 [x+8], 0;",
            ".shared .b32 x; st.shared.u32 [x+4], 0;",
            ".local .b32 x; cvta.local.u64 %d1, x; st.global.u32 [%d1], 0;",
            "ld.param.u64 %d1, [fresh+8];",
        ],
    );
    assert_eq!(
        kernel(
            1,
            1,
            "st.u8 [%fresh+63], 5; ld.u8 %r1, [%fresh+63]; st.u32 [%data], %r1;"
        )
        .words()[0],
        5
    );
}

#[test]
fn misaligned() {
    assert_faults(
        Code::MisalignedAddress,
        "misaligned",
        &[
            "ld.u64 %d1, [%data+4];",
            "st.v2.u64 [%mine], {0, 0};",
            "red.add.u32 [%data+2], 1;",
            ".local .b32 x[2]; st.local.u32 [x+1], 0;",
        ],
    );
}

#[test]
fn never_written() {
    assert_faults(
        Code::LaunchFailed,
        "which was never written",
        &[
            "ld.u32 %r1, [%fresh];",
            "red.add.u32 [%fresh], 1;",
            "st.volatile.u8 [%fresh], 1; bar.sync 0; ld.u16 %h1, [%fresh];",
            ".shared .b32 x; ld.shared.u32 %r1, [x];",
        ],
    );
}

#[test]
fn shared_memory_is_not_left_to_the_next_block() {
    let body = ".shared .b32 x; setp.lt.u32 %p1, %b, 2; @%p1 st.volatile.shared.u32 [x], 1; @!%p1 ld.shared.u32 %r1, [x];";
    kernel(3, 1024, body).assert_fault(Code::LaunchFailed, "never written");
}

#[test]
fn unwritten_local_memory_faults_only_when_it_matters() {
    let with_load = |rest| format!(".local .align 8 .b32 x[4]; ld.local.u32 %r1, [x];\n{rest}");
    let message = format!("never written, which it read at PTX line {FIRST_LINE}");
    for rest in [
        "st.u32 [%mine], %r1;",
        "add.u32 %r2, %r1, 1; setp.eq.u32 %p1, %r2, 5; @%p1 ret;",
        "and.b32 %r1, %r1, 7; mad.wide.u32 %d1, %r1, 8, %data; ld.u32 %r2, [%d1];",
        "setp.eq.u32 %p1, %t, 9; selp.b32 %r2, %r1, 3, %p1; st.u32 [%mine], %r2;",
    ] {
        kernel(1, 32, &with_load(rest)).assert_fault(Code::LaunchFailed, &message);
    }
    let copied = "st.local.u32 [x+8], %r1; ld.local.u32 %r2, [x+8]; red.add.u32 [%mine], %r2;";
    kernel(1, 32, &with_load(copied)).assert_fault(Code::LaunchFailed, "never written");
    for rest in [
        "st.local.u32 [x+8], %r1; mov.u32 %r1, 3; st.u32 [%mine], %r1;",
        "setp.eq.u32 %p1, %t, 99; selp.b32 %r2, %r1, 3, %p1; st.u32 [%mine], %r2;",
        "mov.u32 %r2, 3; mov.b64 %d1, {%r2, %r1}; st.u32 [%mine], %d1;",
        "st.local.u32 [x], 3; ld.local.u64 %d1, [x]; st.u32 [%mine], %d1;",
    ] {
        kernel(1, 32, &with_load(rest)).assert_each_thread(|_| 3);
    }
}

#[test]
fn ptx_that_is_not_understood() {
    assert_faults(
        Code::InvalidPtx,
        &format!("PTX line {FIRST_LINE}"),
        &[
            "frobnicate.u32 %r1, %r2;",
            "add.f32 %r1, %r2, %r3;",
            "add.sat.s32 %r1, %r2, %r3;",
            "add.u32 %r1, %r2;",
            "mov.u32 %r8, 0;",
            "bra nowhere;",
            "call missing;",
            "ld.u32 %r1, [%data;",
        ],
    );
}

#[test]
fn other_mistakes() {
    assert_faults(
        Code::LaunchFailed,
        "thread 9 of block 0 traps",
        &["setp.eq.u32 %p1, %t, 9; @%p1 trap;"],
    );
    assert_faults(
        Code::InvalidPc,
        "thread 1 of",
        &["t: .branchtargets a; brx.idx %t, t; a: ret;"],
    );
    assert_faults(
        Code::IllegalInstruction,
        "member mask",
        &["bar.warp.sync 1;"],
    );
    assert_faults(
        Code::InvalidAddressSpace,
        "updates",
        &[".local .b32 x; red.add.u32 [x], 1;"],
    );
    assert_faults(Code::LaunchTimeout, "still running", &["again: bra again;"]);
    assert_faults(
        Code::LaunchTimeout,
        "deadlock",
        &[
            "setp.eq.u32 %p1, %t, 0; @%p1 bar.warp.sync -1; bar.sync 0;",
            "setp.eq.u32 %p1, %t, 0; @%p1 bar.sync 1; bar.sync 0;",
        ],
    );
    let with = |declarations, body| Kernel {
        declarations,
        ..kernel(1, 1, body)
    };
    with(".const .b32 x;", "st.u32 [x], 1;").assert_fault(Code::InvalidAddressSpace, "writes");
    with(".func f() { call f; }", "call f;").assert_fault(Code::HardwareStackError, "overflows");
}

#[test]
fn waiting_for_a_block_that_is_not_resident_never_ends() {
    let wait_for = |block| {
        format!(
            "setp.ne.u32 %p1, %t, 0; @%p1 ret; setp.eq.u32 %p1, %b, {block}; @%p1 st.relaxed.gpu.u32 [%data], 1;
            spin: ld.relaxed.gpu.u32 %r1, [%data]; setp.eq.u32 %p1, %r1, 0; @%p1 bra spin;"
        )
    };
    assert_eq!(kernel(9, 256, &wait_for(7)).words()[0], 1);
    kernel(9, 256, &wait_for(8)).assert_fault(Code::LaunchTimeout, "still running");
}
