//! What the grammars produce, the same for every format. Names are spans of the source text.
//!
//! Terms and lists are appended to flat buffers. That keeps the parser's stack entries small, and
//! nothing recurses on the depth of a term.

use std::mem;

use crate::Relation;
use crate::source::Span;

/// A name with the number of terms before it that are its arguments.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Node {
    pub name: Span,
    arity: u32,
}

impl Node {
    const BARE: u32 = u32::MAX;

    /// A name without brackets.
    pub fn bare(name: Span) -> Self {
        let arity = Self::BARE;
        Self { name, arity }
    }

    /// A name with brackets and no arguments yet.
    pub fn call(name: Span) -> Self {
        Self { name, arity: 0 }
    }

    pub fn with_argument(mut self) -> Self {
        self.arity += 1;
        self
    }

    pub fn is_bare(self) -> bool {
        self.arity == Self::BARE
    }

    pub fn arity(self) -> usize {
        if self.is_bare() {
            0
        } else {
            self.arity as usize
        }
    }
}

/// A term: a range of [`Syntax::nodes`], in postfix order.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Term {
    start: u32,
    end: u32,
}

pub(crate) struct SymbolDecl {
    pub name: Span,
    pub args: Vec<Span>,
    pub sort: Span,
}

pub(crate) struct VariableDecl {
    pub name: Span,
    pub sort: Span,
    /// The number of rules before it.
    pub first_rule: usize,
}

pub(crate) struct Condition {
    pub left: Term,
    pub relation: Relation,
    pub right: Term,
}

pub(crate) struct Rule {
    pub span: Span,
    pub lhs: Term,
    pub rhs: Term,
    pub conditions: Vec<Condition>,
}

#[derive(Default)]
pub(crate) struct Syntax {
    pub sorts: Vec<Span>,
    pub symbols: Vec<SymbolDecl>,
    pub variables: Vec<VariableDecl>,
    /// The declarations of an unsorted format: names with their arities, and variables.
    pub arities: Vec<(Span, Span)>,
    pub unsorted_variables: Vec<Span>,
    /// Whether the file says that its conditions compare two normal forms, rather than match.
    pub joins: bool,
    pub rules: Vec<Rule>,
    pub inputs: Vec<Term>,
    pub nodes: Vec<Node>,
    /// The list of names being read.
    pub names: Vec<Span>,
    /// The conditions of the rule being read.
    conditions: Vec<Condition>,
    /// Where the term being read starts.
    term_start: u32,
}

impl Syntax {
    pub fn nodes(&self, term: Term) -> &[Node] {
        &self.nodes[term.start as usize..term.end as usize]
    }

    pub fn end_term(&mut self) -> Term {
        let end = self.nodes.len() as u32;
        let start = mem::replace(&mut self.term_start, end);
        Term { start, end }
    }

    /// Declares a symbol whose argument sorts are the list of names.
    pub fn symbol(&mut self, name: Span, sort: Span) {
        let args = mem::take(&mut self.names);
        self.symbols.push(SymbolDecl { name, args, sort });
    }

    /// Declares the list of names as variables.
    pub fn variables(&mut self, sort: Span) {
        let first_rule = self.rules.len();
        let declare = |name| VariableDecl {
            name,
            sort,
            first_rule,
        };
        self.variables.extend(self.names.drain(..).map(declare));
    }

    pub fn condition(&mut self, left: Term, relation: Relation, right: Term) {
        self.conditions.push(Condition {
            left,
            relation,
            right,
        });
    }

    pub fn rule(&mut self, span: Span, lhs: Term, rhs: Term) {
        let conditions = mem::take(&mut self.conditions);
        self.rules.push(Rule {
            span,
            lhs,
            rhs,
            conditions,
        });
    }

    /// Forgets what a syntax error left unfinished.
    pub fn abandon(&mut self) {
        self.nodes.truncate(self.term_start as usize);
        self.names.clear();
        self.conditions.clear();
    }
}
