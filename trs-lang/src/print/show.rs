//! Terms and rules in the syntax of their system.

use super::Page;
use super::notation::{separator, shape, spell, start, variable};
use super::walk::{self, Speller, SymbolShape};
use crate::operator::Priority;
use crate::{
    Builtin, Condition, Expr, ExprRef, Format, Head, Relation, Rule, Symbol, System, Variable,
};

/// Spells each name when it is met, which for one term is quicker than to make a whole notation.
struct NamesAsMet<'a>(&'a System, &'a [Variable]);

impl Speller for NamesAsMet<'_> {
    fn separator(&self) -> &str {
        separator(self.0.format)
    }

    fn start<P: Page>(&self, page: &mut P, head: Head) -> Result<(), P::Error> {
        let is_variable = |name: &str| self.1.iter().any(|variable| variable.name == name);
        match head {
            Head::Symbol(symbol) => page.put(&start(self.0, symbol, is_variable)),
            Head::Variable(id) => page.put(&variable(self.0.format, self.1, id)),
            Head::Number(_) => unreachable!("a number has no name"),
        }
    }

    fn unknown<P: Page>(&self, page: &mut P, name: &str) -> Result<(), P::Error> {
        page.put(&spell(self.0.format, name))
    }

    fn shape(&self, symbol: Symbol) -> SymbolShape {
        shape(self.0, symbol)
    }
}

impl System {
    /// A term whose variables are `variables`.
    pub fn show_term(&self, term: ExprRef<'_>, variables: &[Variable]) -> String {
        let mut out = String::new();
        let Ok(()) = walk::write(term, &NamesAsMet(self, variables), &mut out);
        out
    }

    /// A rule on one line, without the `;` that ends it in the paper's format.
    pub fn show_rule(&self, rule: &Rule) -> String {
        write_rule(self.format, rule, &NamesAsMet(self, &rule.variables))
    }
}

pub(super) fn write_rule(format: Format, rule: &Rule, spelling: &impl Speller) -> String {
    let show = |term: &Expr| {
        let mut out = String::new();
        let Ok(()) = walk::write(term.root(), spelling, &mut out);
        out
    };
    let priority = |term: &Expr| walk::priority(term.root(), spelling);
    let is_test = |condition: &Condition| {
        format.has_builtins()
            && condition.relation == Relation::Equal
            && condition.right.root().head() == Builtin::True.into()
    };
    let (lhs, rhs) = (show(&rule.lhs), show(&rule.rhs));
    let (mut out, first, later) = match (format, &rule.conditions[..]) {
        (_, [only]) if is_test(only) => return format!("{} -> {lhs} = {rhs}", show(&only.left)),
        (Format::Trs | Format::Mcrl2, _) => (format!("{lhs} = {rhs}"), " if ", ", "),
        (Format::Rec, _) => (format!("{lhs} -> {rhs}"), " if ", " and-if "),
        (Format::Tpdb, _) => (format!("{lhs} -> {rhs}"), " | ", ", "),
        (Format::Ari, _) => (format!("(rule {lhs} {rhs}"), " ", " "),
    };
    for (index, condition) in rule.conditions.iter().enumerate() {
        let Condition { left, right, .. } = condition;
        let side = |term: &Expr| match priority(term) {
            Some(priority) if priority <= Priority::Equality => format!("({})", show(term)),
            _ => show(term),
        };
        let sign = match (format, condition.relation) {
            (Format::Rec, Relation::Unequal) => "<>",
            (_, Relation::Unequal) => "!=",
            (Format::Rec | Format::Ari, _) => "=",
            _ => "==",
        };
        out += if index == 0 { first } else { later };
        out += &match (format, condition.relation) {
            (Format::Ari, _) => format!("({sign} {} {})", show(left), show(right)),
            (_, Relation::Matches) if format.has_builtins() => {
                format!("{} := {}", show(right), show(left))
            }
            _ if is_test(condition) && priority(left) != Some(Priority::Equality) => show(left),
            _ => format!("{} {sign} {}", side(left), side(right)),
        };
    }
    if format == Format::Ari {
        out.push(')');
    }
    out
}
