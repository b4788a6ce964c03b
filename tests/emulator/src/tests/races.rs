use super::{FIRST_LINE, Kernel, kernel};
use crate::error::Code;

/// Under several seeds, a kernel either races or leaves `expected` in its first word.
#[track_caller]
fn assert_outcome(kernel: Kernel, is_ordered: bool, expected: u64) {
    for seed in 0..4 {
        let kernel = Kernel { seed, ..kernel };
        if is_ordered {
            assert_eq!(kernel.words()[0], expected, "{}", kernel.body);
        } else {
            kernel.assert_fault(Code::LaunchFailed, "in a race");
        }
    }
}

/// One thread in each of several blocks, or each of several warps, runs its own part.
#[track_caller]
fn assert_parts(in_one_block: bool, parts: &[&str], is_ordered: bool) {
    let mut body = "shr.u32 %r7, %t, 5; add.u32 %r7, %r7, %b; mov.u32 %r6, %laneid; setp.ne.u32 %p7, %r6, 0; @%p7 ret;".to_owned();
    for (index, part) in parts.iter().enumerate() {
        body += &format!("{{ setp.ne.u32 %p7, %r7, {index}; @%p7 bra skip; {part} skip: }}");
    }
    let count = parts.len() as u32;
    assert_outcome(
        if in_one_block {
            kernel(1, 32 * count, &body)
        } else {
            kernel(count, 1, &body)
        },
        is_ordered,
        42,
    );
}

const WRITE: &str = "st.u32 [%data+8], 42;";
const READ: &str = "ld.u32 %r1, [%data+8]; st.u32 [%data], %r1;";

/// `read` puts a flag in `%r1`.
fn until(value: u32, read: &str) -> String {
    format!("spin: {read}; setp.ne.u32 %p1, %r1, {value}; @%p1 bra spin;")
}

#[test]
fn passing_a_message_needs_a_release_and_an_acquire() {
    let releases = [
        ("st.release.gpu.u32 [%data+16], 1;", true),
        ("red.release.sys.add.u32 [%data+16], 1;", true),
        ("fence.acq_rel.gpu; st.relaxed.gpu.u32 [%data+16], 1;", true),
        ("membar.gl; atom.exch.b32 %r1, [%data+16], 1;", true),
        ("fence.sc.sys; st.volatile.u32 [%data+16], 1;", true),
        (
            "st.release.gpu.u32 [%data+16], 2; st.relaxed.gpu.u32 [%data+16], 1;",
            true,
        ),
        ("atom.add.u32 %r1, [%data+16], 1;", false),
        ("atom.acquire.gpu.add.u32 %r1, [%data+16], 1;", false),
        (
            "st.relaxed.gpu.u32 [%data+16], 1; fence.acq_rel.gpu;",
            false,
        ),
        ("fence.acq_rel.gpu; st.u32 [%data+16], 1;", false),
        (
            "st.release.gpu.u32 [%data+32], 1; st.relaxed.gpu.u32 [%data+16], 1;",
            false,
        ),
        (
            "fence.acq_rel.gpu; st.u32 [%data+8], 42; st.relaxed.gpu.u32 [%data+16], 1;",
            false,
        ),
    ];
    let acquires = [
        ("ld.acquire.gpu.u32 %r1, [%data+16]", true),
        ("atom.acq_rel.gpu.cas.b32 %r1, [%data+16], 7, 7", true),
        (
            "ld.relaxed.gpu.u32 %r1, [%data+16]; fence.acq_rel.gpu",
            true,
        ),
        ("ld.relaxed.gpu.u32 %r1, [%data+16]", false),
        ("ld.u32 %r1, [%data+16]; fence.acq_rel.gpu", false),
        (
            "ld.relaxed.gpu.u32 %r1, [%data+16]; ld.acquire.gpu.u32 %r2, [%data+24]",
            false,
        ),
    ];
    for (release, releases) in releases {
        for (acquire, acquires) in acquires {
            assert_parts(
                false,
                &[&format!("{WRITE} {release}"), &(until(1, acquire) + READ)],
                releases && acquires,
            );
        }
    }
}

#[test]
fn block_scope_orders_only_within_a_block() {
    for (release, acquire) in [
        ("cta", "cta"),
        ("cta", "gpu"),
        ("gpu", "cta"),
        ("gpu", "gpu"),
    ] {
        let writer = format!("{WRITE} fence.acq_rel.{release}; st.relaxed.gpu.u32 [%data+16], 1;");
        let reader = until(1, "ld.relaxed.gpu.u32 %r1, [%data+16]")
            + &format!("fence.acq_rel.{acquire}; {READ}");
        assert_parts(true, &[&writer, &reader], true);
        assert_parts(
            false,
            &[&writer, &reader],
            (release, acquire) == ("gpu", "gpu"),
        );
    }
}

#[test]
fn a_release_passes_through_updates_but_not_through_stores() {
    for (middle, is_ordered) in [
        ("red.add.u32 [%data+16], 1;", true),
        ("st.relaxed.gpu.u32 [%data+16], 2;", false),
    ] {
        let writer = format!("{WRITE} st.release.gpu.u32 [%data+16], 1;");
        let middle = until(1, "ld.relaxed.gpu.u32 %r1, [%data+16]") + middle;
        let reader = until(2, "ld.relaxed.gpu.u32 %r1, [%data+16]")
            + "ld.acquire.gpu.u32 %r1, [%data+16];"
            + READ;
        // The reader starts to poll only once the middle thread is done, or it could meet the first release.
        let wait = format!("{{ {} }}", until(1, "ld.relaxed.gpu.u32 %r1, [%data+24]"));
        assert_parts(
            false,
            &[
                &writer,
                &(middle + "st.relaxed.gpu.u32 [%data+24], 1;"),
                &(wait + &reader),
            ],
            is_ordered,
        );
    }
}

#[test]
fn order_is_transitive() {
    for (ordering, is_ordered) in [("acquire", true), ("relaxed", false)] {
        let writer = format!("{WRITE} st.release.gpu.u32 [%data+16], 1;");
        let middle = until(1, &format!("ld.{ordering}.gpu.u32 %r1, [%data+16]"))
            + "st.release.gpu.u32 [%data+24], 1;";
        let reader = until(1, "ld.acquire.gpu.u32 %r1, [%data+24]") + READ;
        assert_parts(false, &[&writer, &middle, &reader], is_ordered);
    }
}

#[test]
fn a_reduction_acquires_nothing() {
    for (update, is_ordered) in [("atom.add.u32 %r1,", true), ("red.add.u32", false)] {
        let writer =
            format!("{WRITE} st.release.gpu.u32 [%data+16], 1; st.relaxed.gpu.u32 [%data+24], 1;");
        let reader = until(1, "ld.relaxed.gpu.u32 %r1, [%data+24]")
            + &format!("{update} [%data+16], 1; membar.gl; {READ}");
        assert_parts(false, &[&writer, &reader], is_ordered);
    }
}

#[test]
fn the_last_of_many_threads_to_arrive_may_read_what_all_wrote() {
    for (ordering, is_ordered) in [("acq_rel", true), ("release", false), ("acquire", false)] {
        let body = format!(
            "st.u64 [%mine+16], 1; atom.{ordering}.gpu.add.u32 %r1, [%data+8], 1; setp.ne.u32 %p1, %r1, 2999; @%p1 ret;
            mov.u64 %d2, 0; sum: mad.wide.u32 %d1, %r1, 8, %data; ld.u64 %d1, [%d1+16]; add.u64 %d2, %d2, %d1;
            sub.s32 %r1, %r1, 1; setp.ge.s32 %p1, %r1, 0; @%p1 bra sum; st.u64 [%data], %d2;"
        );
        assert_outcome(kernel(30, 100, &body), is_ordered, 3000);
    }
}

#[test]
fn both_sides_must_be_atomic() {
    for (write, is_atomic_write) in [
        ("st.relaxed.gpu.u32", true),
        ("red.add.u32", true),
        ("st.u32", false),
    ] {
        for (read, is_atomic_read) in [
            ("ld.relaxed.gpu.u32 %r1, [%data]", true),
            ("atom.or.b32 %r1, [%data], 0", true),
            ("ld.u32 %r1, [%data]", false),
        ] {
            assert_parts(
                false,
                &[&format!("{write} [%data], 42;"), &until(42, read)],
                is_atomic_write && is_atomic_read,
            );
        }
    }
}

#[test]
fn barriers_order_those_who_take_part() {
    let read_neighbour = |distance: u32, between: &str| {
        format!(
            "st.u64 [%mine+8], 42; {between} xor.b64 %d1, %mine, {}; ld.u64 %d1, [%d1+8]; st.relaxed.gpu.u64 [%data], %d1;",
            distance * 8
        )
    };
    for (between, distance, is_ordered) in [
        ("", 0, true),
        ("", 1, false),
        ("shfl.sync.idx.b32 %r1, %t, 0, 31, -1;", 1, false),
        ("bar.warp.sync -1;", 1, true),
        ("bar.warp.sync -1;", 32, false),
        (
            "and.b32 %r1, %t, 30; shl.b32 %r1, 3, %r1; bar.warp.sync %r1;",
            1,
            true,
        ),
        (
            "and.b32 %r1, %t, 30; shl.b32 %r1, 3, %r1; bar.warp.sync %r1;",
            2,
            false,
        ),
        ("bar.sync 0;", 32, true),
        ("bar.sync 0;", 64, false),
        ("bar.sync 0; st.u64 [%mine+8], 42;", 1, false),
    ] {
        assert_outcome(
            kernel(2, 64, &read_neighbour(distance, between)),
            is_ordered,
            42,
        );
    }
}

#[test]
fn shared_memory_is_checked_too() {
    for (between, is_ordered) in [("bar.sync 0;", true), ("", false)] {
        let body = format!(
            ".shared .b32 x; st.volatile.shared.u32 [x], 42; {between} ld.shared.u32 %r1, [x]; st.volatile.u32 [%data], %r1;"
        );
        assert_outcome(kernel(3, 32, &body), is_ordered, 42);
    }
}

#[test]
fn neighbouring_bytes_do_not_race() {
    for (load, is_ordered) in [("ld.u8 %r1, [%d1]", true), ("ld.u16 %r1, [%data]", false)] {
        let body = format!("mad.wide.u32 %d1, %t, 1, %data; st.u8 [%d1], 1; {load};");
        assert_outcome(kernel(1, 2, &body), is_ordered, 0x101);
    }
}

#[test]
fn the_end_of_a_launch_orders_everything() {
    let body = "xor.b64 %d1, %mine, 8; ld.global.nc.u32 %r1, [%d1]; add.u32 %r1, %r1, 1; setp.eq.u32 %p1, %t, 0; @%p1 st.u32 [%mine], 5; @!%p1 st.u32 [%data+16], %r1;";
    assert_eq!(kernel(1, 2, body).launch(2).unwrap().0[2], 6);
}

#[test]
fn a_non_coherent_load_may_miss_even_its_own_threads_write() {
    assert_outcome(
        kernel(1, 1, "st.u32 [%data], 1; ld.global.nc.u32 %r1, [%data];"),
        false,
        0,
    );
}

#[test]
fn the_message_names_the_kernel_the_line_both_threads_and_the_address() {
    let body = "setp.eq.u32 %p1, %t, 3; setp.eq.u32 %p2, %t, 5; @%p1 st.u32 [%data+8], 1;\n@%p2 ld.u32 %r1, [%data+8];";
    let message = format!(
        "kernel `test`, PTX line {}: thread 5 of block 0 reads 4 bytes at 0x5000000008 (byte 8 of an allocation of 32768), \
         in a race: thread 3 of block 0 wrote there",
        FIRST_LINE + 1
    );
    kernel(1, 32, body).assert_fault(Code::LaunchFailed, &message);
}

#[test]
fn two_writes_must_be_ordered_or_both_atomic() {
    let (plain, atomic) = ("st.u32 [%data], 42;", "st.relaxed.gpu.u32 [%data], 42;");
    let handed_over = [
        &*format!("{plain} st.release.gpu.u32 [%data+16], 1;"),
        &*(until(1, "ld.acquire.gpu.u32 %r1, [%data+16]") + plain),
    ];
    for (parts, is_ordered) in [
        ([plain, plain], false),
        ([plain, atomic], false),
        ([atomic, atomic], true),
        (handed_over, true),
    ] {
        assert_parts(false, &parts, is_ordered);
    }
    assert_outcome(kernel(1, 2, plain), false, 42);
}
