//! From a checked system to one decision tree for each defined symbol.

use trs_kernels::Symbol;

use crate::layout::Layout;
use crate::lower::Lowering;
use crate::passes::totality::Totality;
use crate::passes::{
    accumulate, closed_forms, dead_code, fold_constants, known_arguments, loops, packing,
    reuse_nodes, share_conditions,
};
use crate::signature::Signature;
use crate::tree::{Function, Purpose, Regs};
use crate::{equality, unravel};
use trs_lang::System;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variant {
    /// One rewrite a step, and a node for every term with arguments.
    Plain,
    /// The same results and counts, by every shortcut that applies.
    Optimised,
}

/// The rule functions of a system. Input terms are no part of it.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) variant: Variant,
    pub(crate) layout: Layout,
    pub(crate) arities: Vec<usize>,
    /// A constructor has none.
    pub(crate) functions: Vec<Option<Function>>,
    pub(crate) compare_helper: Option<Symbol>,
    pub(crate) fill_helper: Option<Symbol>,
    pub(crate) has_tallies: bool,
}

impl Program {
    pub fn new(system: &System, variant: Variant) -> Self {
        let (signature, regs) = (&Signature::new(system), &mut Regs::default());
        let mut program = Self::lower(signature, Layout::plain(system), Variant::Plain, regs);
        if variant == Variant::Plain {
            equality::run(&mut program, system.all_symbols(), regs);
            unravel::run(&mut program);
            return program;
        }

        let totality = Totality::of(signature, &program);
        program = Self::lower(
            signature,
            packing::layout(signature, &totality),
            variant,
            regs,
        );
        totality.drop_stuck_cases(&mut program);
        equality::run(
            &mut program,
            system
                .all_symbols()
                .filter(|&symbol| !totality.is_total(symbol)),
            regs,
        );
        fold_constants::run(&mut program);
        dead_code::run(&mut program);
        unravel::run(&mut program);
        share_conditions::run(&mut program, regs);
        reuse_nodes::run(&mut program);
        known_arguments::run(&mut program, regs);
        dead_code::run(&mut program);
        let accumulators = accumulate::run(&mut program, regs);
        closed_forms::run(&mut program, signature, &accumulators, regs);
        loops::run(&mut program, regs);
        reuse_nodes::run(&mut program);
        dead_code::run(&mut program);
        program
    }

    pub(crate) fn lower(
        signature: &Signature<'_>,
        layout: Layout,
        variant: Variant,
        regs: &mut Regs,
    ) -> Self {
        let system = signature.system;
        let mut lowering = Lowering {
            signature,
            layout: &layout,
            variant,
            regs,
        };
        let function = |symbol| {
            signature
                .is_defined(symbol)
                .then(|| lowering.function(symbol))
        };
        let functions = system.all_symbols().map(function).collect();
        let arities = system
            .all_symbols()
            .map(|symbol| {
                if symbol.index() < trs_lang::Builtin::COUNT {
                    0
                } else {
                    system.arity(symbol)
                }
            })
            .collect();
        let mut program = Self {
            variant,
            layout,
            arities,
            functions,
            compare_helper: None,
            fill_helper: None,
            has_tallies: false,
        };
        dead_code::run(&mut program);
        program
    }

    pub fn variant(&self) -> Variant {
        self.variant
    }

    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    #[inline]
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.arities[symbol.index()]
    }

    /// The arity of every symbol, helpers included.
    #[inline]
    pub fn arities(&self) -> &[usize] {
        &self.arities
    }

    /// Helpers included.
    pub fn symbol_count(&self) -> usize {
        self.arities.len()
    }

    pub(crate) fn is_helper(&self, symbol: Symbol) -> bool {
        symbol.index() >= self.layout.forms.len()
    }

    #[inline]
    pub fn is_constructor(&self, symbol: Symbol) -> bool {
        self.functions[symbol.index()].is_none()
    }

    /// The helper that closes a [`Chain`](trs_kernels::Chain), if any function builds one.
    pub fn fill_helper(&self) -> Option<Symbol> {
        self.fill_helper
    }

    /// Whether a deferred call may hold a [tally](trs_kernels::Term::tally).
    pub fn has_tallies(&self) -> bool {
        self.has_tallies
    }

    /// The number of statements: a measure of the time to compile.
    pub fn size(&self) -> usize {
        self.symbol_count()
            + self
                .functions
                .iter()
                .flatten()
                .map(|function| function.body.size())
                .sum::<usize>()
    }

    pub(crate) fn compare_helper(&self) -> Symbol {
        self.compare_helper
            .expect("a program that compares has the helper")
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.symbol_count()).map(Symbol::from_index)
    }

    pub(crate) fn function(&self, symbol: Symbol) -> Option<&Function> {
        self.functions[symbol.index()].as_ref()
    }

    /// The user's symbols that have rules.
    pub(crate) fn defined(&self) -> Vec<Symbol> {
        self.symbols()
            .filter(|&symbol| !self.is_helper(symbol) && !self.is_constructor(symbol))
            .collect()
    }

    /// Whether a step may be long. Other helpers only take up a call that was cut short.
    pub(crate) fn is_common(&self, symbol: Symbol) -> bool {
        self.function(symbol).is_none_or(|function| {
            matches!(
                function.purpose,
                Purpose::Rules | Purpose::Accumulate(_) | Purpose::AddSuccessors(_)
            )
        })
    }

    pub(crate) fn function_mut(&mut self, symbol: Symbol) -> &mut Function {
        self.functions[symbol.index()]
            .as_mut()
            .expect("the symbol has a function")
    }

    pub(crate) fn next_helper(&self) -> Symbol {
        Symbol::from_index(self.symbol_count())
    }

    pub(crate) fn add_helper(&mut self, function: Function) -> Symbol {
        let symbol = self.next_helper();
        self.arities.push(function.params.len());
        self.functions.push(Some(function));
        symbol
    }
}
