//! One operation as a Rust expression.

use trs_kernels::Symbol;

use super::FunctionWriter;
use crate::emit::Module;
use crate::emit::writer::list;
use crate::tree::{Op, Reg};

impl FunctionWriter<'_> {
    pub(super) fn value(&self, op: &Op, place: &str) -> String {
        let Module {
            program,
            names,
            plan,
            ..
        } = self.module;
        let passed = |args: &[Reg]| list(args, "", |reg| format!(", {}", self.names[reg]));
        let ready = match op {
            Op::Literal(term) => self.module.constant(*term, place),
            Op::Copy(reg) => self.names[reg].clone(),
            &Op::Arg {
                term,
                symbol,
                index,
            } => {
                let (term, head) = (&self.names[&term], names.symbol(symbol));
                match program.layout().packed(symbol) {
                    Some(_) => format!(
                        "{}_arg(m, {term}, {index}, {head}_ARG{index})",
                        names.function(symbol)
                    ),
                    None => format!("m.arg({term}, {head}, {index})"),
                }
            }
            Op::Build(symbol, args) => match program.layout().packed(*symbol) {
                Some(_) => format!("{}_pack(m{})", names.function(*symbol), passed(args)),
                None => self.node("build", place, *symbol, args),
            },
            Op::Call(symbol, args) => {
                let attempts = self.module.unboxed.attempts(self.symbol, *symbol);
                let entry = if attempts { "_attempted" } else { "" };
                let call = format!(
                    "{}{entry}(m, meter{}).keep(&mut meter)",
                    names.function(*symbol),
                    passed(args)
                );
                match plan.facts(*symbol).direct {
                    true => call,
                    false => format!(
                        "if M::NESTS {{ {call} }} else {{ {} }}",
                        self.node("call", place, *symbol, args)
                    ),
                }
            }
            Op::Defer(symbol, args) => self.node("defer", place, *symbol, args),
            Op::Native(op, args) => format!(
                "m.native(&mut meter, {place}, SHAPES, Builtin::{op:?}, &[{}])",
                self.names.list(args)
            ),
            Op::Fill(regs) => format!("Chain::resume(m, [{}])", self.names.list(regs)),
            Op::Tally(reg) => format!(
                "if M::NESTS {{ Term::tally({}) }} else {{ Term::VOID }}",
                self.names[reg]
            ),
            Op::Tallied(_) => unreachable!("only the interpreter resumes with a tally"),
            Op::Counted => "m.counted(meter)".into(),
            Op::CountedSince(reg) => format!("m.counted(meter).wrapping_sub({})", self.names[reg]),
        };
        match (op, self.any_pending(op.uses())) {
            (Op::Build(symbol, args) | Op::Call(symbol, args), Some(test)) => {
                format!(
                    "if {test} {{ {} }} else {{ {ready} }}",
                    self.node("defer", place, *symbol, args)
                )
            }
            _ => ready,
        }
    }

    pub(super) fn node(&self, method: &str, place: &str, symbol: Symbol, args: &[Reg]) -> String {
        format!(
            "m.{method}({place}, {}, &[{}])",
            self.module.names.symbol(symbol),
            self.names.list(args)
        )
    }

    pub(super) fn any_pending(&self, regs: &[Reg]) -> Option<String> {
        let tests = list(
            regs.iter().filter(|reg| self.pending.contains(reg)),
            " | ",
            |reg| format!("{}.is_pending()", self.names[reg]),
        );
        (!tests.is_empty()).then_some(tests)
    }
}
