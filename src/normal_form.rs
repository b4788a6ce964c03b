//! Results, and the walk over them.

use std::{fmt, io, iter};

use trs_lang::{Expr, Head};

use crate::{Error, Symbol, System, Term};

/// A term to which no rule applies.
///
/// It may share subterms, so it can be far bigger as a tree than in memory: ask for its
/// [`size`](Self::size) before printing or walking all of it. Two are equal if they are the same
/// term of the same system, however they were reached.
pub struct NormalForm {
    pub(crate) system: System,
    pub(crate) graph: trs_host::NormalForm,
    pub(crate) rewrites: u64,
}

impl NormalForm {
    /// The whole term, to be walked.
    pub fn root(&self) -> Node<'_> {
        Node {
            system: &self.system,
            node: self.graph.root(),
        }
    }

    /// How many times a rule was applied to reach it. The count saturates.
    pub fn rewrites(&self) -> u64 {
        self.rewrites
    }

    /// The number of its symbols as a tree, unless that is 2^64 or more. This takes time linear in
    /// the shared graph.
    pub fn size(&self) -> Option<u64> {
        self.graph.size().try_into().ok()
    }

    /// Streams the text that `to_string` would hold in memory.
    pub fn write_to(&self, mut out: impl io::Write) -> io::Result<()> {
        self.graph.write(&self.system.0.notation, &mut out)
    }
}

impl PartialEq for NormalForm {
    fn eq(&self, other: &Self) -> bool {
        self.system.0.id == other.system.0.id && self.graph == other.graph
    }
}

impl Eq for NormalForm {}

/// In the syntax of the system.
impl fmt::Display for NormalForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write_to(&mut text).map_err(|_| fmt::Error)?;
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for NormalForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NormalForm")
            .field("root", &self.root())
            .field("rewrites", &self.rewrites)
            .finish()
    }
}

/// A subterm of a [`NormalForm`].
///
/// ```
/// use trs::{Limits, Rewriter, System};
///
/// let system = System::parse("sort Nat = struct Zero | S(Nat) | Two; eqn Two = S(S(Zero));")?;
/// let result = Rewriter::new(&system).normalise(&system.term("Two")?, &Limits::default())?;
///
/// let successor = system.symbol("S").unwrap();
/// let (mut node, mut value) = (result.root(), 0);
/// while node.symbol() == successor {
///     node = node.args().next().unwrap();
///     value += 1;
/// }
/// assert_eq!((value, node.name()), (2, "Zero"));
/// # Ok::<(), trs::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Node<'a> {
    system: &'a System,
    node: trs_host::Node<'a>,
}

impl<'a> Node<'a> {
    /// Its head symbol.
    pub fn symbol(self) -> Symbol {
        self.system.own(self.node.symbol())
    }

    /// The name of its head symbol.
    pub fn name(self) -> &'a str {
        &self.system.0.rules.decl(self.node.symbol()).name
    }

    /// Its arguments, from the left.
    pub fn args(self) -> impl ExactSizeIterator<Item = Node<'a>> + DoubleEndedIterator {
        (0..self.node.arity()).map(move |index| Self {
            node: self.node.arg(index),
            ..self
        })
    }

    /// A copy to build other terms from. It fails if the copy is too big for a [`Term`].
    pub fn to_term(self) -> Result<Term, Error> {
        let size = self.postfix().take(Term::MAX_SIZE + 1).count();
        Term::check_size(size)?;
        let mut expr = Expr::with_capacity(size);
        for node in self.postfix() {
            expr.push(Head::Symbol(node.symbol()), node.arity());
        }
        Ok(Term::new(self.system, expr))
    }

    fn postfix(self) -> impl Iterator<Item = trs_host::Node<'a>> {
        // The way down from the root, with the next argument to visit at each node.
        let mut path = vec![(self.node, 0)];
        iter::from_fn(move || {
            loop {
                let (node, next) = path.pop()?;
                if next == node.arity() {
                    return Some(node);
                }
                path.extend([(node, next + 1), (node.arg(next), 0)]);
            }
        })
    }
}

/// Only the head, because the whole may be huge.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let args = if self.node.arity() == 0 { "" } else { "(..)" };
        write!(f, "{}{args}", self.name())
    }
}
