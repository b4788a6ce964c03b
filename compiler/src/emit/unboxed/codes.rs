//! The number that stands for an unboxed term.

use trs_kernels::{Field, Symbol, Term};

use crate::Layout;
use crate::emit::Module;
use crate::layout::Form;
use crate::signature::Signature;
use crate::tree::{Function, Purpose};
use trs_lang::{SortId, System};

/// The bits to which a constructor may shift the code of an open sort. The rest is room for the ones
/// that are added without a check, which the fuel bounds.
pub const OPEN_BITS: u32 = 62;

/// For each sort, the field whose codes stand for its terms. In a sort with none, because its
/// constructors have several heads, the code of a term is its handle.
pub struct Codes {
    fields: Vec<Option<Field>>,
    largest: Vec<Option<u64>>,
}

impl Codes {
    pub fn new(system: &System, layout: &Layout) -> Self {
        let signature = Signature::new(system);
        let fields: Vec<_> = (0..system.sorts.len() as u32)
            .map(|sort| field(layout, signature.constructors(SortId(sort))))
            .collect();
        let largest = |field: &Option<Field>| {
            let packed = layout.packed((*field)?.base.head())?;
            let top = packed.fields[packed.open?];
            Some((1 << (top.offset + top.bits)) - u64::from(packed.end.is_none()))
        };
        Self {
            largest: fields.iter().map(largest).collect(),
            fields,
        }
    }

    pub fn field(&self, sort: SortId) -> Option<Field> {
        self.fields[sort.index()]
    }

    /// For a sort whose values have no fixed width, the largest code that fits a handle. Inside an attempt
    /// codes may outgrow that, up to [`OPEN_BITS`].
    pub fn largest_of_open(&self, sort: SortId) -> Option<u64> {
        self.largest[sort.index()]
    }
}

impl Module<'_> {
    /// The code of an immediate. None for a stuck constant that has none.
    pub(super) fn code_of(&self, term: Term) -> Option<u64> {
        let sort = self.system.decl(self.program.layout().head(term)).sort;
        match self.unboxed.codes.field(sort) {
            Some(field) => (field.misfit(term) == 0).then(|| field.encode(term)),
            None => Some(term.0),
        }
    }
}

fn field(layout: &Layout, constructors: &[Symbol]) -> Option<Field> {
    let form = |symbol: &Symbol| &layout.forms[symbol.index()];
    let compounds: Vec<_> = (constructors.iter())
        .filter(|symbol| !matches!(form(symbol), Form::Constant(_)))
        .collect();
    let (base, shift, bits) = match compounds[..] {
        [] => {
            let (first, last) = (*constructors.first()?, *constructors.last()?);
            let bits = u32::BITS - (last.0 - first.0).leading_zeros();
            (first, Term::SYMBOL_SHIFT, bits)
        }
        [&symbol] => {
            let packed = layout.packed(symbol)?;
            let ends = u32::from(packed.end.is_some());
            if constructors.len() > 1 + ends as usize {
                return None;
            }
            let bits = packed.fields.iter().map(|field| field.bits).sum::<u32>();
            (symbol, Term::PAYLOAD_SHIFT, bits + ends)
        }
        _ => return None,
    };
    Some(Field {
        base: Term::immediate(base, 0),
        shift,
        bits,
        offset: 0,
    })
}

/// The sorts of a common function's parameters, and of its result.
pub fn sorts(system: &System, symbol: Symbol, function: &Function) -> (Vec<SortId>, SortId) {
    let (decl, counted) = match function.purpose {
        Purpose::Accumulate(of) | Purpose::AddSuccessors(of) => (system.decl(of), true),
        _ => (system.decl(symbol), false),
    };
    let count = counted.then_some(decl.sort);
    (decl.args.iter().copied().chain(count).collect(), decl.sort)
}
