//! The memory of one run: its limit, and the chunks that old terms live in.

use std::ptr::NonNull;
use std::sync::Mutex;

use memmap2::MmapMut;
use trs_kernels::Term;

use crate::term::MemoryAccount;
use crate::{Error, Limit};

pub const CHUNK_BYTES: usize = 1 << 16;
pub const CHUNK_WORDS: usize = CHUNK_BYTES / size_of::<Term>();
pub const HUGE_PAGE: usize = 2 << 20;
const LARGEST_REGION: usize = 64 << 20;
pub const FULL: Error = Error::Limit(Limit::Memory);

/// Zeroed memory, aligned to a chunk, whose pages cost nothing until they are touched.
pub struct Region {
    _map: MmapMut,
    start: NonNull<Term>,
    pub words: usize,
}

// SAFETY: a region is plain memory that it owns.
unsafe impl Send for Region {}

impl Region {
    /// The first `small_start` bytes are kept in small pages, of which a short run clears few.
    pub fn new(words: usize, small_start: usize) -> Result<Self, Error> {
        let bytes = words * size_of::<Term>();
        let alignment = if bytes >= HUGE_PAGE {
            HUGE_PAGE
        } else {
            CHUNK_BYTES
        };
        let mut map = MmapMut::map_anon(bytes + alignment).map_err(|_| FULL)?;
        if alignment == HUGE_PAGE {
            // Page faults cost as much as rewriting does. Without huge pages it is only slower.
            let skipped = (map.as_ptr().align_offset(alignment) + small_start).min(map.len());
            trs_os::memory::prefer_huge_pages(&mut map[skipped..]);
        }
        // A handle has room for 48 bits of address.
        if map.as_ptr_range().end.addr() as u64 >> 48 != 0 {
            return Err(FULL);
        }
        let padding = map.as_ptr().align_offset(alignment);
        let start = NonNull::from(&mut map[padding..]).cast();
        Ok(Self {
            _map: map,
            start,
            words,
        })
    }

    pub fn start(&self) -> *mut Term {
        self.start.as_ptr()
    }
}

/// An aligned block whose first word says whether a collection is emptying it. The rest is nodes.
pub struct Chunk {
    header: NonNull<Term>,
    /// The end of its nodes, for as long as it takes more.
    pub top: *mut Term,
}

// SAFETY: a chunk has one owner, who alone writes to it.
unsafe impl Send for Chunk {}

const CONDEMNED: Term = Term(1);

impl Chunk {
    fn emptied(header: NonNull<Term>) -> Self {
        // SAFETY: the chunk is mapped and has no other owner.
        unsafe { header.write(Term(0)) };
        Self {
            header,
            top: header.as_ptr().wrapping_add(1),
        }
    }

    pub fn first(&self) -> *mut Term {
        self.header.as_ptr().wrapping_add(1)
    }

    pub fn end(&self) -> *mut Term {
        self.header.as_ptr().wrapping_add(CHUNK_WORDS)
    }

    pub fn condemn(&mut self) {
        // SAFETY: the chunk is mapped, and is its owner's to write.
        unsafe { self.header.write(CONDEMNED) };
    }

    /// # Safety
    /// `word` is in a chunk that no other thread is condemning.
    #[inline]
    pub unsafe fn is_condemned(word: *mut Term) -> bool {
        // SAFETY: chunks are aligned to their size.
        unsafe { word.map_addr(|address| address & !(CHUNK_BYTES - 1)).read() == CONDEMNED }
    }
}

/// Chunks stay mapped for as long as this lives, whatever becomes of their owners.
pub struct Memory {
    pub account: MemoryAccount,
    pool: Mutex<Pool>,
}

#[derive(Default)]
struct Pool {
    regions: Vec<Region>,
    /// The words of the last region that have been handed out.
    carved: usize,
    free: Vec<Chunk>,
}

impl Memory {
    pub fn new(limit: usize) -> Self {
        Self {
            account: MemoryAccount::new(limit),
            pool: Mutex::default(),
        }
    }

    pub fn chunk(&self) -> Result<Chunk, Error> {
        let header = self
            .pool
            .lock()
            .expect("no holder of the lock panics")
            .take(self)?;
        // The first touch may be a page fault, so it is made outside the lock.
        Ok(Chunk::emptied(header))
    }

    pub fn release(&self, chunks: Vec<Chunk>) {
        self.pool
            .lock()
            .expect("no holder of the lock panics")
            .free
            .extend(chunks);
    }
}

impl Pool {
    fn take(&mut self, memory: &Memory) -> Result<NonNull<Term>, Error> {
        if let Some(chunk) = self.free.pop() {
            return Ok(chunk.header);
        }
        memory.account.charge(CHUNK_BYTES)?;
        if self
            .regions
            .last()
            .is_none_or(|region| self.carved == region.words)
        {
            // A short run should not pay for clearing a huge page.
            let bytes = (4 * CHUNK_BYTES) << (3 * self.regions.len()).min(12);
            self.regions.push(Region::new(
                bytes.min(LARGEST_REGION) / size_of::<Term>(),
                0,
            )?);
            self.carved = 0;
        }
        let start = self.regions[self.regions.len() - 1]
            .start()
            .wrapping_add(self.carved);
        self.carved += CHUNK_WORDS;
        Ok(NonNull::new(start).expect("a region is not at address zero"))
    }
}
