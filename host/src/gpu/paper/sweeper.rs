//! The main loop of the paper.

use trs_compiler::Program;
use trs_kernels::gpu::paper::{Control, Paper};
use trs_kernels::{Bounds, RuleSet};

use super::arrays::Arrays;
use super::upload::upload;
use crate::gpu::Session;
use crate::{Error, Interpreter, Snapshot, Watch};

pub struct Sweeper<'a> {
    session: &'a Session<'a, Paper>,
    pub arrays: Arrays<'a>,
    bounds: Bounds,
    pub sweeps: u64,
    pub rewrites: u64,
}

impl<'a> Sweeper<'a> {
    pub fn new(
        session: &'a Session<'a, Paper>,
        program: &Program,
        terms: &[&Snapshot],
        room: u32,
        watch: &Watch,
    ) -> Result<Self, Error> {
        let bounds = Interpreter::new(program).bounds();
        let mut arrays = upload(session, program, bounds.arity, terms, room, watch)?;
        arrays.reset_control(0..0)?;
        Ok(Self {
            session,
            arrays,
            bounds,
            sweeps: 0,
            rewrites: 0,
        })
    }

    /// One round of the main loop. Returns whether another should follow, which it should not once
    /// a call has asked for the host.
    pub fn sweep(&mut self, watch: &Watch) -> Result<bool, Error> {
        self.arrays.freeze_refcounts()?;
        self.arrays.freeze_nf()?;
        let frozen = self.arrays.store();
        // SAFETY: the store is well formed, its read copies are taken, and the module was made from
        // the program that gave it its arity and its terms.
        unsafe { self.session.launch(Paper::DERIVE, frozen.n, &frozen) }?;
        let report = self.arrays.read_control()?;
        self.sweeps += 1;
        self.rewrites += report.rewrites;

        let wanted = u64::from(frozen.n) + report.next_fresh;
        self.arrays.n = wanted.min(frozen.capacity.into()) as u32;
        if report.needs_host != 0 {
            return Ok(false);
        } else if wanted > frozen.capacity.into() {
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

    pub fn rewrites_of_each(&self) -> Result<Vec<u64>, Error> {
        match self.arrays.counts.len() {
            0 => Ok(vec![self.rewrites]),
            terms => self.arrays.counts.read(0..terms),
        }
    }

    /// Grows a store that has refused a thread, and collects what such threads left half built:
    /// the next sweep would otherwise rewrite it. That is at most as deep as one step builds, with
    /// its immediates.
    fn make_room(&mut self, watch: &Watch) -> Result<(), Error> {
        self.arrays.grow(self.session)?;
        // Nobody is refused while the free list holds a slot.
        self.arrays.reset_control(0..0)?;
        let (store, mut freed) = (self.arrays.store(), 0);
        for _ in 0..=self.bounds.nodes {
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
pub fn free_list(report: Control, capacity: u32) -> std::ops::Range<u64> {
    let len = report.next_free_end.saturating_sub(report.next_free_begin);
    let begin = report.next_free_begin % u64::from(capacity);
    begin..begin + len
}
