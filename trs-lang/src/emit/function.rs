//! One decision tree as a Rust function.

use rustc_hash::{FxHashMap, FxHashSet};
use trs_kernels::{Meter, Stride, Symbol, Term};

use super::plan::Facts;
use super::writer::{Writer, list};
use super::{Module, table};
use crate::Variant;
use crate::program::ir::{Block, Function, Move, Op, Purpose, Reg, Stmt, Test, deep};

pub struct FunctionWriter<'a> {
    module: &'a Module<'a>,
    out: &'a mut Writer,
    symbol: Symbol,
    function: &'a Function,
    facts: Facts,
    mops_up: bool,
    /// Set if the function builds a chain.
    first_hole: Option<usize>,
    names: FxHashMap<Reg, String>,
    /// The registers that may be pending here. No other is checked.
    pending: FxHashSet<Reg>,
}

impl<'a> FunctionWriter<'a> {
    pub fn write(
        module: &'a Module<'a>,
        out: &'a mut Writer,
        symbol: Symbol,
        function: &'a Function,
    ) {
        let names = function
            .params
            .iter()
            .enumerate()
            .map(|(index, &reg)| (reg, format!("a{index}")))
            .collect();
        let mut first_hole = None;
        function.body.walk(&mut |stmt| {
            if let Stmt::Extend { hole, .. } = stmt {
                first_hole.get_or_insert(*hole);
            }
        });
        let facts = module.plan.facts(symbol);
        Self {
            module,
            out,
            symbol,
            function,
            facts,
            mops_up: false,
            first_hole,
            names,
            pending: FxHashSet::default(),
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
        if self.mops_up {
            self.out.line("");
            self.out.comment(
                "For stuck terms and overflows. A loop in its place would slow the usual case.",
            );
            self.out.line("#[cold]\n#[inline(never)]");
            self.out.open(format!("fn {name}_again{signature}"));
            self.enter();
            self.out
                .line(format!("{name}(m, meter, {})", self.list(params)));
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
        for stmt in block.iter() {
            match stmt {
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
                self.list(params),
                self.list(args)
            ));
        }
        if mops_up {
            self.mops_up = true;
            self.out.open("if M::NESTS");
            let name = self.module.names.function(self.symbol);
            self.finish(format!(
                "{name}_again(m, meter, {}).keep(&mut meter)",
                self.list(params)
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
        let name = self.define(reg);
        self.out.line(format!("let {name} = {value};"));
        let waits =
            matches!(op, Op::Build(..) | Op::Call(..)) && self.any_pending(op.uses()).is_some();
        if waits || self.module.plan.may_defer(op) {
            self.pending.insert(reg);
        }
    }

    fn define(&mut self, reg: Reg) -> String {
        let fresh = format!("t{}", self.names.len() - self.function.params.len());
        self.names.entry(reg).or_insert(fresh).clone()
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
        let (rows, arms) = table::split(arms, |_| true);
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
            let to = self.define(one.to);
            self.out.line(format!(
                "let {to} = strides[{index}].after({}, rounds);",
                self.names[&one.from]
            ));
        }
        if rule.is_some() {
            self.out.line("m.count_many(rounds);");
        }
    }

    fn value(&self, op: &Op, place: &str) -> String {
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
            Op::Equal(pair) => format!(
                "m.equal(&mut meter, {}{})",
                names.symbol(program.compare_helper()),
                passed(pair)
            ),
            Op::Fill(regs) => format!("Chain::resume(m, [{}])", self.list(regs)),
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

    fn node(&self, method: &str, place: &str, symbol: Symbol, args: &[Reg]) -> String {
        format!(
            "m.{method}({place}, {}, &[{}])",
            self.module.names.symbol(symbol),
            self.list(args)
        )
    }

    fn any_pending(&self, regs: &[Reg]) -> Option<String> {
        let tests = list(
            regs.iter().filter(|reg| self.pending.contains(reg)),
            " | ",
            |reg| format!("{}.is_pending()", self.names[reg]),
        );
        (!tests.is_empty()).then_some(tests)
    }

    fn list(&self, regs: &[Reg]) -> String {
        list(regs, ", ", |reg| self.names[reg].clone())
    }
}

impl Module<'_> {
    pub(super) fn rule_comment(&self, rule: usize) -> String {
        let rule = &self.system.rules[rule];
        let file = rule.origin.file.rsplit(['/', '\\']).next();
        let (file, line) = (file.unwrap_or_default(), rule.origin.line);
        format!("{file}:{line}  {}", self.system.show_rule(rule))
    }

    /// Starts a leap.
    pub(super) fn strides(&self, out: &mut Writer, moves: &[Move], rule: Option<usize>) {
        let stride = |one: &Move| {
            let Stride {
                successor,
                matched,
                rebuilt,
            } = one.stride;
            let successor = self.names.symbol(successor);
            format!("Stride {{ successor: {successor}, matched: {matched}, rebuilt: {rebuilt} }}")
        };
        if let Some(rule) = rule {
            out.comment(&self.rule_comment(rule));
        }
        out.comment("All the rounds at once.");
        out.line(format!("let strides = [{}];", list(moves, ", ", stride)));
    }

    /// A plain program leaves even constants to the machine.
    pub(super) fn constant(&self, term: Term, place: &str) -> String {
        match self.program.variant() {
            Variant::Optimised => self.names.literal(term),
            Variant::Plain if term == Term::SAME => format!("m.build({place}, SAME, &[])"),
            Variant::Plain => format!("m.build({place}, {}, &[])", self.names.symbol(term.head())),
        }
    }
}
