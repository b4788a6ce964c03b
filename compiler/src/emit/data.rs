//! The constants of a generated module, and the functions that pack and unpack terms.

use std::collections::BTreeSet;

use trs_kernels::{Field, Symbol, Term};

use super::Module;
use super::writer::{Writer, list};
use crate::Variant;
use crate::layout::Packed;
use crate::tree::{Op, Stmt, Test};

impl Module<'_> {
    pub(super) fn constants(&self, out: &mut Writer) {
        if self.has_natives() {
            let shapes = list(&self.program.shapes, ", ", |shape| {
                format!("Shape({:#x})", shape.0)
            });
            out.line(format!(
                "const SHAPES: Shapes<'static> = Shapes::new(&[{shapes}]);"
            ));
        }
        let literals: Vec<_> = self.literals().into_iter().map(Term).collect();
        // A comparison that was folded leaves its verdict, even in a program without built-ins.
        let heads = literals.iter().map(|term| term.head());
        for symbol in self.symbols().chain(heads).collect::<BTreeSet<_>>() {
            out.line(format!(
                "const {}: Symbol = Symbol({});",
                self.names.symbol(symbol),
                symbol.0
            ));
        }
        for term in literals {
            let value = match term.as_number() {
                Some(number) => format!("small({number})"),
                None => format!(
                    "immediate({}, {})",
                    self.names.symbol(term.head()),
                    term.payload()
                ),
            };
            out.line(format!(
                "const {}: Term = Term::{value};",
                self.names.literal(term)
            ));
        }
    }

    /// A plain program leaves even constants to the machine.
    pub(super) fn constant(&self, term: Term, place: &str) -> String {
        match self.program.variant() {
            Variant::Plain if !term.is_small() => {
                format!("m.build({place}, {}, &[])", self.names.symbol(term.head()))
            }
            _ => self.names.literal(term),
        }
    }

    fn literals(&self) -> BTreeSet<u64> {
        let mut literals = BTreeSet::new();
        for symbol in self.symbols() {
            match self.program.function(symbol) {
                None if self.program.arity(symbol) == 0 => {
                    literals.extend(self.program.layout().pack(symbol, &[]).map(|term| term.0));
                }
                None => {}
                Some(function) => function.body.walk(&mut |stmt| match (stmt, stmt.op()) {
                    (_, Some(Op::Literal(term))) => _ = literals.insert(term.0),
                    (Stmt::Switch { arms, .. }, _) => {
                        literals.extend(arms.iter().filter_map(|(test, _)| match test {
                            Test::Literal(term) => Some(term.0),
                            _ => None,
                        }))
                    }
                    _ => {}
                }),
            }
        }
        literals
            .retain(|&term| self.program.variant() == Variant::Optimised || Term(term).is_small());
        literals
    }

    pub(super) fn packing(&self, out: &mut Writer, symbol: Symbol, packed: &Packed) {
        let (name, head) = (self.names.function(symbol), self.names.symbol(symbol));
        let indices = 0..packed.fields.len();
        let (plus, minus) = if packed.end.is_some() {
            (" + 1", ".wrapping_sub(1)")
        } else {
            ("", "")
        };
        out.line("");
        out.comment(&format!(
            "{} is packed into the handle.",
            self.system.decl(symbol).name
        ));
        for (index, field) in packed.fields.iter().enumerate() {
            let value = field_text(*field);
            out.line(format!("const {head}_ARG{index}: Field = {value};"));
        }

        out.line("#[inline(always)]");
        out.open(format!(
            "fn {name}_pack<M: Machine>(m: &mut M, {}) -> Term",
            list(indices.clone(), ", ", |i| format!("a{i}: Term"))
        ));
        if !packed.always {
            out.open(format!(
                "if {} != 0",
                list(indices.clone(), " | ", |i| format!(
                    "{head}_ARG{i}.misfit(a{i})"
                ))
            ));
            out.line("cold_path();");
            out.line(format!(
                "return m.build(Inner, {head}, &[{}]);",
                list(indices.clone(), ", ", |i| format!("a{i}"))
            ));
            out.close();
        }
        let codes = list(indices, " + ", |i| format!("{head}_ARG{i}.encode(a{i})"));
        out.line(format!("Term::immediate({head}, {codes}{plus})"));
        out.close();

        out.line("#[inline(always)]");
        out.open(format!(
            "fn {name}_arg<M: Machine>(m: &mut M, term: Term, index: usize, field: Field) -> Term"
        ));
        if !packed.always {
            out.open("if term.has_node()");
            out.line("cold_path();");
            out.line(format!("return m.arg(term, {head}, index);"));
            out.close();
        }
        out.line(format!("field.decode(term.payload(){minus})"));
        out.close();
    }
}

pub fn field_text(field: Field) -> String {
    let Field {
        base: Term(base),
        shift,
        bits,
        offset,
    } = field;
    format!("Field {{ base: Term({base:#x}), shift: {shift}, bits: {bits}, offset: {offset} }}")
}
