//! A normal form as text, streamed.

use std::io::{self, Write};

use trs_kernels::Term;
use trs_lang::Notation;

use super::{Node, NormalForm};

const BUFFER_BYTES: usize = 1 << 16;

/// A term whose arguments are being written.
struct Open {
    term: Term,
    next: usize,
    /// The brackets to close after its own, for the terms whose last argument it is.
    closing: u64,
}

impl NormalForm {
    /// Memory grows only with the nesting in arguments that are not the last.
    pub fn write(&self, notation: &Notation, out: &mut impl Write) -> io::Result<()> {
        let mut out =
            io::BufWriter::with_capacity((16 * self.words()).clamp(1 << 10, BUFFER_BYTES), out);
        let (mut stack, mut node, mut closing) = (Vec::<Open>::new(), self.root(), 0);
        loop {
            if node.arity() > 0 {
                out.write_all(notation.open(node.symbol()).as_bytes())?;
                stack.push(Open {
                    term: node.term,
                    next: 0,
                    closing,
                });
            } else {
                out.write_all(notation.constant(node.symbol()).as_bytes())?;
                (0..closing).try_for_each(|_| out.write_all(notation.close().as_bytes()))?;
                if stack.is_empty() {
                    return out
                        .into_inner()
                        .map(drop)
                        .map_err(io::IntoInnerError::into_error);
                }
                out.write_all(notation.separator().as_bytes())?;
            }
            let open = stack.last_mut().expect("a term is open");
            let parent = Node {
                whole: self,
                term: open.term,
            };
            (node, closing) = (parent.arg(open.next), 0);
            open.next += 1;
            if open.next == parent.arity() {
                closing = open.closing + 1;
                stack.pop();
            }
        }
    }
}
