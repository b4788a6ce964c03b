//! How each symbol's terms are represented.

use trs_kernels::{Field, Packing, Symbol, Term};

use trs_lang::{Core, ExprRef, Head, SortId};

#[derive(Clone, Debug, Hash)]
pub enum Form {
    Constant(Term),
    Boxed,
    Packed(Packed),
}

#[derive(Clone, Debug, Hash)]
pub struct Packed {
    pub fields: Vec<Field>,
    /// The constant that payload 0 stands for, if it and this constructor are all of their sort.
    pub end: Option<Symbol>,
    /// The field for a value of no fixed width, which is above the others.
    pub open: Option<usize>,
    /// Whether every normal form fits, so that none is boxed.
    pub always: bool,
    /// Whether only [free](Core::is_free) constructors fit.
    pub is_free: bool,
}

#[derive(Clone, Debug, Hash)]
pub struct Layout {
    pub(crate) forms: Vec<Form>,
    /// By sort, the field that has a code for each of its constructors, if there is one.
    pub(crate) codes: Vec<Option<Field>>,
}

impl Layout {
    /// Nothing is packed.
    pub(crate) fn plain(core: &Core) -> Self {
        let form = |symbol| match core.arity(symbol) {
            0 => Form::Constant(Term::immediate(symbol, 0)),
            _ => Form::Boxed,
        };
        Self {
            forms: core.all_symbols().map(form).collect(),
            codes: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn packed(&self, symbol: Symbol) -> Option<&Packed> {
        match self.forms.get(symbol.index()) {
            Some(Form::Packed(packed)) => Some(packed),
            _ => None,
        }
    }

    pub(crate) fn code(&self, sort: SortId) -> Option<Field> {
        *self.codes.get(sort.index())?
    }

    /// For a sort whose values have no fixed width, the largest code that fits a handle.
    pub(crate) fn largest_open_code(&self, sort: SortId) -> Option<u64> {
        let packed = self.packed(self.code(sort)?.base.head())?;
        let top = packed.fields[packed.open?];
        Some((1 << (top.offset + top.bits)) - u64::from(packed.end.is_none()))
    }

    pub(crate) fn is_always_boxed(&self, symbol: Symbol) -> bool {
        matches!(self.forms[symbol.index()], Form::Boxed)
    }

    /// The immediate that stands for `symbol` on normal forms, unless it needs a node.
    #[inline]
    pub fn pack(&self, symbol: Symbol, args: &[Term]) -> Option<Term> {
        match &self.forms[symbol.index()] {
            Form::Constant(term) => Some(*term),
            Form::Boxed => None,
            Form::Packed(packed) => packed.packing(symbol).pack(args),
        }
    }

    /// The head symbol of a normal form.
    #[inline]
    pub fn head(&self, term: Term) -> Symbol {
        if term == Term::immediate(term.head(), 0)
            && let Some(end) = self.packed(term.head()).and_then(|packed| packed.end)
        {
            return end;
        }
        term.head()
    }

    /// An argument of an immediate.
    ///
    /// # Panics
    /// If its head is not packed.
    #[inline]
    pub fn unpack(&self, term: Term, index: usize) -> Term {
        let packed = self
            .packed(term.head())
            .expect("an immediate with arguments is packed");
        packed.packing(term.head()).unpack(term, index)
    }

    /// The number of symbols in an immediate.
    #[inline]
    pub fn size(&self, term: Term) -> u64 {
        match self.packed(term.head()) {
            None => 1,
            Some(packed) if packed.is_successor(term.head()) => term.payload() + 1,
            Some(packed) if packed.end.is_some() && term.payload() == 0 => 1,
            Some(packed) => self.size_of_record(term, packed),
        }
    }

    fn size_of_record(&self, term: Term, packed: &Packed) -> u64 {
        let codes = term.payload() - u64::from(packed.end.is_some());
        let size = |field: &Field| match field.shift {
            Term::SYMBOL_SHIFT => 1,
            _ => self.size(field.decode(codes)),
        };
        1 + packed.fields.iter().map(size).sum::<u64>()
    }

    /// Zero, if `symbol` is the successor of numerals.
    pub(crate) fn zero_of(&self, symbol: Symbol) -> Option<Term> {
        let packed = self.packed(symbol)?;
        packed
            .is_successor(symbol)
            .then(|| Term::immediate(symbol, 0))
    }

    /// The one handle that a pattern matches, if there is just one and it is an immediate.
    pub(crate) fn literal(&self, core: &Core, pattern: ExprRef<'_>) -> Option<Term> {
        let mut stack = Vec::new();
        for head in pattern.postfix() {
            let symbol = match head {
                Head::Symbol(symbol) => symbol,
                Head::Variable(_) => return None,
                Head::Number(number) => {
                    stack.push(number.term());
                    continue;
                }
            };
            let first = stack.len() - core.arity(symbol);
            let term = self.pack(symbol, &stack[first..])?;
            stack.truncate(first);
            stack.push(term);
        }
        stack.pop()
    }
}

impl Packed {
    #[inline]
    fn is_successor(&self, symbol: Symbol) -> bool {
        matches!(self.fields[..], [field] if field.base == Term::immediate(symbol, 0))
    }

    #[inline]
    fn packing(&self, symbol: Symbol) -> Packing<'_> {
        Packing {
            symbol,
            fields: &self.fields,
            chained: self.end.is_some(),
        }
    }
}
