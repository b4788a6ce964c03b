//! What the printers read from, and what they write to.

use std::convert::Infallible;

use dashu_int::IBig;

use crate::number::Limbs;
use crate::{Builtin, ExprRef, Head};

/// A term to be printed: as written, in an engine's heap, or a mix of the two.
pub trait Tree: Copy {
    fn head(self) -> Head;

    /// From last to first.
    fn args_reversed(self) -> impl Iterator<Item = Self>;

    /// How many times its head is applied to a constant, if that is known without a walk.
    fn successors(self) -> Option<u64> {
        None
    }

    /// What to print in its place, if anything. It then has no arguments.
    fn text(&self) -> Option<&str> {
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

/// The arguments of a term that has `N`.
pub(super) fn args<const N: usize, T: Tree>(term: T) -> [T; N] {
    let mut args = [term; N];
    for (slot, arg) in args.iter_mut().rev().zip(term.args_reversed()) {
        *slot = arg;
    }
    args
}

pub(super) fn small(term: impl Tree) -> i64 {
    match term.head() {
        Head::Number(small) => small.value(),
        _ => unreachable!("the parts of a number are small"),
    }
}

/// The value of a term that is a number.
pub(super) fn number<T: Tree>(term: T) -> IBig {
    if term.head() != Builtin::Big.into() {
        return small(term).into();
    }
    let in_order = |node: T| {
        let mut args: Vec<_> = node.args_reversed().collect();
        args.reverse();
        args
    };
    (&Limbs::read(term, in_order, small)).into()
}

/// Where text goes. A page that has limits ends the walk by failing.
pub trait Page {
    type Error;

    fn put(&mut self, text: &str) -> Result<(), Self::Error>;

    /// A number of any size, whose digits can take long to find.
    fn put_number(&mut self, number: IBig) -> Result<(), Self::Error> {
        self.put(&number.to_string())
    }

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
