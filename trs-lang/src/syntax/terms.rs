//! Terms as they are written, in postfix order.

use std::mem;
use std::ops::Index;

use crate::operator::Priority;
use crate::source::Span;
use crate::{Builtin, Feature};

/// Numbers are those of the terms before it that are its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NodeKind {
    /// A name without brackets.
    Bare,
    Call(u32),
    /// Also the parts of a list in square brackets.
    Operator(Builtin),
    Unsupported(Feature, u32),
    /// A name that `whr` binds. Its value is the next term.
    Bound,
    /// Follows so many bindings, which hold from here on.
    Scope(u32),
    /// Its arguments are so many names with their values, then a scope, and then the body.
    Where(u32),
}

/// A head, after its arguments.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WrittenNode {
    pub name: Span,
    pub form: NodeKind,
}

impl WrittenNode {
    pub fn arity(self) -> usize {
        match self.form {
            NodeKind::Bare | NodeKind::Bound | NodeKind::Scope(_) => 0,
            NodeKind::Call(arity) | NodeKind::Unsupported(_, arity) => arity as usize,
            NodeKind::Operator(builtin) => builtin.arity(),
            NodeKind::Where(bindings) => 2 * bindings as usize + 2,
        }
    }

    pub fn is_name(self) -> bool {
        matches!(self.form, NodeKind::Bare | NodeKind::Call(_))
    }

    fn priority(self) -> Priority {
        match self.form {
            NodeKind::Operator(builtin) => {
                Priority::of(builtin).expect("it was read as an operator")
            }
            NodeKind::Unsupported(Feature::Real, _) => Priority::Quotient,
            _ => Priority::Binder,
        }
    }
}

/// A range of [`WrittenTerms`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct WrittenTerm {
    start: u32,
    end: u32,
}

/// Operators wait here until their priority lets them follow their operands. A grammar with a level
/// for each priority would instead take every name through all the levels.
#[derive(Default)]
pub(crate) struct WrittenTerms {
    nodes: Vec<WrittenNode>,
    waiting: Vec<WrittenNode>,
    /// Where the term being read starts.
    start: u32,
    /// Whether that term has a `whr`.
    has_bindings: bool,
    /// Each `*` as in `8 div 2 * 2`, which binds tighter than most readers expect.
    pub misleading_products: Vec<Span>,
}

impl WrittenTerms {
    pub fn nodes(&self) -> &[WrittenNode] {
        &self.nodes
    }

    pub fn root(&self, term: WrittenTerm) -> WrittenNode {
        self.nodes[term.end as usize - 1]
    }

    pub fn push(&mut self, name: Span, form: NodeKind) {
        self.has_bindings |= matches!(form, NodeKind::Bound);
        self.nodes.push(WrittenNode { name, form });
    }

    /// Makes a list of the last `length` terms.
    pub fn list(&mut self, span: Span, length: u32) {
        self.push(span, NodeKind::Operator(Builtin::Nil));
        for _ in 0..length {
            self.push(span, NodeKind::Operator(Builtin::Cons));
        }
    }

    /// Reads an operator before its only operand, and after `waiting` others of the same chain.
    /// Returns how many wait now.
    pub fn prefix(&mut self, waiting: u32, name: Span, form: NodeKind) -> u32 {
        self.waiting.push(WrittenNode { name, form });
        waiting + 1
    }

    /// Like [`prefix`](Self::prefix), for an operator between two operands.
    pub fn infix(&mut self, mut waiting: u32, name: Span, form: NodeKind) -> u32 {
        let priority = WrittenNode { name, form }.priority();
        while waiting > 0
            && let Some(&earlier) = self.waiting.last()
        {
            let earlier = earlier.priority();
            if form == NodeKind::Operator(Builtin::Multiply) && earlier == Priority::Quotient {
                self.misleading_products.push(name);
            }
            // No prefix operator gives a list, so `!l.0` can only mean `!(l.0)`.
            let indexes = form == NodeKind::Operator(Builtin::At) && earlier == Priority::Prefix;
            if earlier < priority || earlier == priority && priority.groups_right() || indexes {
                break;
            }
            self.nodes.extend(self.waiting.pop());
            waiting -= 1;
        }
        self.prefix(waiting, name, form)
    }

    /// Ends a chain of operands in which so many operators wait.
    pub fn end_chain(&mut self, waiting: u32) {
        let first = self.waiting.len() - waiting as usize;
        self.nodes.extend(self.waiting.drain(first..).rev());
    }

    pub fn end_term(&mut self) -> WrittenTerm {
        let end = self.nodes.len() as u32;
        let start = mem::replace(&mut self.start, end);
        if mem::take(&mut self.has_bindings) {
            put_bodies_last(&mut self.nodes[start as usize..]);
        }
        WrittenTerm { start, end }
    }

    /// The two arguments of the last term.
    pub(super) fn remove_root(&mut self, term: WrittenTerm) -> (WrittenTerm, WrittenTerm) {
        let (start, end) = (term.start, term.end - 1);
        self.nodes.pop();
        self.start = end;
        let middle = start + start_of_last(&self.nodes[start as usize..]) as u32;
        let part = |start, end| WrittenTerm { start, end };
        (part(start, middle), part(middle, end))
    }

    pub(super) fn are_plain(&self) -> bool {
        self.nodes.iter().all(|node| node.is_name())
    }

    pub(super) fn abandon(&mut self) {
        self.nodes.truncate(self.start as usize);
        self.waiting.clear();
    }
}

impl Index<WrittenTerm> for WrittenTerms {
    type Output = [WrittenNode];

    fn index(&self, term: WrittenTerm) -> &[WrittenNode] {
        &self.nodes[term.start as usize..term.end as usize]
    }
}

/// Where the last complete term starts.
fn start_of_last(nodes: &[WrittenNode]) -> usize {
    let (mut start, mut missing) = (nodes.len(), 1);
    while missing > 0 {
        start -= 1;
        missing = missing + nodes[start].arity() - 1;
    }
    start
}

/// The body of a `whr` is written before the bindings, but its names cannot be read without them.
fn put_bodies_last(nodes: &mut [WrittenNode]) {
    let mut sizes: Vec<usize> = Vec::with_capacity(nodes.len());
    for (at, node) in nodes.iter().enumerate() {
        sizes.push((0..node.arity()).fold(1, |size, _| size + sizes[at - size]));
    }
    let (written, mut pending) = (nodes.to_vec(), vec![nodes.len() - 1]);
    for node in nodes.iter_mut().rev() {
        let at = pending.pop().expect("each node is in the term");
        *node = written[at];
        let (first, mut size) = (pending.len(), 1);
        for _ in 0..node.arity() {
            pending.push(at - size);
            size += sizes[at - size];
        }
        pending[first..].reverse();
        if let NodeKind::Where(_) = node.form {
            pending[first..].rotate_left(1);
        }
    }
}
