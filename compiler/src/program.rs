//! One decision tree for each symbol that has equations, and all that a machine must know of them.

use std::sync::Arc;

use trs_kernels::native::{Shape, Shapes};
use trs_kernels::{Builtin, Symbol};
use trs_lang::{Core, Openness, Role, Totality};

use crate::shortcuts::{Shortcut, Shortcuts};
use crate::tree::{Function, Purpose, Regs};
use crate::{Fingerprint, Layout};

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
    pub(crate) core: Arc<Core>,
    variant: Variant,
    fingerprint: Fingerprint,
    pub(crate) layout: Layout,
    pub(crate) shapes: Vec<Shape>,
    pub(crate) arities: Vec<usize>,
    /// Constructors and native operations have none.
    pub(crate) functions: Vec<Option<Function>>,
    pub(crate) regs: Regs,
    pub(crate) fill_helper: Option<Symbol>,
    pub(crate) has_tallies: bool,
}

impl Program {
    pub(crate) fn without_functions(
        core: Core,
        layout: Layout,
        variant: Variant,
        totality: Option<&Totality>,
    ) -> Self {
        // The paper's store has room for the most arguments in every slot.
        let arity = |symbol| match (core.openness, Builtin::of(symbol)) {
            (Openness::Closed, Some(_)) => 0,
            _ => core.arity(symbol),
        };
        let shape = |symbol| {
            let free_inside = layout.packed(symbol).is_some_and(|packed| packed.is_free);
            Shape::new(arity(symbol), core.is_free(symbol), free_inside)
        };
        let is_total = |symbol| totality.is_some_and(|totality| totality.is_total(symbol));
        let declared = core.all_symbols().skip(Builtin::COUNT);
        let total: Vec<_> = declared.map(is_total).collect();
        Self {
            variant,
            fingerprint: Fingerprint::of_core(
                &core,
                (variant, Shortcuts::of(variant), total, &layout),
            ),
            shapes: core.all_symbols().map(shape).collect(),
            arities: core.all_symbols().map(arity).collect(),
            functions: vec![None; core.symbols.len()],
            regs: Regs::default(),
            fill_helper: None,
            has_tallies: false,
            core: Arc::new(core),
            layout,
        }
    }

    pub fn core(&self) -> &Core {
        &self.core
    }

    pub fn variant(&self) -> Variant {
        self.variant
    }

    pub fn openness(&self) -> Openness {
        self.core.openness
    }

    /// Covers all that decides what the rule functions do, this crate's source included. Names,
    /// line numbers and input terms do not.
    pub fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    pub(crate) fn takes(&self, shortcut: Shortcut) -> bool {
        Shortcuts::of(self.variant).has(shortcut)
    }

    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    #[inline]
    pub fn shapes(&self) -> Shapes<'_> {
        Shapes::new(&self.shapes)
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

    #[inline]
    pub fn is_constructor(&self, symbol: Symbol) -> bool {
        self.functions[symbol.index()].is_none() && Builtin::native(symbol).is_none()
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
        let sizes = self.functions.iter().flatten().map(|it| it.body.size());
        self.symbol_count() - Builtin::COUNT + sizes.sum::<usize>()
    }

    pub(crate) fn symbols(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.symbol_count()).map(Symbol::from_index)
    }

    pub(crate) fn function(&self, symbol: Symbol) -> Option<&Function> {
        self.functions[symbol.index()].as_ref()
    }

    pub(crate) fn purpose(&self, symbol: Symbol) -> Option<Purpose> {
        self.function(symbol).map(|function| function.purpose)
    }

    /// A helper has none.
    pub(crate) fn role(&self, symbol: Symbol) -> Option<Role> {
        Some(self.core.symbols.get(symbol.index())?.role)
    }

    /// The symbols whose functions are their equations.
    pub(crate) fn defined(&self) -> Vec<Symbol> {
        let is_defined = |&symbol: &Symbol| self.purpose(symbol) == Some(Purpose::Rules);
        self.symbols().filter(is_defined).collect()
    }

    /// Whether a step may be long. Other helpers only take up a call that was cut short.
    pub(crate) fn is_common(&self, symbol: Symbol) -> bool {
        use Purpose::{Fill, Resume, ResumeShared};
        !matches!(
            self.purpose(symbol),
            Some(Resume(_) | ResumeShared(_) | Fill)
        )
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
