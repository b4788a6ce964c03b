//! Moves the part of a rule that waits for recursive calls into a function of its own.
//!
//! What is left only tests its arguments, and saves no registers. So a leaf of a tree costs no
//! frame, and no call, since so little can be copied into each caller.

use rustc_hash::FxHashSet;

use super::FunctionWriter;
use crate::emit::plan::Plan;
use crate::emit::writer::list;
use crate::tree::{Block, Op, Reg, Stmt, deep};

/// The most statements that are left. More would slow the compiler, and gain little.
const LARGEST_REST: usize = 64;
/// The CPU copies the rest into each caller. A GPU makes no calls, and joins the parts again.
pub const REST_ATTRIBUTES: &str = r#"#[cfg_attr(target_arch = "nvptx64", inline)]
#[cfg_attr(not(target_arch = "nvptx64"), inline(always))]"#;
const PART_ATTRIBUTES: &str = r#"#[cfg_attr(target_arch = "nvptx64", inline(always))]
#[cfg_attr(not(target_arch = "nvptx64"), inline(never))]"#;

pub struct Part {
    body: Block,
    params: Vec<Reg>,
    pending: FxHashSet<Reg>,
}

impl Plan<'_> {
    /// Whether a statement makes a call that needs a frame on the stack.
    pub(super) fn starts_part(&self, stmt: &Stmt) -> bool {
        match stmt {
            Stmt::Let(_, Op::Call(callee, _)) => self.facts(*callee).nests,
            Stmt::Return(Op::Call(callee, _)) => {
                self.facts(*callee).nests && self.facts(*callee).direct
            }
            _ => false,
        }
    }

    /// Whether parts can take all such statements, and leave a rule that has none.
    pub(super) fn has_parts(&self, body: &Block) -> bool {
        let mut rest = Vec::new();
        body.any(|stmt| self.starts_part(stmt))
            && self.leave_parts_out(body, &mut rest)
            && rest.len() <= LARGEST_REST
            && rest
                .iter()
                .any(|stmt| matches!(stmt, Stmt::Return(op) if !matches!(op, Op::Defer(..))))
    }

    fn leave_parts_out<'b>(&self, block: &'b Block, rest: &mut Vec<&'b Stmt>) -> bool {
        let start = block.iter().position(|stmt| self.starts_part(stmt));
        let (before, part) = block.split_at(start.unwrap_or(block.len()));
        let is_repeat = |stmt: &Stmt| matches!(stmt, Stmt::Repeat(_));
        let repeats =
            |stmt: &Stmt| is_repeat(stmt) || stmt.blocks().any(|inner| inner.any(is_repeat));
        rest.extend(before);
        (part.is_empty() || block.exits() && !part.iter().any(repeats))
            && (before.iter().flat_map(Stmt::blocks))
                .all(|inner| deep(|| self.leave_parts_out(inner, rest)))
    }
}

impl FunctionWriter<'_> {
    /// Ends a block by calling a part that has these statements.
    pub(super) fn call_part(&mut self, stmts: &[Stmt]) {
        let (body, pending) = (Block(stmts.into()), self.pending.clone());
        let (params, parts) = (body.free_regs(), self.parts.as_mut().expect("it has parts"));
        let passed = list(&params, "", |reg| format!(", {}", self.names[reg]));
        let name = self.module.names.function(self.symbol);
        self.out.line(format!(
            "return {name}_part{}(m, meter{passed});",
            parts.len()
        ));
        parts.push(Part {
            body,
            params,
            pending,
        });
    }

    pub(super) fn write_parts(&mut self) {
        for (index, part) in self.parts.take().into_iter().flatten().enumerate() {
            let declared = list(&part.params, "", |reg| {
                format!(", {}: Term", self.names[reg])
            });
            let name = self.module.names.function(self.symbol);
            self.out.line("");
            self.out.line(PART_ATTRIBUTES);
            self.out.open(format!("fn {name}_part{index}<M: Machine>(m: &mut M, mut meter: Meter{declared}) -> Metered"));
            self.pending = part.pending;
            self.block(&part.body);
            self.out.close();
        }
    }
}
