//! The way from handles into an unboxed function, and back.

use trs_kernels::Symbol;

use super::codes::sorts;
use super::function::UnboxedWriter;
use crate::emit::Module;
use crate::emit::data::field_text;
use crate::emit::writer::{Writer, list};
use crate::tree::Function;
use trs_lang::SortId;

impl Module<'_> {
    /// The constants by which unboxed functions convert, if there are any such functions.
    pub(in crate::emit) fn sort_fields(&self, out: &mut Writer) {
        if self.unboxed.facts.iter().all(Option::is_none) {
            return;
        }
        for sort in (0..self.system.sorts.len() as u32).map(SortId) {
            if let Some(field) = self.program.layout.code(sort) {
                out.line(format!(
                    "const SORT{}: Field = {};",
                    sort.0,
                    field_text(field)
                ));
            }
        }
    }

    /// The second form of a function, if it has one.
    pub(in crate::emit) fn unboxed_form(
        &self,
        out: &mut Writer,
        symbol: Symbol,
        function: &Function,
    ) {
        if let Some(facts) = self.unboxed.facts[symbol.index()] {
            UnboxedWriter::write(self, out, symbol, function, facts);
        }
        if self.unboxed.has_entry(symbol) {
            self.entry(out, symbol, function);
        }
    }

    fn entry(&self, out: &mut Writer, symbol: Symbol, function: &Function) {
        let facts = self.unboxed.facts[symbol.index()].expect("it has an entry");
        let (name, (params, result)) = (
            self.names.function(symbol),
            sorts(&self.program.core, symbol, function),
        );
        let has_field = |sort| self.program.layout.code(sort).is_some();
        let params: Vec<_> = params.into_iter().enumerate().collect();
        let misfits = list(
            params.iter().filter(|(_, sort)| has_field(*sort)),
            "",
            |(index, sort)| format!(" | SORT{}.misfit(a{index})", sort.0),
        );
        let codes = list(&params, "", |&(index, sort)| match has_field(sort) {
            true => format!(", SORT{}.encode(a{index})", sort.0),
            false => format!(", a{index}.0"),
        });
        let declared = list(&params, "", |(index, _)| format!(", a{index}: Term"));
        let passed = list(&params, "", |(index, _)| format!(", a{index}"));

        out.line("\n#[inline(always)]");
        out.open(format!(
            "fn {name}_attempted<M: Machine>(m: &mut M, mut meter: Meter{declared}) -> Metered"
        ));
        out.open("if !M::NESTS");
        out.line(format!("return {name}(m, meter{passed});"));
        out.close();
        out.line("let mut wasted = 0;");
        out.open(format!("if !meter.is_spent() && 0{misfits} == 0"));
        out.line(format!(
            "let Attempted(code, attempt) = {name}_unboxed(Attempt::FRESH{codes});"
        ));
        out.open(match self.program.layout.largest_open_code(result) {
            Some(largest) => format!("if !attempt.has_failed() && code <= {largest:#x}"),
            None => "if !attempt.has_failed()".into(),
        });
        out.line(format!("meter.charge({});", facts.words()));
        out.line("attempt.add_to(&mut meter);");
        out.line(match has_field(result) {
            true => format!("return Metered(SORT{}.decode(code), meter);", result.0),
            false => "return Metered(Term(code), meter);".into(),
        });
        out.close();
        out.line("wasted = Attempt::FUEL;");
        out.close();
        out.line("cold_path();");
        out.line(format!(
            "let result = {name}(m, meter{passed}).keep(&mut meter);"
        ));
        out.line("m.may_run(&mut meter, wasted);");
        out.line("Metered(result, meter)");
        out.close();
    }
}
