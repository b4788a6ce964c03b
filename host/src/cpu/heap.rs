//! A task's old terms, and the copying collector that fills and compacts them.
//!
//! Every word of a node is a handle, so nodes need no header and copies are scanned word by word.
//! A node points only at older ones, but for holes that were filled late, which are listed.

use std::ops::Range;

use trs_kernels::Term;
use trs_kernels::cpu::{address, payload};

use super::memory::{Chunk, Memory};
use crate::Error;

#[derive(Default)]
pub struct Heap {
    chunks: Vec<Chunk>,
    /// Whether the last chunk takes more nodes.
    open: bool,
    /// The chunks that the last compaction left.
    pub survivors: usize,
    holes: Vec<*mut Term>,
    /// The holes from here on may point into the nursery.
    first_young_hole: usize,
}

// SAFETY: the holes are in the heap's own chunks.
unsafe impl Send for Heap {}

impl Heap {
    pub fn chunks(&self) -> usize {
        self.chunks.len()
    }

    pub fn note_hole(&mut self, hole: *mut Term) {
        self.holes.push(hole);
    }

    /// Ends the last chunk, so that the chunks so far never point into later ones.
    pub fn seal(&mut self) {
        self.open = false;
    }

    /// Takes over a heap that has no young holes.
    pub fn absorb(&mut self, other: Self) {
        let last = self.chunks.pop_if(|_| self.open);
        self.chunks.extend(other.chunks.into_iter().chain(last));
        self.holes.extend(other.holes);
        self.survivors += other.survivors;
    }

    /// Copies in what `roots` reach in `young`, and returns its size in words.
    ///
    /// # Safety
    /// `roots` visits only valid terms. Afterwards `young` holds forwarding markers, and is good
    /// for nothing but more promotions.
    pub unsafe fn promote(
        &mut self,
        context: Context<'_>,
        young: Range<*mut Term>,
        roots: impl FnOnce(&mut dyn FnMut(&mut Term)),
    ) -> Result<usize, Error> {
        let holes = self.first_young_hole;
        // SAFETY: the caller's promises.
        unsafe { self.copy(context, |node| young.contains(&node), holes, roots) }
    }

    /// Frees what `roots` do not reach in all chunks but the first `pinned`.
    ///
    /// # Safety
    /// `roots` visits every term that will be used again, and none is young. No other task can
    /// reach past the pinned chunks, the last of which was sealed.
    pub unsafe fn compact(
        &mut self,
        context: Context<'_>,
        pinned: usize,
        roots: impl FnOnce(&mut dyn FnMut(&mut Term)),
    ) -> Result<(), Error> {
        let mut old = self.chunks.split_off(pinned);
        old.iter_mut().for_each(Chunk::condemn);
        self.seal();
        // SAFETY: every node is in a chunk, and those of other tasks are pinned for this one.
        unsafe {
            self.holes.retain(|&hole| !Chunk::is_condemned(hole));
            self.copy(context, |node| Chunk::is_condemned(node), 0, roots)?;
        }
        context.memory.release(old);
        self.survivors = self.chunks.len();
        Ok(())
    }

    /// Cheney's algorithm.
    unsafe fn copy(
        &mut self,
        context: Context<'_>,
        moves: impl Fn(*mut Term) -> bool,
        first_hole: usize,
        roots: impl FnOnce(&mut dyn FnMut(&mut Term)),
    ) -> Result<usize, Error> {
        let (mut chunk, (top, end)) = match self.chunks.last().filter(|_| self.open) {
            Some(last) => (self.chunks.len() - 1, (last.top, last.end())),
            None => (
                self.chunks.len(),
                (std::ptr::null_mut(), std::ptr::null_mut()),
            ),
        };
        let mut scan = top;
        let mut copier = Copier {
            context,
            chunks: &mut self.chunks,
            top,
            end,
            failure: None,
            moves,
        };
        // SAFETY: the roots and holes are valid terms, and so is every word of their nodes.
        let words = unsafe {
            roots(&mut |root| copier.forward(root));
            self.holes[first_hole..]
                .iter()
                .for_each(|&hole| copier.forward(hole));
            let mut words = 0;
            while chunk < copier.chunks.len() && copier.failure.is_none() {
                scan = if scan.is_null() {
                    copier.chunks[chunk].first()
                } else {
                    scan
                };
                let stop = if chunk + 1 == copier.chunks.len() {
                    copier.top
                } else {
                    copier.chunks[chunk].top
                };
                if scan == stop {
                    (chunk, scan) = (chunk + 1, std::ptr::null_mut());
                    continue;
                }
                words += stop.offset_from_unsigned(scan);
                while scan < stop {
                    copier.forward(scan);
                    scan = scan.add(1);
                }
            }
            words
        };
        copier.record_top();
        self.open = !copier.top.is_null();
        self.first_young_hole = self.holes.len();
        copier.failure.map_or(Ok(words), Err)
    }
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub memory: &'a Memory,
    pub arities: &'a [usize],
}

struct Copier<'a, F> {
    context: Context<'a>,
    chunks: &'a mut Vec<Chunk>,
    /// The free part of the last chunk, or null.
    top: *mut Term,
    end: *mut Term,
    /// Once set, terms are left dangling, and the run must end.
    failure: Option<Error>,
    moves: F,
}

impl<F: Fn(*mut Term) -> bool> Copier<'_, F> {
    /// # Safety
    /// `slot` holds a valid term, or a frame's header.
    #[inline(always)]
    unsafe fn forward(&mut self, slot: *mut Term) {
        // SAFETY: a boxed term has a node of its arity, unless its first word says where it went.
        unsafe {
            let term = *slot;
            let node = address(term);
            if !term.is_boxed() || !(self.moves)(node) {
                return;
            }
            let first = *node;
            if first.is_marker() {
                *slot = term.with_payload(first.marker_content());
                return;
            }
            let arity = self.context.arities[term.head().index()];
            if self.top.wrapping_add(arity) > self.end && !self.next_chunk() {
                return;
            }
            let copy = self.top;
            self.top = copy.add(arity);
            *copy = first;
            match arity {
                1 => {}
                2 => *copy.add(1) = *node.add(1),
                _ => copy.add(1).copy_from_nonoverlapping(node.add(1), arity - 1),
            }
            *node = Term::marker(payload(copy));
            *slot = term.with_payload(payload(copy));
        }
    }

    #[cold]
    fn next_chunk(&mut self) -> bool {
        self.record_top();
        match self.context.memory.chunk() {
            Ok(chunk) => {
                (self.top, self.end) = (chunk.first(), chunk.end());
                self.chunks.push(chunk);
            }
            Err(error) => self.failure = Some(error),
        }
        self.failure.is_none()
    }

    fn record_top(&mut self) {
        if let Some(last) = self.chunks.last_mut().filter(|_| !self.top.is_null()) {
            last.top = self.top;
        }
    }
}
