//! Terms as written: in rules and as input.

use crate::number::{self, Small};
use crate::{Builtin, Symbol};

/// A variable of one rule: an index into [`Rule::variables`](crate::Rule::variables).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct VariableId(pub u32);

impl VariableId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Symbol(Symbol),
    Variable(VariableId),
    Number(Small),
}

impl From<Builtin> for Head {
    fn from(builtin: Builtin) -> Self {
        Self::Symbol(builtin.symbol())
    }
}

impl Head {
    /// A small number is [`Builtin::Number`].
    #[inline]
    pub fn builtin(self) -> Option<Builtin> {
        match self {
            Self::Symbol(symbol) => Builtin::of(symbol),
            Self::Variable(_) => None,
            Self::Number(_) => Some(Builtin::Number),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Node {
    head: Head,
    /// The number of nodes in the subterm that ends here.
    size: u32,
}

/// A term in postfix order. Being flat, it is cloned, compared and dropped at any depth.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Expr {
    nodes: Vec<Node>,
}

impl Expr {
    /// An empty term with room for `size` symbols and variables.
    pub fn with_capacity(size: usize) -> Self {
        Self {
            nodes: Vec::with_capacity(size),
        }
    }

    /// [`with_capacity`](Self::with_capacity), unless the system refuses the memory.
    pub fn try_with_capacity(size: usize) -> Option<Self> {
        let mut nodes = Vec::new();
        nodes.try_reserve_exact(size).ok().map(|()| Self { nodes })
    }

    /// Applies `head` to the last `arity` complete terms.
    ///
    /// # Panics
    /// If there are fewer.
    #[inline]
    pub fn push(&mut self, head: Head, arity: usize) {
        let mut size = 1;
        for _ in 0..arity {
            size += self.nodes[self.nodes.len() - size as usize].size;
        }
        self.nodes.push(Node { head, size });
    }

    /// Appends a copy of a complete term, to be an argument of a later [`push`](Self::push).
    pub fn append(&mut self, term: ExprRef<'_>) {
        self.nodes.extend_from_slice(term.nodes);
    }

    /// Removes the last complete term.
    pub(crate) fn pop(&mut self) {
        self.nodes.truncate(self.nodes.len() - self.root().size());
    }

    /// Exchanges the last two complete terms.
    pub(crate) fn swap_last_two(&mut self) {
        let last = self.root().size();
        let middle = self.nodes.len() - last;
        let start = middle - self.nodes[middle - 1].size as usize;
        self.nodes[start..].rotate_right(last);
    }

    /// The last complete term.
    #[inline]
    pub fn root(&self) -> ExprRef<'_> {
        ExprRef::ending(&self.nodes)
    }
}

/// From heads in postfix order, each with its number of arguments.
impl FromIterator<(Head, usize)> for Expr {
    fn from_iter<I: IntoIterator<Item = (Head, usize)>>(heads: I) -> Self {
        let mut expr = Self::default();
        for (head, arity) in heads {
            expr.push(head, arity);
        }
        expr
    }
}

/// A subterm of an [`Expr`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ExprRef<'a> {
    nodes: &'a [Node],
}

impl<'a> ExprRef<'a> {
    #[inline]
    fn ending(nodes: &'a [Node]) -> Self {
        let size = nodes[nodes.len() - 1].size as usize;
        Self {
            nodes: &nodes[nodes.len() - size..],
        }
    }

    #[inline]
    pub fn head(self) -> Head {
        self.nodes[self.nodes.len() - 1].head
    }

    /// The number of symbols and variables.
    #[inline]
    pub fn size(self) -> usize {
        self.nodes.len()
    }

    /// The arguments from last to first, without allocating.
    pub fn args_reversed(self) -> impl Iterator<Item = ExprRef<'a>> {
        let mut rest = &self.nodes[..self.nodes.len() - 1];
        std::iter::from_fn(move || {
            let arg = (!rest.is_empty()).then(|| Self::ending(rest))?;
            rest = &rest[..rest.len() - arg.size()];
            Some(arg)
        })
    }

    pub fn args(self) -> Vec<ExprRef<'a>> {
        let mut args: Vec<_> = self.args_reversed().collect();
        args.reverse();
        args
    }

    /// Every head, arguments before their parent and left to right: the order of innermost rewriting.
    pub fn postfix(self) -> impl DoubleEndedIterator<Item = Head> + 'a {
        self.nodes.iter().map(|node| node.head)
    }

    /// Every subterm, in the order of [`postfix`](Self::postfix).
    pub fn subterms(self) -> impl DoubleEndedIterator<Item = ExprRef<'a>> {
        (1..=self.nodes.len()).map(move |end| Self::ending(&self.nodes[..end]))
    }

    /// The subterm whose head is the last of the first `count` nodes in postfix order.
    pub(crate) fn ending_at(self, count: usize) -> Self {
        Self::ending(&self.nodes[..count])
    }

    /// Whether `part` is a proper subterm of this very term, not merely equal to one.
    pub(crate) fn strictly_contains(self, part: Self) -> bool {
        part.size() < self.size() && self.nodes.as_ptr_range().contains(&part.nodes.as_ptr())
    }

    /// The name of each unknown in this input term, as often as it occurs.
    pub fn unknowns(self) -> impl Iterator<Item = String> + 'a {
        let unknowns = (self.subterms()).filter(|part| part.head() == Builtin::Unknown.into());
        unknowns.filter_map(|unknown| Some(number::to_name(&unknown.args()[0].number()?)))
    }

    pub fn to_expr(self) -> Expr {
        Expr {
            nodes: self.nodes.to_vec(),
        }
    }
}
