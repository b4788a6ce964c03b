//! The number that stands for an unboxed term: its code in the layout, or in a sort that has none,
//! its handle.

use trs_kernels::{Symbol, Term};
use trs_lang::{Core, SortId};

use crate::emit::Module;
use crate::tree::{Function, Purpose};

/// The bits to which a constructor may shift the code of an open sort. The rest is room for the ones
/// that are added without a check, which the fuel bounds.
pub const OPEN_BITS: u32 = 62;

impl Module<'_> {
    /// The code of an immediate. None for a stuck constant that has none.
    pub(super) fn code_of(&self, term: Term) -> Option<u64> {
        let sort = self.system.decl(self.program.layout().head(term)).sort;
        match self.program.layout.code(sort) {
            Some(field) => (field.misfit(term) == 0).then(|| field.encode(term)),
            None => Some(term.0),
        }
    }
}

/// The sorts of a common function's parameters, and of its result.
pub fn sorts(core: &Core, symbol: Symbol, function: &Function) -> (Vec<SortId>, SortId) {
    let (decl, counted) = match function.purpose {
        Purpose::Accumulate(of) | Purpose::AddSuccessors(of) => (core.decl(of), true),
        _ => (core.decl(symbol), false),
    };
    let count = counted.then_some(decl.sort);
    (decl.args.iter().copied().chain(count).collect(), decl.sort)
}
