//! What the grammars produce, the same for every format. Names are spans of the source text.
//!
//! Terms and lists are appended to flat buffers. That keeps the parser's stack entries small, and
//! nothing recurses on the depth of a term.

mod sorts;
mod terms;

use std::mem;

use crate::source::Span;
use crate::{Builtin, Relation, SymbolKind};
pub(crate) use sorts::{Named, SortForm, SortText, SortTexts, WrittenField};
pub(crate) use terms::{NodeKind, WrittenNode, WrittenTerm, WrittenTerms};

pub(crate) struct WrittenSort {
    pub name: Span,
    /// What follows its `=`.
    pub definition: Option<SortText>,
}

pub(crate) struct WrittenSymbol {
    pub name: Span,
    pub sort: SortText,
    pub kind: SymbolKind,
}

pub(crate) struct WrittenVariable {
    pub name: Span,
    pub sort: SortText,
    /// The number of rules before it.
    pub first_rule: usize,
}

#[derive(Clone, Copy)]
pub(crate) enum WrittenCondition {
    Related(WrittenTerm, Relation, WrittenTerm),
    /// A term that must rewrite to `true`.
    Holds(WrittenTerm),
}

pub(crate) struct WrittenRule {
    pub span: Span,
    pub lhs: WrittenTerm,
    pub rhs: WrittenTerm,
    pub conditions: Vec<WrittenCondition>,
}

#[derive(Default)]
pub(crate) struct Syntax {
    pub sorts: Vec<WrittenSort>,
    pub sort_texts: SortTexts,
    /// Those that are declared apart from their sort.
    pub symbols: Vec<WrittenSymbol>,
    pub variables: Vec<WrittenVariable>,
    /// The declarations of an unsorted format: names with their arities, and variables.
    pub arities: Vec<(Span, Span)>,
    pub unsorted_variables: Vec<Span>,
    /// Whether the file says that its conditions compare two normal forms, rather than match.
    pub joins: bool,
    /// Whether it has a section of an mCRL2 model that is not about data.
    pub has_processes: bool,
    /// Where each `eqn` stands.
    pub rule_sections: Vec<u32>,
    pub rules: Vec<WrittenRule>,
    pub inputs: Vec<WrittenTerm>,
    pub terms: WrittenTerms,
    /// The list of names being read.
    pub names: Vec<Span>,
    /// The conditions of the rule being read.
    conditions: Vec<WrittenCondition>,
}

impl Syntax {
    /// Whether the paper's format, which has only names and brackets, could hold all of this.
    pub fn is_plain(&self) -> bool {
        let mut conditions = self.rules.iter().flat_map(|rule| &rule.conditions);
        self.symbols.is_empty()
            && self.sort_texts.are_plain()
            && conditions.all(|condition| matches!(condition, WrittenCondition::Related(..)))
            && self.terms.are_plain()
    }

    /// Whether a sort is defined by one name, with no `struct` before it.
    pub fn has_lone_names(&self) -> bool {
        let mut definitions = self.sorts.iter().filter_map(|sort| sort.definition);
        definitions.any(|text| matches!(self.sort_texts[text], SortForm::Named(_)))
    }

    pub fn nodes_of<'a>(&'a self, rule: &'a WrittenRule) -> impl Iterator<Item = &'a WrittenNode> {
        let sides = rule
            .conditions
            .iter()
            .flat_map(|&condition| match condition {
                WrittenCondition::Related(left, _, right) => [Some(left), Some(right)],
                WrittenCondition::Holds(term) => [Some(term), None],
            });
        (sides.flatten().chain([rule.lhs, rule.rhs])).flat_map(|term| &self.terms[term])
    }

    /// Declares the list of names as sorts.
    pub fn sorts(&mut self) {
        let definition = None;
        let declare = |name| WrittenSort { name, definition };
        self.sorts.extend(self.names.drain(..).map(declare));
    }

    /// Declares the list of names as symbols.
    pub fn symbols(&mut self, sort: SortText, kind: SymbolKind) {
        for name in self.names.drain(..) {
            let kind = kind.clone();
            self.symbols.push(WrittenSymbol { name, sort, kind });
        }
    }

    /// Declares a symbol whose argument sorts are the list of names.
    pub fn symbol(&mut self, name: Span, sort: Span) {
        let args = self.names.drain(..).map(|arg| self.sort_texts.name(arg));
        let (args, result) = (args.collect(), self.sort_texts.name(sort));
        let sort = self.sort_texts.add(sort, SortForm::Function(args, result));
        let kind = SymbolKind::Struct;
        self.symbols.push(WrittenSymbol { name, sort, kind });
    }

    /// Declares the list of names as variables.
    pub fn variables(&mut self, sort: SortText) {
        let first_rule = self.rules.len();
        let declare = |name| WrittenVariable {
            name,
            sort,
            first_rule,
        };
        self.variables.extend(self.names.drain(..).map(declare));
    }

    pub fn condition(&mut self, left: WrittenTerm, relation: Relation, right: WrittenTerm) {
        (self.conditions).push(WrittenCondition::Related(left, relation, right));
    }

    /// The condition before `->`.
    pub fn guard(&mut self, term: WrittenTerm) {
        self.conditions.push(WrittenCondition::Holds(term));
    }

    /// A condition after `if`, where `==` and `!=` at the top compare normal forms.
    pub fn test(&mut self, term: WrittenTerm) {
        let relation = match self.terms.root(term).form {
            NodeKind::Operator(Builtin::Equal) => Relation::Equal,
            NodeKind::Operator(Builtin::NotEqual) => Relation::Unequal,
            _ => return self.guard(term),
        };
        let (left, right) = self.terms.remove_root(term);
        self.condition(left, relation, right);
    }

    pub fn rule(&mut self, span: Span, lhs: WrittenTerm, rhs: WrittenTerm) {
        let conditions = mem::take(&mut self.conditions);
        self.rules.push(WrittenRule {
            span,
            lhs,
            rhs,
            conditions,
        });
    }

    /// Forgets what a syntax error left unfinished.
    pub fn abandon(&mut self) {
        self.terms.abandon();
        self.names.clear();
        self.conditions.clear();
    }
}
