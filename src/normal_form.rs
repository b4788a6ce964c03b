//! Results, and the walk over them.

use std::sync::LazyLock;
use std::{fmt, io};

use trs_host::term::{self, Allowance, TermRef};
use trs_host::{ResultHeap, Watch};

use crate::{Error, Symbol, System, Term};

/// The limits of a run end with it. What follows needs memory in proportion to the result.
static UNLIMITED: LazyLock<Watch> = LazyLock::new(|| {
    let mut watch = Watch::default();
    watch.limits.max_memory = usize::MAX;
    watch
});
const NO_MEMORY: &str = "the system grants no more memory";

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
        self.root().size_up_to(u64::MAX)
    }

    /// Streams the text that `to_string` would hold in memory.
    pub fn write_to(&self, out: impl io::Write) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        self.graph
            .write(&self.system.0.notation, &mut out, &UNLIMITED)?;
        out.into_inner().map(drop).map_err(Into::into)
    }
}

impl PartialEq for NormalForm {
    fn eq(&self, other: &Self) -> bool {
        self.system.0.id == other.system.0.id
            && self
                .graph
                .equals(&other.graph, &UNLIMITED)
                .expect(NO_MEMORY)
    }
}

impl Eq for NormalForm {}

/// In the syntax of the system.
impl fmt::Display for NormalForm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        let Ok(()) = self.system.0.notation.write(self.graph.root(), &mut text);
        f.pad(&text)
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
    node: TermRef<'a, ResultHeap>,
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
        self.node.args().map(move |node| Self { node, ..self })
    }

    /// A copy to build other terms from. It fails if the copy is too big for a [`Term`].
    pub fn to_term(self) -> Result<Term, Error> {
        let size = self.size_up_to(Term::MAX_SIZE as u64);
        let mut expr = Term::room_for(size.map_or(usize::MAX, |size| size as usize))?;
        term::append_to(&mut expr, self.node, &mut Allowance::beside(0, &UNLIMITED))
            .map_err(Error::of_engine)?;
        Ok(Term::new(self.system, expr))
    }

    fn size_up_to(self, most: u64) -> Option<u64> {
        term::size_up_to(self.node, most, &mut Allowance::beside(0, &UNLIMITED)).expect(NO_MEMORY)
    }
}

/// Only the head, because the whole may be huge.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let args = if self.node.arity() == 0 { "" } else { "(..)" };
        write!(f, "{}{args}", self.name())
    }
}
