//! Warp operations and wide accesses as PTX, for both GPU compilers. The published `cuda_std` has
//! no votes, shuffles or vector accesses.

use core::arch::asm;

/// The lanes of a warp.
pub const SIZE: u32 = super::warp::GPU_SIZE;

/// This lane's place in its warp.
#[inline(always)]
pub fn lane() -> u32 {
    let lane;
    // SAFETY: it only reads a special register.
    unsafe { asm!("mov.u32 {}, %laneid;", out(reg32) lane, options(nostack, nomem, pure)) };
    lane
}

/// A barrier, which orders the accesses of the warp's lanes.
#[inline(always)]
pub fn sync() {
    // SAFETY: a barrier touches no memory of its own.
    unsafe { asm!("bar.warp.sync 0xffffffff;", options(nostack)) }
}

/// A bit for each lane that says yes.
#[inline(always)]
pub fn ballot(yes: bool) -> u32 {
    let votes;
    // SAFETY: it touches only registers.
    unsafe {
        asm!(
            "{{ .reg .pred yes; setp.ne.u32 yes, {1}, 0; vote.sync.ballot.b32 {0}, yes, 0xffffffff; }}",
            out(reg32) votes,
            in(reg32) u32::from(yes),
            options(nostack, nomem),
        );
    }
    votes
}

/// The value of the lane `from`.
#[inline(always)]
pub fn shuffle(value: u32, from: u32) -> u32 {
    let other;
    // SAFETY: it touches only registers.
    unsafe {
        asm!(
            "shfl.sync.idx.b32 {}, {}, {}, 31, 0xffffffff;",
            out(reg32) other,
            in(reg32) value,
            in(reg32) from,
            options(nostack, nomem),
        );
    }
    other
}

/// Being pure, two loads of one pair become one.
#[inline(always)]
pub unsafe fn load_pair(address: *mut u64) -> [u64; 2] {
    let (first, second);
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe {
        asm!(
            "ld.global.v2.u64 {{{}, {}}}, [{}];",
            out(reg64) first,
            out(reg64) second,
            in(reg64) address,
            options(nostack, readonly, pure),
        );
    }
    [first, second]
}

#[inline(always)]
pub unsafe fn store_pair(address: *mut u64, [first, second]: [u64; 2]) {
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe {
        asm!(
            "st.global.v2.u64 [{}], {{{}, {}}};",
            in(reg64) address,
            in(reg64) first,
            in(reg64) second,
            options(nostack),
        );
    }
}

#[inline(always)]
pub unsafe fn fetch_or(address: *mut u64, bits: u64) -> u64 {
    let before;
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe {
        asm!(
            "atom.relaxed.gpu.global.or.b64 {}, [{}], {};",
            out(reg64) before,
            in(reg64) address,
            in(reg64) bits,
            options(nostack),
        );
    }
    before
}

#[inline(always)]
pub unsafe fn fetch_max(address: *mut u64, value: u64) -> u64 {
    let before;
    // SAFETY: the caller keeps the rules of `Global`.
    unsafe {
        asm!(
            "atom.relaxed.gpu.global.max.u64 {}, [{}], {};",
            out(reg64) before,
            in(reg64) address,
            in(reg64) value,
            options(nostack),
        );
    }
    before
}
