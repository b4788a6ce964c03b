//! The one walk that turns a term into text, however the term is stored.

use std::convert::Infallible;

use crate::{ExprRef, Head};

/// A term to be printed: as written, in an engine's heap, or a mix of the two.
pub trait Tree: Copy {
    fn head(self) -> Head;

    /// From last to first.
    fn args_reversed(self) -> impl Iterator<Item = Self>;

    /// How many times its head is applied to a constant, if that is known without a walk.
    fn successors(self) -> Option<u64> {
        None
    }
}

impl Tree for ExprRef<'_> {
    fn head(self) -> Head {
        self.head()
    }

    fn args_reversed(self) -> impl Iterator<Item = Self> {
        self.args_reversed()
    }
}

/// Where text goes. A page that has limits ends the walk by failing.
pub trait Page {
    type Error;

    fn put(&mut self, text: &str) -> Result<(), Self::Error>;

    /// Makes room for one more item on the walk's stack.
    fn reserve<T>(&mut self, _stack: &mut Vec<T>) -> Result<(), Self::Error> {
        Ok(())
    }
}

impl Page for String {
    type Error = Infallible;

    fn put(&mut self, text: &str) -> Result<(), Infallible> {
        self.push_str(text);
        Ok(())
    }
}

/// Writes a term head first. `start` writes a subterm up to its first argument. Memory grows only
/// with the nesting in arguments that are not the last.
pub(super) fn write<T: Tree, P: Page>(
    root: T,
    separator: &str,
    page: &mut P,
    mut start: impl FnMut(&mut P, T) -> Result<(), P::Error>,
) -> Result<(), P::Error> {
    // Each term comes with the number of brackets that close after it.
    let (mut term, mut closing, mut later) = (root, 0_u64, Vec::new());
    loop {
        start(page, term)?;
        let mut args = term.args_reversed();
        if let Some(last) = args.next() {
            (term, closing) = (last, closing + 1);
            for earlier in args {
                page.reserve(&mut later)?;
                later.push((term, closing));
                (term, closing) = (earlier, 0);
            }
            continue;
        }
        (0..closing).try_for_each(|_| page.put(")"))?;
        match later.pop() {
            Some(next) => (term, closing) = next,
            None => return Ok(()),
        }
        page.put(separator)?;
    }
}
