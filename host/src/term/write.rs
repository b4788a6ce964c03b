//! A term as text, streamed.

use std::io::{self, Write};
use std::time::Duration;

use dashu_int::IBig;
use trs_lang::{Notation, Page, Tree};

use super::Allowance;
use crate::patience::patiently;

/// Finding the digits of a number takes about this times its words to the power of 1.5.
const NANOS_TO_PRINT: f64 = 40.0;
/// For the number, its powers of ten, their remainders, and 20 digits.
const BYTES_TO_PRINT_A_WORD: usize = 64;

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

    fn put_number(&mut self, number: IBig) -> io::Result<()> {
        let words = number.as_sign_words().1.len();
        let nanos = NANOS_TO_PRINT * (words as f64).powf(1.5);
        let (allowance, bytes) = (&mut *self.allowance, words * BYTES_TO_PRINT_A_WORD);
        let estimate = Duration::from_nanos(nanos as u64);
        let digits = (allowance.charge(bytes))
            .and_then(|()| allowance.step(nanos as usize / 8))
            .and_then(|()| patiently(allowance.watch(), estimate, move || number.to_string()));
        allowance.refund(bytes);
        self.put(&digits.map_err(io::Error::other)?)
    }

    #[inline]
    fn reserve<T>(&mut self, stack: &mut Vec<T>) -> io::Result<()> {
        self.allowance.reserve(stack, 1).map_err(io::Error::other)
    }
}
