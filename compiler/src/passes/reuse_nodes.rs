//! Uses a term that was matched instead of building its equal: `F(Cons(X, L)) = G(Cons(X, L))`
//! makes no node.
//!
//! Sound because normal forms never change, and building one counts no rewrite.

use rustc_hash::FxHashMap;
use trs_kernels::Symbol;

use crate::Program;
use crate::tree::{Op, Reg, Stmt};

pub fn run(program: &mut Program) {
    for function in program.functions.iter_mut().flatten() {
        let mut origins = FxHashMap::<Reg, (Reg, Symbol, usize)>::default();
        let mut replaced = FxHashMap::default();
        function.body.walk_mut(&mut |stmt| {
            stmt.rename(|reg| *replaced.get(&reg).unwrap_or(&reg));
            if let Stmt::Let(_, op) | Stmt::Return(op) = stmt
                && let Op::Build(symbol, args) = op
                && let Some(&(term, ..)) = origins.get(&args[0])
                && (args.iter().enumerate())
                    .all(|(index, arg)| origins.get(arg) == Some(&(term, *symbol, index)))
            {
                *op = Op::Copy(term);
            }
            match *stmt {
                Stmt::Let(reg, Op::Copy(original)) => _ = replaced.insert(reg, original),
                Stmt::Let(
                    reg,
                    Op::Arg {
                        term,
                        symbol,
                        index,
                    },
                ) => _ = origins.insert(reg, (term, symbol, index)),
                _ => {}
            }
        });
    }
}
