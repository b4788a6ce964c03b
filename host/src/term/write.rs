//! A term as text, streamed.

use std::io::{self, Write};

use trs_lang::{Notation, Page, Tree};

use super::Allowance;

/// `out` gets many small pieces, so it should have a buffer. A limit ends the text with an error
/// that holds an [`Error`](crate::Error).
pub fn write(
    term: impl Tree,
    notation: &Notation,
    out: &mut impl Write,
    allowance: &mut Allowance<'_>,
) -> io::Result<()> {
    notation.write(term, &mut Bounded { out, allowance })
}

struct Bounded<'a, 'w, W> {
    out: &'a mut W,
    allowance: &'a mut Allowance<'w>,
}

impl<W: Write> Page for Bounded<'_, '_, W> {
    type Error = io::Error;

    #[inline]
    fn put(&mut self, text: &str) -> io::Result<()> {
        self.allowance.step(1).map_err(io::Error::other)?;
        self.out.write_all(text.as_bytes())
    }

    #[inline]
    fn reserve<T>(&mut self, stack: &mut Vec<T>) -> io::Result<()> {
        self.allowance.reserve(stack, 1).map_err(io::Error::other)
    }
}
