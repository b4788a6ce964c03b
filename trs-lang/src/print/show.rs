//! Terms and rules in the syntax of their system.

use super::notation::{separator, spell, write_start};
use super::walk;
use crate::{ExprRef, Format, Head, Relation, Rule, System, Variable};

impl ExprRef<'_> {
    /// Writes this term head first. `start` writes a head up to its first argument.
    pub(crate) fn write(
        self,
        out: &mut String,
        separator: &str,
        mut start: impl FnMut(&mut String, Head),
    ) {
        let Ok(()) = walk::write(self, separator, out, |out, term| {
            start(out, term.head());
            Ok(())
        });
    }
}

impl System {
    /// A term whose variables are `variables`.
    pub fn show_term(&self, term: ExprRef<'_>, variables: &[Variable]) -> String {
        let mut out = String::new();
        term.write(&mut out, separator(self.format), |out, head| match head {
            Head::Number(small) => out.push_str(&small.value().to_string()),
            Head::Variable(id) => out.push_str(&spell(self.format, &variables[id.index()].name)),
            Head::Symbol(symbol) => {
                let decl = self.decl(symbol);
                let shadowed = || variables.iter().any(|variable| variable.name == decl.name);
                write_start(out, self.format, &decl.name, decl.args.len(), shadowed);
            }
        });
        out
    }

    /// A rule on one line, without the `;` that ends it in the paper's format.
    pub fn show_rule(&self, rule: &Rule) -> String {
        write_rule(self.format, rule, |term| {
            self.show_term(term, &rule.variables)
        })
    }
}

pub(crate) fn write_rule(
    format: Format,
    rule: &Rule,
    show: impl Fn(ExprRef<'_>) -> String,
) -> String {
    let (lhs, rhs) = (show(rule.lhs.root()), show(rule.rhs.root()));
    let (mut out, first, later) = match format {
        Format::Trs | Format::Mcrl2 => (format!("{lhs} = {rhs}"), " if ", ", "),
        Format::Rec => (format!("{lhs} -> {rhs}"), " if ", " and-if "),
        Format::Tpdb => (format!("{lhs} -> {rhs}"), " | ", ", "),
        Format::Ari => (format!("(rule {lhs} {rhs}"), " ", " "),
    };
    for (index, condition) in rule.conditions.iter().enumerate() {
        let (left, right) = (show(condition.left.root()), show(condition.right.root()));
        let sign = match (format, condition.relation) {
            (Format::Rec, Relation::Unequal) => "<>",
            (_, Relation::Unequal) => "!=",
            (Format::Rec | Format::Ari, _) => "=",
            _ => "==",
        };
        out += if index == 0 { first } else { later };
        out += &match format {
            Format::Ari => format!("({sign} {left} {right})"),
            _ => format!("{left} {sign} {right}"),
        };
    }
    if format == Format::Ari {
        out.push(')');
    }
    out
}
