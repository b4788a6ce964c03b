//! Results, and the walk over them.

use std::sync::LazyLock;
use std::{fmt, io, iter};

use dashu_int::Sign;
use trs_host::term::{self, Allowance, TermRef};
use trs_host::{ResultHeap, Watch};
use trs_lang::{Builtin, Head, number};

use crate::{Error, Symbol, System, Term};

/// The limits of a run end with it. What follows needs memory in proportion to the result.
static UNLIMITED: LazyLock<Watch> = LazyLock::new(|| {
    let mut watch = Watch::default();
    watch.limits.max_memory = usize::MAX;
    watch
});
/// Enough for the largest [`Term`], and for the walk that copies it.
const MOST_TERM_BYTES: usize = Term::MAX_SIZE.saturating_mul(4 * size_of::<Head>());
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
    /// Its head symbol. All built-in numbers have the same, and so have all unknowns.
    pub fn symbol(self) -> Symbol {
        self.system.own(match self.builtin() {
            Some(Builtin::Big) => Builtin::Number.symbol(),
            _ => self.node.symbol(),
        })
    }

    /// The name of its head symbol. That of a built-in number is `<number>`, and that of an unknown
    /// is `<unknown>`.
    pub fn name(self) -> &'a str {
        &self.system.0.rules.decl(self.symbol().index).name
    }

    /// Its arguments, from the left. A number or an unknown has none.
    pub fn args(self) -> impl ExactSizeIterator<Item = Node<'a>> + DoubleEndedIterator {
        let is_atom = matches!(self.builtin(), Some(Builtin::Big | Builtin::Unknown));
        let args = self.node.args().take(if is_atom { 0 } else { usize::MAX });
        args.map(move |node| Self { node, ..self })
    }

    /// Its value, if it is a built-in number that fits.
    ///
    /// ```
    /// let system = trs::System::parse("map f : Nat -> List(Int); var n : Nat; eqn f(n) = [n, -n];")?;
    /// let term = system.apply(system.symbol("f").unwrap(), &[&system.number(5)])?;
    /// let result = trs::Rewriter::new(&system).normalise(&term, &trs::Limits::default())?;
    ///
    /// let values: Option<Vec<_>> = result.root().elements().unwrap().map(|it| it.number()).collect();
    /// assert_eq!(values, Some(vec![5, -5]));
    /// # Ok::<(), trs::Error>(())
    /// ```
    pub fn number(self) -> Option<i128> {
        self.node.number()?.try_into().ok()
    }

    /// For a built-in number of any size: whether it is negative, and the bytes of its magnitude,
    /// the lowest first.
    pub fn big_number(self) -> Option<(bool, Vec<u8>)> {
        let (sign, magnitude) = self.node.number()?.into_parts();
        Some((sign == Sign::Negative, magnitude.to_le_bytes().into()))
    }

    /// Its value, if it is the built-in `true` or `false`.
    pub fn boolean(self) -> Option<bool> {
        let builtin = self.builtin();
        matches!(builtin, Some(Builtin::True | Builtin::False))
            .then(|| builtin == Some(Builtin::True))
    }

    /// Its elements, if it is a built-in list that ends in `[]` and not in a stuck term.
    pub fn elements(self) -> Option<impl Iterator<Item = Node<'a>>> {
        let is_cell = |list: &Self| list.builtin() == Some(Builtin::Cons);
        let lists = iter::successors(Some(self), move |list| {
            is_cell(list).then(|| list.args().last())?
        });
        let is_whole = lists.clone().last()?.builtin() == Some(Builtin::Nil);
        is_whole.then(|| lists.filter_map(|list| list.args().next()))
    }

    /// The name of the input's variable, if it is an unknown.
    pub fn unknown(self) -> Option<String> {
        let name = (self.builtin() == Some(Builtin::Unknown)).then(|| self.node.arg(0))?;
        Some(number::to_name(&name.number()?))
    }

    fn builtin(self) -> Option<Builtin> {
        Builtin::of(self.node.symbol())
    }

    /// A copy to build other terms from. It fails if the copy is too big for a [`Term`].
    pub fn to_term(self) -> Result<Term, Error> {
        let size = self.size_up_to(Term::MAX_SIZE as u64);
        let mut expr = Term::room_for(size.map_or(usize::MAX, |size| size as usize))?;
        // A big number is one symbol, and yet takes room in each place that shares it.
        let room = &mut Allowance::beside(usize::MAX - MOST_TERM_BYTES, &UNLIMITED);
        term::append_to(&mut expr, self.node, room).map_err(Error::of_engine)?;
        Ok(Term::new(self.system, expr))
    }

    fn size_up_to(self, most: u64) -> Option<u64> {
        term::size_up_to(self.node, most, &mut Allowance::beside(0, &UNLIMITED)).expect(NO_MEMORY)
    }
}

/// Only the head, because the whole may be huge.
impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let args = if self.args().len() == 0 { "" } else { "(..)" };
        write!(f, "{}{args}", self.name())
    }
}
