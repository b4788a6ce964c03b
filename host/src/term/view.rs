//! Reading terms where they lie.

use std::ops::Range;

use dashu_int::IBig;
use trs_compiler::{Layout, Program};
use trs_kernels::cpu::address;
use trs_kernels::{Symbol, Term};
use trs_lang::number::{Limbs, Small};
use trs_lang::{Builtin, Head, Tree};

/// A heap of normal forms, for reading.
pub trait View {
    /// How its immediates are packed, unless none has arguments.
    fn layout(&self) -> Option<&Layout>;

    fn arity(&self, symbol: Symbol) -> usize;

    /// The arguments of a boxed term of this heap.
    fn node(&self, term: Term) -> &[Term];

    /// The words of all its nodes, roughly. A walk that reads many more is going round shared ones.
    fn words(&self) -> usize;

    /// A normal form of this heap.
    #[inline(always)]
    fn at(&self, term: Term) -> TermRef<'_, Self> {
        TermRef { view: self, term }
    }
}

/// A heap whose terms are laid out by a program, which is all that it needs to be a [`View`].
pub trait EngineHeap {
    fn program(&self) -> &Program;

    fn args_of(&self, term: Term) -> &[Term];

    fn size_in_words(&self) -> usize;
}

impl<H: EngineHeap> View for H {
    #[inline]
    fn layout(&self) -> Option<&Layout> {
        Some(self.program().layout())
    }

    #[inline]
    fn arity(&self, symbol: Symbol) -> usize {
        self.program().arity(symbol)
    }

    #[inline]
    fn node(&self, term: Term) -> &[Term] {
        self.args_of(term)
    }

    fn words(&self) -> usize {
        self.size_in_words()
    }
}

/// A normal form, or a part of one, with its heap.
pub struct TermRef<'a, V: ?Sized> {
    pub(super) view: &'a V,
    term: Term,
}

impl<V: ?Sized> Clone for TermRef<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V: ?Sized> Copy for TermRef<'_, V> {}

impl<V: View> TermRef<'_, V> {
    #[inline(always)]
    pub fn handle(self) -> Term {
        self.term
    }

    #[inline]
    pub fn symbol(self) -> Symbol {
        match self.view.layout() {
            Some(layout) if !self.term.has_node() => layout.head(self.term),
            _ => self.term.head(),
        }
    }

    #[inline]
    pub fn arity(self) -> usize {
        self.view.arity(self.symbol())
    }

    /// # Panics
    /// If there is no such argument.
    #[inline]
    #[must_use]
    pub fn arg(self, index: usize) -> Self {
        self.view.at(match self.view.layout() {
            Some(layout) if !self.term.has_node() => layout.unpack(self.term, index),
            _ => self.view.node(self.term)[index],
        })
    }

    #[inline]
    pub fn args(self) -> impl ExactSizeIterator<Item = Self> + DoubleEndedIterator {
        (0..self.arity()).map(move |index| self.arg(index))
    }

    /// The number that it is, small or big.
    pub fn number(self) -> Option<IBig> {
        if self.term.head() != Builtin::Big.symbol() {
            return self.term.as_number().map(IBig::from);
        }
        Some((&self.limbs()).into())
    }

    /// Of a number, small or big.
    pub(crate) fn limbs(self) -> Limbs {
        match self.term.as_number() {
            Some(small) => (&IBig::from(small)).into(),
            None => Limbs::read(self.term, |node| self.view.node(node), Term::value),
        }
    }

    /// For a packed numeral above zero: its number of successors.
    #[inline]
    pub fn successors(self) -> Option<u64> {
        let is_numeral = !self.term.has_node()
            && self.arity() == 1
            && self.arg(0).term.is_packed(self.term.head());
        is_numeral.then(|| self.term.payload())
    }

    /// A packed numeral without `count` of its [`successors`](Self::successors).
    #[must_use]
    pub fn below_successors(self, count: u64) -> Self {
        (self.view).at(self.term.with_payload(self.term.payload() - count))
    }
}

impl<V: View> Tree for TermRef<'_, V> {
    #[inline]
    fn head(self) -> Head {
        match self.term.as_number().and_then(Small::new) {
            Some(small) => Head::Number(small),
            None => Head::Symbol(self.symbol()),
        }
    }

    #[inline]
    fn args_reversed(self) -> impl Iterator<Item = Self> {
        self.args().rev()
    }

    fn successors(self) -> Option<u64> {
        self.successors()
    }
}

/// What the payload of a boxed term counts in a list of words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub words: usize,
    /// The payload of the list's first word.
    pub origin: u64,
}

impl Unit {
    /// As in a snapshot.
    pub const WORD: Self = Self {
        words: 1,
        origin: 0,
    };

    /// As on a device.
    pub fn cell(origin: u32) -> Self {
        Self {
            words: 2,
            origin: origin.into(),
        }
    }

    /// The index of the word that a payload stands for.
    #[inline]
    pub fn start(self, payload: u64) -> usize {
        (payload - self.origin) as usize * self.words
    }

    #[inline]
    pub(crate) fn node(self, term: Term, program: &Program) -> Range<usize> {
        let start = self.start(term.payload());
        start..start + program.arity(term.head())
    }
}

/// Nodes in a list of words: a snapshot's, or a device's cells.
pub struct Listed<'a, W> {
    pub program: &'a Program,
    pub words: W,
    pub unit: Unit,
}

impl<W: AsRef<[Term]>> EngineHeap for Listed<'_, W> {
    #[inline]
    fn program(&self) -> &Program {
        self.program
    }

    #[inline]
    fn args_of(&self, term: Term) -> &[Term] {
        &self.words.as_ref()[self.unit.node(term, self.program)]
    }

    fn size_in_words(&self) -> usize {
        self.words.as_ref().len()
    }
}

/// The nodes of the CPU engine, whose handles hold their addresses.
pub struct InPlace<'a> {
    program: &'a Program,
    words: usize,
}

impl<'a> InPlace<'a> {
    /// # Safety
    /// Every boxed term that the view is given is of this program, and its node stays alive. No one
    /// else writes to it, nor reads it if a [`Copier`](super::Copier) has the view.
    #[inline]
    pub unsafe fn new(program: &'a Program, words: usize) -> Self {
        Self { program, words }
    }

    /// [`View::node`], for as long as the program.
    #[inline]
    pub(crate) fn lasting_node(&self, term: Term) -> &'a [Term] {
        assert!(term.has_node());
        // SAFETY: promised to `new`.
        unsafe { std::slice::from_raw_parts(address(term), self.program.arity(term.head())) }
    }
}

impl EngineHeap for InPlace<'_> {
    #[inline]
    fn program(&self) -> &Program {
        self.program
    }

    #[inline]
    fn args_of(&self, term: Term) -> &[Term] {
        self.lasting_node(term)
    }

    fn size_in_words(&self) -> usize {
        self.words
    }
}
