//! Pieces of text that both forms of a function use.

use std::ops::Index;

use rustc_hash::FxHashMap;
use trs_kernels::Stride;

use super::Module;
use super::writer::{Writer, list};
use crate::tree::{Move, Reg};

/// The variable for each register of one function.
pub struct Locals {
    names: FxHashMap<Reg, String>,
    params: usize,
}

impl Locals {
    pub fn new(params: &[Reg]) -> Self {
        let name = |(index, &reg)| (reg, format!("a{index}"));
        Self {
            names: params.iter().enumerate().map(name).collect(),
            params: params.len(),
        }
    }

    pub fn define(&mut self, reg: Reg) -> String {
        let fresh = format!("t{}", self.names.len() - self.params);
        self.names.entry(reg).or_insert(fresh).clone()
    }

    pub fn list(&self, regs: &[Reg]) -> String {
        list(regs, ", ", |reg| self[reg].clone())
    }
}

impl Index<&Reg> for Locals {
    type Output = String;

    fn index(&self, reg: &Reg) -> &String {
        &self.names[reg]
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
}
