//! The calls that lanes leave to the host. It reads only the cells that they need, and appends the
//! results to the heap, so that the cost does not grow with the rest of the term.

use std::cell::RefCell;

use elsa::FrozenMap;
use trs_compiler::{Layout, Program};
use trs_kernels::gpu::tuned::{ANSWER, CallHead, Link, NO_FRAME};
use trs_kernels::{Builtin, Symbol, Term};

use super::space::word_of;
use super::store::TunedStore;
use crate::gpu::Buffer;
use crate::term::{Allowance, View};
use crate::{Error, Limit, Watch, native};

/// A smaller copy takes about as long.
const PAGE_WORDS: usize = 1 << 9;

/// Lanes use frames again, and take each for whole sectors.
const SECTOR_WORDS: usize = 4;

/// The cells to append to a heap, and its lists with those answers in the place of the calls.
pub struct Answers {
    words: Vec<Term>,
    lists: Vec<Term>,
}

impl Answers {
    pub fn for_store(
        store: &TunedStore<'_>,
        program: &Program,
        watch: &Watch,
    ) -> Result<Self, Error> {
        let heap = PagedHeap::new(store, program, watch.limits.max_memory);
        let (mut words, mut lists) = (Vec::new(), store.read_lists()?);
        let mut allowance = Allowance::beside(0, watch);
        for list in lists.iter_mut().filter(|list| Link(list.0).asks_host()) {
            let frame = heap.read(word_of(Link(list.0).frame()), 4);
            heap.check()?;
            let op = Builtin::native(CallHead::of_word(frame[1].0).symbol());
            let op = op.expect("only a native call asks the host");
            let args = &frame[2..][..op.arity()];
            let answer = native::perform(&heap, program.core(), op, args, &mut allowance);
            let answer = heap.check().and(answer)?;

            allowance.reserve(&mut words, 2 * answer.words() + 8)?;
            let mut append = |cells: &[Term]| {
                let first = u64::from(store.used) + words.len() as u64 / 2;
                words.extend_from_slice(cells);
                words.resize(words.len().next_multiple_of(SECTOR_WORDS), Term(0));
                first
            };
            let result = answer.build(op, args, |head, args| {
                Term::boxed(head.symbol(), append(args))
            });
            let next = CallHead::next(frame[1].0).unwrap_or(NO_FRAME);
            let answered = append(&[frame[0], Term(CallHead::new(ANSWER, 1).ready(next)), result]);
            *list = Term(Link::to_list(answered as u32, Link(list.0).input(), false).0);
        }
        Ok(Self { words, lists })
    }

    pub fn cells(&self) -> u32 {
        u32::try_from(self.words.len() / 2).unwrap_or(u32::MAX)
    }

    /// The store has not changed since they were made, and has room for them.
    pub fn give(self, store: &mut TunedStore<'_>) -> Result<(), Error> {
        store.space.cells.write(word_of(store.used), &self.words)?;
        store.used += self.cells();
        store.lists.write(0, &self.lists)
    }
}

/// A device's heap, of which each page is copied when it is first read.
struct PagedHeap<'a> {
    program: &'a Program,
    cells: &'a Buffer<'a, Term>,
    used_words: usize,
    /// By number, and by how many pages on they reach.
    pages: FrozenMap<(usize, usize), Vec<Term>>,
    most_pages: usize,
    /// After a failure the heap reads as zeros, which end every walk.
    failure: RefCell<Option<Error>>,
}

impl<'a> PagedHeap<'a> {
    fn new(store: &'a TunedStore<'a>, program: &'a Program, max_memory: usize) -> Self {
        Self {
            program,
            cells: &store.space.cells,
            used_words: word_of(store.used),
            pages: FrozenMap::new(),
            most_pages: max_memory / size_of::<[Term; PAGE_WORDS]>(),
            failure: RefCell::default(),
        }
    }

    fn check(&self) -> Result<(), Error> {
        self.failure.take().map_or(Ok(()), Err)
    }

    fn read(&self, start: usize, len: usize) -> &[Term] {
        let (page, offset) = (start / PAGE_WORDS, start % PAGE_WORDS);
        let key = (page, (offset + len).div_ceil(PAGE_WORDS));
        let words = self.pages.get(&key).unwrap_or_else(|| {
            let (first, len) = (page * PAGE_WORDS, key.1 * PAGE_WORDS);
            let words = match self.pages.len() < self.most_pages {
                true => self.cells.read(first..self.used_words.min(first + len)),
                false => Err(Error::Limit(Limit::Memory)),
            };
            let zeros = |error| {
                self.failure.replace(Some(error));
                vec![Term(0); len]
            };
            self.pages.insert(key, words.unwrap_or_else(zeros))
        });
        &words[offset..][..len]
    }
}

impl View for PagedHeap<'_> {
    fn layout(&self) -> Option<&Layout> {
        Some(self.program.layout())
    }

    fn arity(&self, symbol: Symbol) -> usize {
        self.program.arity(symbol)
    }

    fn node(&self, term: Term) -> &[Term] {
        self.read(word_of(term.payload() as u32), self.arity(term.head()))
    }

    fn words(&self) -> usize {
        self.used_words
    }
}
