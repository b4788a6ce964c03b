//! Rules that map literals to literals, written so that LLVM makes a table of them.

use trs_kernels::{Meter, Term};

use super::Module;
use super::writer::Writer;
use crate::tree::{Block, Op, Stmt, Test};
use crate::{Program, Shortcut};

/// With fewer rows, branches do as well.
const LEAST_ROWS: usize = 4;

pub struct Entry {
    key: Term,
    result: Term,
    rewrites: u64,
    rule: usize,
}

/// The arms of a switch that are rows of a table, and the rest. A row holds only terms that `fit`.
pub fn split<'a>(
    program: &Program,
    arms: &'a [(Test, Block)],
    fit: impl Fn(Term) -> bool,
) -> (Vec<Entry>, Vec<&'a (Test, Block)>) {
    let row = |arm| row(arm).filter(|row| fit(row.key) && fit(row.result));
    let rows: Vec<_> = arms.iter().filter_map(row).collect();
    match rows.len() >= LEAST_ROWS && program.takes(Shortcut::Tables) {
        false => (Vec::new(), arms.iter().collect()),
        true => (rows, arms.iter().filter(|arm| row(arm).is_none()).collect()),
    }
}

fn row((test, block): &(Test, Block)) -> Option<Entry> {
    let (
        &Test::Literal(key),
        [
            Stmt::Fire(rule),
            counts @ ..,
            Stmt::Return(Op::Literal(result)),
        ],
    ) = (test, &block[..])
    else {
        return None;
    };
    let count = |stmt: &Stmt| match *stmt {
        Stmt::Count(rewrites) => Some(rewrites),
        _ => None,
    };
    let rewrites = 1 + counts.iter().map(count).sum::<Option<u64>>()?;
    (rewrites <= Meter::MOST_AT_ONCE.into()).then_some(Entry {
        key,
        result: *result,
        rewrites,
        rule: *rule,
    })
}

impl Module<'_> {
    /// Opens a block that is left if no row matches, and otherwise goes on with `result` and
    /// `rewrites`.
    pub(super) fn open_table(
        &self,
        out: &mut Writer,
        on: &str,
        rows: &[Entry],
        spell: impl Fn(Term) -> String,
    ) {
        out.open("'table:");
        out.open(format!("let (result, rewrites) = match {on}"));
        for row in rows {
            let (key, result) = (spell(row.key), spell(row.result));
            out.comment(&self.rule_comment(row.rule));
            out.line(format!("{key} => ({result}, {}),", row.rewrites));
        }
        out.line("_ => break 'table,");
        out.close_with(";");
    }
}
