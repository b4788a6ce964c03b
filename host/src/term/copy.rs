//! Copies: from heap to heap with their sharing, or to an input term without.

use trs_kernels::Term;
use trs_kernels::cpu::address;
use trs_lang::{Expr, Head, Tree};

use super::{Allowance, InPlace, Listed, TermRef, Unit, View};
use crate::Error;

/// A heap that can note in each node where its copy is, which ruins it.
pub trait Movable: View {
    fn first_word(&mut self, term: Term) -> &mut Term;
}

impl<W: AsRef<[Term]> + AsMut<[Term]>> Movable for Listed<'_, W> {
    #[inline]
    fn first_word(&mut self, term: Term) -> &mut Term {
        &mut self.words.as_mut()[self.unit.start(term.payload())]
    }
}

impl Movable for InPlace<'_> {
    #[inline]
    fn first_word(&mut self, term: Term) -> &mut Term {
        assert!(term.has_node());
        // SAFETY: promised to `InPlace::new`.
        unsafe { &mut *address(term) }
    }
}

/// Appends the nodes that some roots reach to a list of words, by Cheney's algorithm.
pub struct Copier<'a, V> {
    pub from: V,
    pub to: Vec<Term>,
    unit: Unit,
    /// The words of `to` before this point at no node of `from`.
    scanned: usize,
    allowance: Allowance<'a>,
}

impl<'a, V: Movable> Copier<'a, V> {
    /// What `to` holds already is left as it is.
    pub fn new(from: V, to: Vec<Term>, unit: Unit, allowance: Allowance<'a>) -> Self {
        Self {
            from,
            scanned: to.len(),
            to,
            unit,
            allowance,
        }
    }

    /// The handle of the copy. The nodes below it are left to [`finish`](Self::finish).
    #[inline]
    pub fn copy(&mut self, term: Term) -> Result<Term, Error> {
        if !term.is_boxed() {
            return Ok(term);
        }
        if !self.from.first_word(term).is_marker() {
            let (node, place) = (self.from.node(term), self.to.len());
            let words = node.len().next_multiple_of(self.unit.words);
            self.allowance.step(words)?;
            self.allowance.reserve(&mut self.to, words)?;
            self.to.extend_from_slice(node);
            self.to.resize(place + words, Term(0));
            let payload = self.unit.origin + (place / self.unit.words) as u64;
            *self.from.first_word(term) = Term::marker(payload);
        }
        Ok(term.with_payload(self.from.first_word(term).marker_content()))
    }

    pub fn finish(mut self) -> Result<Vec<Term>, Error> {
        while let Some(&term) = self.to.get(self.scanned) {
            self.to[self.scanned] = self.copy(term)?;
            self.scanned += 1;
        }
        Ok(self.to)
    }
}

/// Appends the term as a tree, so the caller has asked for its size.
pub fn append_to<V: View>(
    expr: &mut Expr,
    term: TermRef<'_, V>,
    allowance: &mut Allowance<'_>,
) -> Result<(), Error> {
    // The way down from the root, with the next argument to visit at each node.
    let mut path = vec![(term, 0)];
    while let Some((term, next)) = path.pop() {
        allowance.step(1)?;
        if let Some(count) = term.successors() {
            expr.push(term.below_successors(count).head(), 0);
            (0..count).for_each(|_| expr.push(term.head(), 1));
        } else if next == term.arity() {
            allowance.charge(size_of::<Head>())?;
            expr.push(term.head(), next);
        } else {
            allowance.reserve(&mut path, 2)?;
            path.extend([(term, next + 1), (term.arg(next), 0)]);
        }
    }
    Ok(())
}
