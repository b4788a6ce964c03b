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

    /// Room for a node that points at no young term.
    pub fn allocate(&mut self, memory: &Memory, words: usize) -> Result<*mut Term, Error> {
        let has_room = |last: &Chunk| last.top.wrapping_add(words) <= last.end();
        if !self.open || !self.chunks.last().is_some_and(has_room) {
            self.chunks.push(memory.chunk()?);
            self.open = true;
        }
        let last = self.chunks.last_mut().expect("one is open");
        let node = last.top;
        last.top = node.wrapping_add(words);
        Ok(node)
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
        let (start, length) = (young.start.addr(), young.end.addr() - young.start.addr());
        let is_young = move |node: *mut Term| node.addr().wrapping_sub(start) < length;
        // SAFETY: the caller's promises.
        unsafe { self.copy(context, is_young, holes, roots) }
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
        moves: impl Fn(*mut Term) -> bool + Copy,
        first_hole: usize,
        roots: impl FnOnce(&mut dyn FnMut(&mut Term)),
    ) -> Result<usize, Error> {
        let open = self.chunks.last().filter(|_| self.open);
        let start = open.map_or(Free::NONE, |last| Free {
            top: last.top,
            end: last.end(),
        });
        let mut next_chunk = self.chunks.len();
        let mut evacuator = Evacuator {
            context,
            chunks: &mut self.chunks,
            failure: None,
        };
        let (mut free, mut words) = (start, 0);
        // SAFETY: the roots and holes are valid terms, and so is every word of a chunk up to `free`.
        unsafe {
            roots(&mut |root| free = evacuator.forward(root, free, moves));
            // A copy of its own stays in registers.
            let (mut free, mut scan) = (free, start);
            for &hole in &self.holes[first_hole..] {
                free = evacuator.forward(hole, free, moves);
            }
            loop {
                let first = scan.top;
                while scan.top != free.top && scan.top != scan.end {
                    free = evacuator.forward(scan.top, free, moves);
                    scan.top = scan.top.add(1);
                }
                words += (scan.top.addr() - first.addr()) / size_of::<Term>();
                if scan.top == free.top || evacuator.failure.is_some() {
                    break;
                }
                scan = Free::all_of(&evacuator.chunks[next_chunk]);
                next_chunk += 1;
            }
            self.open = !free.top.is_null();
            if let Some(last) = evacuator.chunks.last_mut().filter(|_| self.open) {
                last.top = free.top;
            }
        }
        self.first_young_hole = self.holes.len();
        evacuator.failure.map_or(Ok(words), Err)
    }
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub memory: &'a Memory,
    pub arities: &'a [usize],
}

/// The rest of a chunk.
#[derive(Clone, Copy)]
struct Free {
    top: *mut Term,
    end: *mut Term,
}

impl Free {
    const NONE: Self = Self {
        top: std::ptr::null_mut(),
        end: std::ptr::null_mut(),
    };

    fn all_of(chunk: &Chunk) -> Self {
        Self {
            top: chunk.first(),
            end: chunk.end(),
        }
    }
}

struct Evacuator<'a> {
    context: Context<'a>,
    chunks: &'a mut Vec<Chunk>,
    /// Once set, terms are left dangling, and the run must end.
    failure: Option<Error>,
}

impl Evacuator<'_> {
    /// Points `slot` at the copy of its node if that `moves`, and returns what is then free.
    ///
    /// # Safety
    /// `slot` holds a valid term, or a frame's header. `free` is the rest of the last chunk.
    #[inline(always)]
    unsafe fn forward(
        &mut self,
        slot: *mut Term,
        mut free: Free,
        moves: impl Fn(*mut Term) -> bool,
    ) -> Free {
        // SAFETY: a boxed term has a node of its arity, unless its first word says where it went.
        unsafe {
            let term = *slot;
            let node = address(term);
            if !term.is_boxed() || !moves(node) {
                return free;
            }
            let first = *node;
            if first.is_marker() {
                *slot = term.with_payload(first.marker_content());
                return free;
            }
            let arity = self.context.arities[term.head().index()];
            if free.top.wrapping_add(arity) > free.end {
                match self.next_chunk(free) {
                    Some(fresh) => free = fresh,
                    None => return free,
                }
            }
            let copy = free.top;
            *copy = first;
            match arity {
                1 => {}
                2 => *copy.add(1) = *node.add(1),
                _ => copy.add(1).copy_from_nonoverlapping(node.add(1), arity - 1),
            }
            *node = Term::marker(payload(copy));
            *slot = term.with_payload(payload(copy));
            Free {
                top: copy.add(arity),
                ..free
            }
        }
    }

    /// # Safety
    /// `free` is the rest of the last chunk. It is filled with immediates, which a scan passes over.
    #[cold]
    #[inline(never)]
    unsafe fn next_chunk(&mut self, free: Free) -> Option<Free> {
        let chunk = (self.context.memory.chunk())
            .map_err(|error| self.failure = Some(error))
            .ok()?;
        let mut word = free.top;
        while word != free.end {
            // SAFETY: the caller's promise.
            unsafe { word.write(Term::HOLE) };
            word = word.wrapping_add(1);
        }
        let fresh = Free::all_of(&chunk);
        self.chunks.push(chunk);
        Some(fresh)
    }
}
