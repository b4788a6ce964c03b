//! The buffers behind the kernels' [`Store`], and their growth.

use std::ops::Range;

use trs_kernels::gpu::paper::{Control, Paper, Store};

use crate::gpu::{Buffer, Session, Word};
use crate::{Error, Limit};

// SAFETY: five integers of eight bytes and two of four, in `repr(C)`.
unsafe impl Word for Control {}

pub struct Arrays<'a> {
    /// The slots below this have been written.
    pub n: u32,
    pub arity: usize,
    /// The slot of each term, in rising order.
    pub roots: Vec<usize>,
    pub heads: Buffer<'a, u32>,
    pub args: Buffer<'a, u32>,
    pub nf: Buffer<'a, u8>,
    pub refcounts: Buffer<'a, u32>,
    pub args_checked: Buffer<'a, u32>,
    pub free_indices: Buffer<'a, u32>,
    /// These two are empty if there is one term.
    pub owners: Buffer<'a, u32>,
    pub counts: Buffer<'a, u64>,
    nf_read: Buffer<'a, u8>,
    refcounts_read: Buffer<'a, u32>,
    control: Buffer<'a, Control>,
}

impl<'a> Arrays<'a> {
    /// Arrays for `n` slots, yet to be written, and for up to `room` more.
    pub fn new(
        session: &'a Session<'a, Paper>,
        arity: usize,
        n: usize,
        roots: Vec<usize>,
        room: u32,
    ) -> Result<Self, Error> {
        let control = session.allocate(1)?;
        let has_owners = roots.len() > 1;
        let mut counts = session.allocate(if has_owners { roots.len() } else { 0 })?;
        counts.fill(0..counts.len(), 0)?;
        let affordable = session.free_memory()? / slot_bytes(arity, has_owners);
        let capacity = n + (room as usize).min(affordable.saturating_sub(n) / 2);
        if capacity > max_slots(arity) {
            return Err(Error::Limit(Limit::DeviceMemory));
        }
        Ok(Self {
            n: n as u32,
            arity,
            roots,
            counts,
            owners: session.allocate(if has_owners { capacity } else { 0 })?,
            heads: session.allocate(capacity)?,
            args: session.allocate(capacity * arity)?,
            nf: session.allocate(capacity)?,
            refcounts: session.allocate(capacity)?,
            args_checked: session.allocate(capacity)?,
            free_indices: session.allocate(capacity)?,
            nf_read: session.allocate(capacity)?,
            refcounts_read: session.allocate(capacity)?,
            control,
        })
    }

    pub fn store(&self) -> Store {
        Store {
            heads: self.heads.global(),
            args: self.args.global(),
            nf: self.nf.global(),
            nf_read: self.nf_read.global(),
            refcounts: self.refcounts.global(),
            refcounts_read: self.refcounts_read.global(),
            args_checked: self.args_checked.global(),
            free_indices: self.free_indices.global(),
            owners: self.owners.global(),
            counts: self.counts.global(),
            control: self.control.global(),
            n: self.n,
            capacity: self.heads.len() as u32,
        }
    }

    /// Where in `args` the written part of the array for one argument position is.
    pub fn args_at(&self, index: usize) -> Range<usize> {
        let start = index * self.heads.len();
        start..start + self.n as usize
    }

    pub fn freeze_refcounts(&mut self) -> Result<(), Error> {
        self.refcounts_read
            .copy_from(0, &self.refcounts, 0..self.n as usize)
    }

    pub fn freeze_nf(&mut self) -> Result<(), Error> {
        self.nf_read.copy_from(0, &self.nf, 0..self.n as usize)
    }

    /// Waits for the kernels.
    pub fn read_control(&self) -> Result<Control, Error> {
        let mut control = [Control::default()];
        self.control.read_into(0, &mut control)?;
        Ok(control[0])
    }

    /// Readies the counters and flags for a sweep.
    pub fn reset_control(&mut self, free_list: Range<u64>) -> Result<(), Error> {
        let control = Control {
            next_free_begin: free_list.start,
            next_free_end: free_list.end,
            done: 1,
            ..Control::default()
        };
        self.control.write(0, &[control])
    }

    /// Doubles the capacity, or takes what memory there is. The free list and the read copies are lost.
    pub fn grow(&mut self, session: &'a Session<'a, Paper>) -> Result<(), Error> {
        let (old, n) = (self.heads.len(), self.n as usize);
        // The arrays move one by one, so only the largest is ever held twice.
        let held_twice = size_of::<u32>() * self.arity.max(1);
        let bytes = slot_bytes(self.arity, !self.owners.is_empty());
        let free = session.free_memory()?.saturating_sub(old * held_twice);
        // An eighth is left for the driver's rounding. If that leaves too little to be worth a
        // move, the allocation below fails, and so names the limit that is in the way.
        let least = old.div_ceil(16);
        let wanted = (free / bytes / 8 * 7).clamp(least, old);
        // A move cannot stop half way, so the device first shows what it really grants.
        let needs = |extra: usize| old * held_twice + extra * bytes;
        let granted = session.allocate_at_most::<u8>(needs(least), needs(wanted))?;
        let extra = (granted.len() - needs(0)) / bytes;
        drop(granted);
        let capacity = (old + extra).min(max_slots(self.arity));
        if capacity == old {
            return Err(Error::Limit(Limit::DeviceMemory));
        }

        let mut args = session.allocate(capacity * self.arity)?;
        for index in 0..self.arity {
            args.copy_from(index * capacity, &self.args, self.args_at(index))?;
        }
        self.args = args;
        self.heads.grow(capacity, n)?;
        self.nf.grow(capacity, n)?;
        self.refcounts.grow(capacity, n)?;
        self.args_checked.grow(capacity, n)?;
        if !self.owners.is_empty() {
            self.owners.grow(capacity, n)?;
        }
        self.free_indices.grow(capacity, 0)?;
        self.nf_read.grow(capacity, 0)?;
        self.refcounts_read.grow(capacity, 0)
    }
}

fn slot_bytes(arity: usize, has_owner: bool) -> usize {
    (5 + arity + usize::from(has_owner)) * size_of::<u32>() + 2 * size_of::<u8>()
}

/// So many that an index fits 32 bits, and a count of references stays below `FREE` even if every
/// argument of every term is the same.
fn max_slots(arity: usize) -> usize {
    (u32::MAX as usize - 1) / arity.max(1)
}
