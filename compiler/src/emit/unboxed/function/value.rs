//! One operation as a Rust expression on codes.

use trs_kernels::{Field, Symbol};

use super::{FAIL, UnboxedWriter};
use crate::emit::Module;
use crate::emit::unboxed::codes::OPEN_BITS;
use crate::emit::writer::list;
use crate::tree::{Op, Reg};

impl UnboxedWriter<'_> {
    pub(super) fn value(&self, op: &Op) -> String {
        match op {
            Op::Literal(term) => {
                let code = self.module.code_of(*term);
                code.map_or(FAIL.into(), |code| format!("{code:#x}"))
            }
            Op::Copy(reg) => self.names[reg].clone(),
            &Op::Arg {
                term,
                symbol,
                index,
            } => self.argument(term, symbol, index),
            Op::Build(symbol, args) => self.build(*symbol, args).unwrap_or(FAIL.into()),
            Op::Call(callee, args) => format!(
                "{}_{}(attempt{}).keep(&mut attempt)",
                self.module.names.function(*callee),
                match self.module.unboxed.share_a_cycle(self.symbol, *callee) {
                    true => "unboxed_again",
                    false => "unboxed",
                },
                list(args, "", |reg| format!(", {}", self.names[reg]))
            ),
            Op::Native(..) => {
                let pair = op.uses();
                let [left, right] = [0, 1].map(|side| &self.names[&pair[side]]);
                match self.field(pair[0]) {
                    Some(_) => format!("({left} == {right}) as u64"),
                    None => format!(
                        "match Term({left}).shallow_equal(Term({right})) {{ Some(same) => same as u64, None => {FAIL} }}"
                    ),
                }
            }
            Op::Counted => "attempt.rewrites()".into(),
            Op::CountedSince(reg) => {
                format!("attempt.rewrites().wrapping_sub({})", self.names[reg])
            }
            Op::Defer(..) | Op::Fill(_) | Op::Tally(_) | Op::Tallied(_) => {
                unreachable!("nothing is pending in an attempt")
            }
        }
    }

    fn argument(&self, term: Reg, symbol: Symbol, index: usize) -> String {
        let Module {
            system,
            program,
            names,
            ..
        } = self.module;
        let packed = program.layout().packed(symbol).expect("its arm was kept");
        let payload = match self.field(term) {
            Some(_) => self.names[&term].clone(),
            None => format!("Term({}).payload()", self.names[&term]),
        };
        let codes = format!(
            "{payload}{}",
            if packed.end.is_some() { " - 1" } else { "" }
        );
        let Field { bits, offset, .. } = packed.fields[index];
        match program.layout.code(system.decl(symbol).args[index]) {
            Some(_) if packed.open == Some(index) => format!("({codes}) >> {offset}"),
            Some(_) => format!("({codes}) >> {offset} & {:#x}", (1_u64 << bits) - 1),
            None => format!("{}_ARG{index}.decode({codes}).0", names.symbol(symbol)),
        }
    }

    /// None for a stuck term.
    fn build(&self, symbol: Symbol, args: &[Reg]) -> Option<String> {
        let (packed, head) = (
            self.module.program.layout().packed(symbol)?,
            self.module.names.symbol(symbol),
        );
        let sort = self.module.system.decl(symbol).sort;
        let is_handle = self.module.program.layout.code(sort).is_none();
        let (mut misfits, mut codes) = (Vec::new(), Vec::new());
        for (index, (arg, room)) in args.iter().zip(&packed.fields).enumerate() {
            let name = &self.names[arg];
            match self.field(*arg) {
                Some(_) => {
                    if packed.open == Some(index) && (is_handle || room.offset > 0) {
                        let bits = if is_handle {
                            room.bits
                        } else {
                            OPEN_BITS - room.offset
                        };
                        misfits.push(format!("{name} >> {bits}"));
                    }
                    codes.push(format!("({name} << {})", room.offset));
                }
                None => {
                    misfits.push(format!("{head}_ARG{index}.misfit(Term({name}))"));
                    codes.push(format!("{head}_ARG{index}.encode(Term({name}))"));
                }
            }
        }
        let carry = if packed.end.is_some() { " + 1" } else { "" };
        let mut code = format!("({}){carry}", codes.join(" | "));
        if is_handle {
            code = format!("Term::immediate({head}, {code}).0");
        }
        Some(match misfits.is_empty() {
            true => code,
            false => format!("if {} != 0 {FAIL} else {{ {code} }}", misfits.join(" | ")),
        })
    }
}
