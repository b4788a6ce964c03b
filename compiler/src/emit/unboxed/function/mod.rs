//! One decision tree as a Rust function on codes.

mod value;

use rustc_hash::FxHashMap;
use trs_kernels::{Field, Meter, Symbol, Term};

use super::Facts;
use super::codes::sorts;
use crate::emit::fragments::Locals;
use crate::emit::writer::{Writer, list};
use crate::emit::{Module, table};
use crate::tree::{Block, Function, Move, Op, Reg, Stmt, Test, deep};
use trs_lang::SortId;

const FAIL: &str = "{ cold_path(); return Attempted::FAILED }";
/// Masking a parameter this narrow tells the compiler that its cases are all there are.
const MASKED_BITS: u32 = 8;

pub struct UnboxedWriter<'a> {
    module: &'a Module<'a>,
    out: &'a mut Writer,
    symbol: Symbol,
    function: &'a Function,
    facts: Facts,
    names: Locals,
    /// For each register that holds a term.
    sorts: FxHashMap<Reg, SortId>,
}

impl<'a> UnboxedWriter<'a> {
    pub fn write(
        module: &'a Module<'a>,
        out: &'a mut Writer,
        symbol: Symbol,
        function: &'a Function,
        facts: Facts,
    ) {
        let params = function.params.iter().copied();
        Self {
            module,
            out,
            symbol,
            function,
            facts,
            names: Locals::new(&function.params),
            sorts: params
                .zip(sorts(&module.program.core, symbol, function).0)
                .collect(),
        }
        .function();
    }

    fn function(&mut self) {
        let Function { params, body, .. } = self.function;
        let declared = list(params, "", |reg| format!(", mut {}: u64", self.names[reg]));
        let name = self.module.names.function(self.symbol);
        if self.facts.recursive {
            // Recursion goes through here, so that callers can have the first level inline.
            let passed = list(params, "", |reg| format!(", {}", self.names[reg]));
            self.out.line("\n#[inline(never)]");
            self.out.open(format!(
                "fn {name}_unboxed_again(attempt: Attempt{declared}) -> Attempted"
            ));
            self.out.line(format!("{name}_unboxed(attempt{passed})"));
            self.out.close();
        }
        self.out.line(match self.facts.copied {
            Some(_) => "\n#[inline(always)]",
            None => "\n#[inline]",
        });
        self.out.open(format!(
            "fn {name}_unboxed(mut attempt: Attempt{declared}) -> Attempted"
        ));
        if self.facts.recursive {
            self.burn(self.facts.words() + self.facts.frame);
        }
        for param in params {
            if let Some(Field { bits, .. }) =
                self.field(*param).filter(|field| field.bits <= MASKED_BITS)
            {
                self.out
                    .line(format!("{} &= {};", self.names[param], (1 << bits) - 1));
            }
        }
        self.out.open("loop");
        self.block(body);
        self.out.close();
        self.out.close();
    }

    fn burn(&mut self, words: u32) {
        self.out.line(format!("if !attempt.burn({words}) {FAIL}"));
    }

    fn field(&self, reg: Reg) -> Option<Field> {
        self.module.program.layout.code(self.sorts[&reg])
    }

    fn block(&mut self, block: &Block) {
        for stmt in block.iter() {
            match stmt {
                Stmt::Let(reg, op) => {
                    let value = self.value(op);
                    let name = self.define(*reg, self.sort_of(op));
                    self.out.line(format!("let {name}: u64 = {value};"));
                }
                Stmt::Switch {
                    on,
                    arms,
                    otherwise,
                } => deep(|| self.switch(*on, arms, otherwise)),
                Stmt::IfPending { .. } => {}
                Stmt::Fire(rule) => {
                    self.out.comment(&self.module.rule_comment(*rule));
                    self.out.line("attempt.count(1);");
                }
                Stmt::Count(rewrites) if *rewrites <= Meter::MOST_AT_ONCE.into() => {
                    self.out.line(format!("attempt.count({rewrites});"))
                }
                Stmt::Count(rewrites) => self.count_any(&rewrites.to_string()),
                Stmt::Recount(reg) => self.count_any(&self.names[reg].clone()),
                Stmt::Leap { moves, rule } => self.leap(moves, *rule),
                Stmt::Repeat(_) if self.function.only_mops_up(block) => self.out.line(FAIL),
                Stmt::Repeat(args) => {
                    if !args.is_empty() {
                        let (params, args) = (
                            self.names.list(&self.function.params),
                            self.names.list(args),
                        );
                        self.out.line(format!("({params},) = ({args},);"));
                    }
                    self.burn(self.facts.words());
                    self.out.line("continue;");
                }
                Stmt::Return(op) => {
                    self.out
                        .line(format!("return Attempted({}, attempt);", self.value(op)));
                }
                Stmt::Unreachable => self.out.line(FAIL),
                Stmt::Extend { .. } => unreachable!("a function that makes nodes is not unboxed"),
            }
        }
    }

    fn count_any(&mut self, rewrites: &str) {
        self.out
            .line(format!("if !attempt.count_many({rewrites}) {FAIL}"));
    }

    fn define(&mut self, reg: Reg, sort: Option<SortId>) -> String {
        self.sorts.extend(sort.map(|sort| (reg, sort)));
        self.names.define(reg)
    }

    /// None for a verdict, which is 0 or 1, and for a count.
    fn sort_of(&self, op: &Op) -> Option<SortId> {
        let Module {
            system, program, ..
        } = self.module;
        match *op {
            Op::Literal(term) => Some(system.decl(program.layout().head(term)).sort),
            Op::Copy(reg) => self.sorts.get(&reg).copied(),
            Op::Arg { symbol, index, .. } => Some(system.decl(symbol).args[index]),
            Op::Build(symbol, _) => Some(system.decl(symbol).sort),
            Op::Call(callee, _) => Some(sorts(&program.core, callee, program.function(callee)?).1),
            _ => None,
        }
    }

    fn switch(&mut self, on: Reg, arms: &[(Test, Block)], otherwise: &Block) {
        let (layout, name) = (self.module.program.layout(), self.names[&on].clone());
        let field = self.sorts.get(&on).map(|_| self.field(on));
        let module = self.module;
        let code = |term| module.code_of(term);
        let (rows, arms) = table::split(module.program, arms, |term| code(term).is_some());
        if !rows.is_empty() {
            let spell = |term| format!("{:#x}", code(term).expect("a row's terms have codes"));
            module.open_table(self.out, &name, &rows, spell);
            self.out.line("attempt.count(rewrites);");
            self.out.line("return Attempted(result, attempt);");
            self.out.close();
        }
        let (mut literals, mut heads) = (Vec::new(), Vec::new());
        // No arm is needed for a stuck term, since the attempt has then failed.
        for (test, block) in arms {
            match *test {
                Test::Same => literals.push((1, block)),
                Test::Literal(term) => literals.extend(code(term).map(|code| (code, block))),
                Test::Head(symbol) if layout.packed(symbol).is_some() => {
                    heads.push((symbol, block))
                }
                Test::Head(symbol) if layout.is_always_boxed(symbol) => {}
                Test::Head(symbol) => {
                    literals.extend(code(Term::immediate(symbol, 0)).map(|code| (code, block)));
                }
            }
        }

        self.out.open(format!("match {name}"));
        for (code, block) in literals {
            self.arm(&format!("{code:#x}"), block);
        }
        if field == Some(None) {
            for (symbol, block) in heads.drain(..) {
                let head = self.module.names.symbol(symbol);
                self.arm(&format!("_ if Term({name}).is_packed({head})"), block);
            }
            self.out
                .line(format!("_ if Term({name}).has_node() => {FAIL}"));
        }
        // A sort with a field has one head for all that is not a constant.
        self.arm("_", heads.pop().map_or(otherwise, |(_, block)| block));
        self.out.close();
    }

    fn arm(&mut self, pattern: &str, block: &Block) {
        self.out.open(format!("{pattern} =>"));
        self.block(block);
        self.out.close();
    }

    fn leap(&mut self, moves: &[Move], rule: Option<usize>) {
        let by_field = |one: &Move| self.field(one.from).is_some();
        let method = |one| if by_field(one) { "_of_number" } else { "" };
        let argument = |one: &Move| match by_field(one) {
            true => self.names[&one.from].clone(),
            false => format!("Term({})", self.names[&one.from]),
        };
        let rounds = list(moves.iter().enumerate(), "", |(index, one)| {
            format!(
                ".min(strides[{index}].rounds{}({}))",
                method(one),
                argument(one)
            )
        });
        let results: Vec<_> = (moves.iter().enumerate())
            .map(|(index, one)| match by_field(one) {
                true => format!("strides[{index}].number_after({}, rounds)", argument(one)),
                false => format!("strides[{index}].after({}, rounds).0", argument(one)),
            })
            .collect();
        self.module.strides(self.out, moves, rule);
        self.out.line(format!("let rounds = u64::MAX{rounds};"));
        for (one, result) in moves.iter().zip(results) {
            let to = self.define(one.to, Some(self.sorts[&one.from]));
            self.out.line(format!("let {to} = {result};"));
        }
        if rule.is_some() {
            self.count_any("rounds");
        }
    }
}
