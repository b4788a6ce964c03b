//! The main loop of the paper's schedule.

mod arrays;
#[cfg(test)]
mod tests;
mod transfer;

use trs_compiler::Program;
use trs_kernels::gpu::paper::{Control, Paper};
use trs_kernels::{Bounds, RuleSet};

use self::arrays::Arrays;
use super::Session;
use crate::{DeviceStats, Error, Interpreter, Snapshot, Watch};

/// The store starts with room for this many slots beyond the input.
const FIRST_ROOM: u32 = 1 << 12;

/// Rewrites a term to its normal form. Under `stress` the store starts full.
///
/// # Safety
/// The session runs the rule functions of `program`, which is plain, and `start` is a term of it.
pub unsafe fn run(
    session: &Session<'_, Paper>,
    program: &Program,
    start: &Snapshot,
    watch: &Watch,
    stress: bool,
) -> Result<(Snapshot, DeviceStats), Error> {
    let room = if stress { 0 } else { FIRST_ROOM };
    let mut run = Run::new(session, program, start, room)?;
    while run.sweep(watch)? {}
    let stats = DeviceStats {
        sweeps: run.sweeps,
        peak_nodes: u64::from(run.arrays.n - 1),
        gpu_rewrites: run.rewrites,
        name: session.device().name().into(),
        real: session.device().is_real(),
        launches: session.launches(),
    };
    Ok((transfer::download(&run.arrays, program)?, stats))
}

struct Run<'a> {
    session: &'a Session<'a, Paper>,
    arrays: Arrays<'a>,
    bounds: Bounds,
    sweeps: u64,
    rewrites: u64,
}

impl<'a> Run<'a> {
    fn new(
        session: &'a Session<'a, Paper>,
        program: &Program,
        start: &Snapshot,
        room: u32,
    ) -> Result<Self, Error> {
        let bounds = Interpreter::new(program).bounds();
        let mut arrays = transfer::upload(session, program, bounds.arity, start, room)?;
        arrays.reset_control(0..0)?;
        Ok(Self {
            session,
            arrays,
            bounds,
            sweeps: 0,
            rewrites: 0,
        })
    }

    /// One round of the main loop. Returns whether another is needed.
    fn sweep(&mut self, watch: &Watch) -> Result<bool, Error> {
        watch.check()?;
        self.arrays.freeze_refcounts()?;
        self.arrays.freeze_nf()?;
        let frozen = self.arrays.store();
        // SAFETY: the store is well formed, its read copies are taken, and the module was made from
        // the program that gave it its arity and its terms.
        unsafe { self.session.launch(Paper::DERIVE, frozen.n, &frozen) }?;
        let report = self.arrays.read_control()?;
        self.sweeps += 1;
        self.rewrites += report.rewrites;
        watch.count(report.rewrites)?;

        let wanted = u64::from(frozen.n) + report.next_fresh;
        self.arrays.n = wanted.min(frozen.capacity.into()) as u32;
        if wanted > frozen.capacity.into() {
            self.make_room(watch)?;
        } else if report.done == 0 {
            self.arrays
                .reset_control(free_list(report, frozen.capacity))?;
            if report.garbage_collecting != 0 {
                // SAFETY: as above. The slots that are new since then are left out.
                unsafe {
                    self.session
                        .launch(Paper::COLLECT_FREE_INDICES, frozen.n, &frozen)
                }?;
            }
        }
        Ok(report.done == 0)
    }

    /// Grows a store that has refused a thread, and collects what such threads left half built:
    /// the next sweep would otherwise rewrite it. That is at most as deep as one step builds.
    fn make_room(&mut self, watch: &Watch) -> Result<(), Error> {
        self.arrays.grow(self.session)?;
        // Nobody is refused while the free list holds a slot.
        self.arrays.reset_control(0..0)?;
        let (store, mut freed) = (self.arrays.store(), 0);
        for _ in 0..self.bounds.nodes {
            watch.check()?;
            self.arrays.freeze_refcounts()?;
            // SAFETY: the store is well formed, and the one read copy that this kernel needs is taken.
            unsafe {
                self.session
                    .launch(Paper::COLLECT_FREE_INDICES, store.n, &store)
            }?;
            let before = std::mem::replace(&mut freed, self.arrays.read_control()?.next_free_end);
            if freed == before {
                break;
            }
        }
        Ok(())
    }
}

/// The positions that the free list holds after a sweep, starting in the first turn of the ring.
fn free_list(report: Control, capacity: u32) -> std::ops::Range<u64> {
    let len = report.next_free_end.saturating_sub(report.next_free_begin);
    let begin = report.next_free_begin % u64::from(capacity);
    begin..begin + len
}
