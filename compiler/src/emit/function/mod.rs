//! One decision tree as a Rust function.

mod parts;
mod value;

use rustc_hash::FxHashSet;
use trs_kernels::{Meter, Symbol};

use super::fragments::Locals;
use super::plan::Facts;
use super::writer::{Writer, list};
use super::{Module, table};
use crate::tree::{Block, Function, Move, Op, Purpose, Reg, Stmt, Test, deep};
use crate::{Shortcut, Variant};

pub struct FunctionWriter<'a> {
    module: &'a Module<'a>,
    out: &'a mut Writer,
    symbol: Symbol,
    function: &'a Function,
    facts: Facts,
    mops_up: bool,
    /// Set if the function builds a chain.
    first_hole: Option<usize>,
    names: Locals,
    /// The registers that may be pending here. No other is checked.
    pending: FxHashSet<Reg>,
    /// Those that are still to be written, if the function is split.
    parts: Option<Vec<parts::Part>>,
}

impl<'a> FunctionWriter<'a> {
    pub fn write(
        module: &'a Module<'a>,
        out: &'a mut Writer,
        symbol: Symbol,
        function: &'a Function,
    ) {
        let mut first_hole = None;
        function.body.walk(&mut |stmt| {
            if let Stmt::Extend { hole, .. } = stmt {
                first_hole.get_or_insert(*hole);
            }
        });
        let facts = module.plan.facts(symbol);
        // A count that is shared is no term, and could not be passed. Behind an unboxed form, a
        // function seldom runs.
        let is_split = module.program.takes(Shortcut::Parts)
            && module.program.is_common(symbol)
            && !facts.direct
            && !module.unboxed.has_entry(symbol)
            && first_hole.is_none()
            && !function.body.any(|stmt| matches!(stmt, Stmt::Recount(_)))
            && module.plan.has_parts(&function.body);
        Self {
            module,
            out,
            symbol,
            function,
            facts,
            mops_up: false,
            first_hole,
            names: Locals::new(&function.params),
            pending: FxHashSet::default(),
            parts: is_split.then(Vec::new),
        }
        .function();
    }

    fn function(&mut self) {
        let Function {
            params,
            body,
            purpose,
        } = self.function;
        let loops = body.any(|stmt| matches!(stmt, Stmt::Repeat(_)));
        let declared = list(params, "", |reg| {
            format!(
                ", {}{}: Term",
                if loops { "mut " } else { "" },
                self.names[reg]
            )
        });
        self.out.line("");
        if let Purpose::Resume(_) | Purpose::ResumeShared(_) = purpose {
            self.out
                .comment("Goes on once a condition has been evaluated.");
        }
        if self.facts.is_tiny() {
            self.out.line("#[inline(always)]");
        } else if self.parts.is_some() {
            self.out.line(parts::REST_ATTRIBUTES);
        } else if self.facts.direct {
            self.out.line("#[inline]");
        }
        let name = self.module.names.function(self.symbol);
        let signature = format!("<M: Machine>(m: &mut M, mut meter: Meter{declared}) -> Metered");
        self.out.open(format!("pub fn {name}{signature}"));
        if !self.facts.direct {
            self.enter();
        }
        if let Some(hole) = self.first_hole {
            self.out
                .line(format!("let mut chain = Chain::empty({hole});"));
        }
        if loops {
            self.out.open("loop");
        }
        match purpose {
            // The CPU interprets helpers, and elsewhere every tally is void.
            Purpose::ResumeShared(_) => self.block(&Block(body[body.len() - 1..].into())),
            _ => self.block(body),
        }
        if loops {
            self.out.close();
        }
        self.out.close();
        self.write_parts();
        if self.mops_up {
            self.out.line("");
            self.out.comment(
                "For stuck terms and overflows. A loop in its place would slow the usual case.",
            );
            self.out.line("#[cold]\n#[inline(never)]");
            self.out.open(format!("fn {name}_again{signature}"));
            self.enter();
            self.out
                .line(format!("{name}(m, meter, {})", self.names.list(params)));
            self.out.close();
        }
    }

    fn enter(&mut self) {
        let deferred = self.node("defer", "Inner", self.symbol, &self.function.params);
        let declined = if self.facts.is_declined() {
            "M::NESTS || "
        } else {
            ""
        };
        self.out.open(format!(
            "if {declined}!m.may_enter(&mut meter, {})",
            self.facts.words
        ));
        self.out.line(format!("return Metered({deferred}, meter);"));
        self.out.close();
    }

    fn block(&mut self, block: &Block) {
        let mut awaited = Vec::new();
        for (index, stmt) in block.iter().enumerate() {
            match stmt {
                _ if self.parts.is_some() && self.module.plan.starts_part(stmt) => {
                    self.call_part(&block[index..]);
                    break;
                }
                Stmt::Let(reg, op) => self.assign(*reg, op),
                Stmt::Switch {
                    on,
                    arms,
                    otherwise,
                } => deep(|| self.switch(*on, arms, otherwise)),
                Stmt::IfPending { regs, then } => {
                    if let Some(test) = self.any_pending(regs) {
                        self.out.open(format!("if {test}"));
                        self.out.line("cold_path();");
                        self.block(then);
                        self.out.close();
                    }
                    awaited.extend(regs.iter().copied().filter(|reg| self.pending.remove(reg)));
                }
                Stmt::Fire(rule) => {
                    self.out.comment(&self.module.rule_comment(*rule));
                    self.out.line("m.count(&mut meter, 1);");
                }
                Stmt::Count(rewrites) if *rewrites <= Meter::MOST_AT_ONCE.into() => {
                    self.out.line(format!("m.count(&mut meter, {rewrites});"))
                }
                Stmt::Count(rewrites) => self.out.line(format!("m.count_many({rewrites});")),
                Stmt::Recount(reg) => self.out.line(format!("m.count_many({});", self.names[reg])),
                Stmt::Leap { moves, rule } => self.leap(moves, *rule),
                Stmt::Extend { symbol, args, hole } => {
                    let mut args: Vec<_> =
                        args.iter().map(|reg| self.names[reg].as_str()).collect();
                    args.insert(*hole, "Term::HOLE");
                    self.out.line(format!(
                        "let node = m.build(Inner, {}, &[{}]);",
                        self.module.names.symbol(*symbol),
                        args.join(", ")
                    ));
                    self.out.line(format!("chain.extend(m, node, {hole});"));
                }
                Stmt::Repeat(args) => self.repeat(args, self.function.only_mops_up(block)),
                Stmt::Return(op) => {
                    let exact = self.module.program.variant() == Variant::Plain;
                    let tail_call = matches!(op, Op::Call(..))
                        && !self.facts.direct
                        && self.first_hole.is_none();
                    self.finish(self.value(op, if exact || tail_call { "Root" } else { "Inner" }));
                }
                Stmt::Unreachable => {
                    self.out
                        .comment("SAFETY: the rules cover every term that can arrive here.");
                    self.out.line("unsafe { unreachable_unchecked() }");
                }
            }
        }
        self.pending.extend(awaited);
    }

    fn repeat(&mut self, args: &[Reg], mops_up: bool) {
        let params = &self.function.params;
        if !args.is_empty() {
            self.out.line(format!(
                "({},) = ({},);",
                self.names.list(params),
                self.names.list(args)
            ));
        }
        if mops_up {
            self.mops_up = true;
            self.out.open("if M::NESTS");
            let name = self.module.names.function(self.symbol);
            self.finish(format!(
                "{name}_again(m, meter, {}).keep(&mut meter)",
                self.names.list(params)
            ));
            self.out.close();
        }
        self.out
            .open(format!("if m.may_run(&mut meter, {})", self.facts.words));
        self.out.line("continue;");
        self.out.close();
        self.finish(self.node("defer", "Inner", self.symbol, params));
    }

    fn assign(&mut self, reg: Reg, op: &Op) {
        let value = self.value(op, "Inner");
        let name = self.names.define(reg);
        self.out.line(format!("let {name} = {value};"));
        let waits =
            matches!(op, Op::Build(..) | Op::Call(..)) && self.any_pending(op.uses()).is_some();
        if waits || self.module.plan.may_defer(op) {
            self.pending.insert(reg);
        }
    }

    fn finish(&mut self, value: String) {
        match self
            .module
            .program
            .fill_helper()
            .filter(|_| self.first_hole.is_some())
        {
            Some(fill) => {
                self.out.line(format!("let inside = {value};"));
                self.out.line(format!(
                    "return Metered(chain.close(m, {}, inside), meter);",
                    self.module.names.symbol(fill)
                ));
            }
            None => self.out.line(format!("return Metered({value}, meter);")),
        }
    }

    fn switch(&mut self, on: Reg, arms: &[(Test, Block)], otherwise: &Block) {
        let (on, names) = (self.names[&on].clone(), &self.module.names);
        let (rows, arms) = table::split(self.module.program, arms, |_| true);
        if !rows.is_empty() {
            self.module
                .open_table(self.out, &on, &rows, |term| names.literal(term));
            self.out.line("m.count(&mut meter, rewrites);");
            self.finish("result".into());
            self.out.close();
        }
        let (mut literals, mut heads) = (Vec::new(), Vec::new());
        for (test, block) in arms {
            match *test {
                Test::Literal(term) => literals.push((names.literal(term), block)),
                Test::Head(symbol) => heads.push((names.symbol(symbol), block)),
                Test::Same => heads.push(("SAME".into(), block)),
            }
        }
        let matches = [(on.clone(), literals), (format!("{on}.head()"), heads)];
        let mut opened = 0;
        for (scrutinee, arms) in matches.into_iter().filter(|(_, arms)| !arms.is_empty()) {
            self.out.open(format!(
                "{}match {scrutinee}",
                if opened > 0 { "_ => " } else { "" }
            ));
            arms.into_iter()
                .for_each(|(pattern, block)| self.arm(&pattern, block));
            opened += 1;
        }
        if opened > 0 {
            self.arm("_", otherwise)
        } else {
            self.block(otherwise)
        }
        (0..opened).for_each(|_| self.out.close());
    }

    fn arm(&mut self, pattern: &str, block: &Block) {
        if block.is_empty() {
            return self.out.line(format!("{pattern} => {{}}"));
        }
        self.out.open(format!("{pattern} =>"));
        self.block(block);
        self.out.close();
    }

    fn leap(&mut self, moves: &[Move], rule: Option<usize>) {
        let allowed = |(index, one): (usize, &Move)| {
            format!(
                ".min(strides[{index}].rounds_of_number({}.payload()))",
                self.names[&one.from]
            )
        };
        let rounds = list(moves.iter().enumerate(), "", allowed);
        let packed = list(moves, " & ", |one| {
            let successor = self.module.names.symbol(one.stride.successor);
            format!("{}.is_packed({successor})", self.names[&one.from])
        });
        self.module.strides(self.out, moves, rule);
        self.out.line(format!(
            "let rounds = if {packed} {{ u64::MAX{rounds} }} else {{ cold_path(); 0 }};"
        ));
        for (index, one) in moves.iter().enumerate() {
            let to = self.names.define(one.to);
            self.out.line(format!(
                "let {to} = strides[{index}].after({}, rounds);",
                self.names[&one.from]
            ));
        }
        if rule.is_some() {
            self.out.line("m.count_many(rounds);");
        }
    }
}
