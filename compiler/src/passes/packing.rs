//! Chooses the constructors whose arguments go inside the handle: numerals, strings of bits,
//! records of constants with at most one number, and wrappers of these.
//!
//! Sound for any choice: a term is packed exactly when its arguments fit, and is boxed otherwise,
//! as it is over a stuck term or past the largest numeral. So each term has one form.

use rustc_hash::FxHashMap;
use trs_kernels::{Field, MAX_NUMERAL, Symbol, Term};

use trs_lang::{Core, Head, Openness, SortId, SortKind, System, Totality, deep};

use crate::layout::{Form, Layout, Packed};

/// The widest element of a packed chain. Lists of wider ones soon overflow, and do better as loops.
const ELEMENT_BITS: u32 = 2;
/// The least room worth giving to a value of no fixed width.
const OPEN_BITS: u32 = 24;

/// The most symbols in one packed record, apart from a chain. Sorts with a single value take no
/// bits, so the handle alone would not bound them.
const RECORD_SYMBOLS: u32 = 256;

/// How the values of a sort fit in a field.
#[derive(Clone, Copy)]
struct Coding {
    base: Term,
    shift: u32,
    /// None for values that can use all the room there is.
    bits: Option<u32>,
    /// Whether every normal form of the sort fits.
    always: bool,
    is_free: bool,
    symbols: u32,
}

impl Coding {
    /// Of the small numbers that are not negative.
    const NUMBER: Self = Self {
        base: Term::small(0),
        shift: Term::PAYLOAD_SHIFT,
        bits: None,
        always: false,
        is_free: true,
        symbols: 1,
    };
}

pub fn layout(system: &System, core: &Core, totality: Option<&Totality>) -> Layout {
    let mut constructors = vec![Vec::new(); system.sorts.len()];
    for symbol in system
        .declared_symbols()
        .filter(|&it| core.is_constructor(it))
    {
        constructors[core.decl(symbol).sort.index()].push(symbol);
    }
    let mut free_constants = vec![true; system.sorts.len()];
    for symbol in system.declared_symbols().filter(|&it| core.arity(it) == 0) {
        free_constants[core.decl(symbol).sort.index()] &= core.is_free(symbol);
    }
    let mut packer = Packer {
        core,
        constructors: &constructors,
        free_constants,
        totality,
        layout: Layout::plain(core),
        codes: FxHashMap::default(),
    };
    packer.layout.codes = vec![None; system.sorts.len()];
    for (sort, decl) in (0..).map(SortId).zip(&system.sorts) {
        if matches!(decl.kind, SortKind::Pos | SortKind::Nat | SortKind::Int) {
            packer.codes.insert(sort, Some(Coding::NUMBER));
        }
    }
    for decl in system.declared() {
        packer.code(decl.sort);
    }
    packer.layout
}

struct Packer<'a> {
    core: &'a Core,
    /// By sort.
    constructors: &'a [Vec<Symbol>],
    /// By sort: whether all its symbols without arguments are free. A field may hold any of them.
    free_constants: Vec<bool>,
    totality: Option<&'a Totality>,
    layout: Layout,
    codes: FxHashMap<SortId, Option<Coding>>,
}

impl Packer<'_> {
    fn code(&mut self, sort: SortId) -> Option<Coding> {
        if let Some(&known) = self.codes.get(&sort) {
            return known;
        }
        // While it is being packed, a sort does not fit inside itself.
        self.codes.insert(sort, None);
        let code = deep(|| self.pack_sort(sort));
        self.codes.insert(sort, code);
        self.layout.codes[sort.index()] = code.and_then(|code| self.whole_field(sort, code));
        code
    }

    /// The field for all of a code, unless some constructor of the sort has none.
    fn whole_field(&self, sort: SortId, code: Coding) -> Option<Field> {
        let bits = match self.layout.packed(code.base.head()) {
            None => code.bits?,
            Some(packed) => {
                let ends = u32::from(packed.end.is_some());
                let bits = packed.fields.iter().map(|field| field.bits).sum::<u32>();
                (self.constructors[sort.index()].len() == 1 + ends as usize)
                    .then_some(bits + ends)?
            }
        };
        let (base, shift, offset) = (code.base, code.shift, 0);
        Some(Field {
            base,
            shift,
            bits,
            offset,
        })
    }

    fn pack_sort(&mut self, sort: SortId) -> Option<Coding> {
        let (core, all) = (self.core, &self.constructors[sort.index()]);
        let closed = self
            .totality
            .is_some_and(|totality| totality.is_closed(sort));
        let (constants, compounds): (Vec<Symbol>, Vec<Symbol>) =
            all.iter().partition(|&&symbol| core.arity(symbol) == 0);
        if compounds.is_empty() {
            let (first, last) = (*constants.first()?, *constants.last()?);
            let bits = Some(u32::BITS - (last.0 - first.0).leading_zeros());
            return Some(Coding {
                base: Term::immediate(first, 0),
                shift: Term::SYMBOL_SHIFT,
                bits,
                always: closed,
                is_free: self.free_constants[sort.index()],
                symbols: 1,
            });
        }

        let chain = match (&constants[..], &compounds[..]) {
            (&[end], &[link]) => Some((end, link)),
            _ if self.constructors.len() == 1 => self.unsorted_numerals(),
            _ => None,
        };
        // The two share a head, which must tell `==` the truth about both.
        let chain = chain.filter(|&(end, link)| {
            core.openness == Openness::Closed || core.is_free(end) == core.is_free(link)
        });
        if let Some((end, link)) = chain
            && let Some(code) = self.pack_chain(end, link)
        {
            return Some(code);
        }

        let end = chain.map(|(end, _)| end).filter(|_| all.len() == 2);
        let codes: Vec<_> = compounds
            .iter()
            .filter_map(|&symbol| self.pack_record(symbol, end))
            .collect();
        match codes[..] {
            [code] if all.len() == 1 || end.is_some() => Some(Coding {
                always: code.always && closed,
                ..code
            }),
            [code] if code.bits.is_none() => Some(code),
            _ => None,
        }
    }

    /// `end` is the only other constructor of the sort, a constant, which then takes payload 0.
    fn pack_record(&mut self, symbol: Symbol, end: Option<Symbol>) -> Option<Coding> {
        let sorts = &self.core.decl(symbol).args;
        let codes: Vec<_> = sorts
            .iter()
            .map(|&sort| self.code(sort))
            .collect::<Option<_>>()?;
        let carry = u32::from(end.is_some());
        let fields = fields(&codes, Term::PAYLOAD_BITS - carry)?;
        let symbols = Some(codes.iter().map(|code| code.symbols).sum::<u32>() + 1)
            .filter(|&sum| sum <= RECORD_SYMBOLS)?;
        let always = codes.iter().all(|code| code.always);
        let is_free = self.core.is_free(symbol) && codes.iter().all(|code| code.is_free);
        self.layout.forms[symbol.index()] = Form::Packed(Packed {
            fields,
            end,
            open: open(&codes),
            always,
            is_free,
        });
        if let Some(end) = end {
            self.layout.forms[end.index()] = Form::Constant(Term::immediate(symbol, 0));
        }
        let bits = codes
            .iter()
            .map(|code| code.bits)
            .chain([Some(carry)])
            .sum();
        Some(Coding {
            base: Term::immediate(symbol, 0),
            shift: Term::PAYLOAD_SHIFT,
            bits,
            always,
            is_free,
            symbols,
        })
    }

    fn pack_chain(&mut self, end: Symbol, link: Symbol) -> Option<Coding> {
        let decl = self.core.decl(link);
        let own = Coding {
            base: Term::immediate(link, 0),
            shift: Term::PAYLOAD_SHIFT,
            bits: None,
            always: false,
            is_free: true,
            symbols: 1,
        };
        let code = |&sort: &SortId| {
            if sort == decl.sort {
                Some(own)
            } else {
                self.code(sort)
            }
        };
        let codes: Vec<_> = decl.args.iter().map(code).collect::<Option<_>>()?;
        let element_bits = if codes.len() == 1 {
            0..=0
        } else {
            1..=ELEMENT_BITS
        };
        if !decl.args.contains(&decl.sort)
            || !element_bits.contains(&codes.iter().filter_map(|code| code.bits).sum())
        {
            return None;
        }
        let is_free = self.core.is_free(link) && codes.iter().all(|code| code.is_free);
        // The last bit is left for the carry when one is added to the codes.
        let fields = fields(&codes, Term::PAYLOAD_BITS - 1)?;
        self.layout.forms[link.index()] = Form::Packed(Packed {
            fields,
            end: Some(end),
            open: open(&codes),
            always: false,
            is_free,
        });
        self.layout.forms[end.index()] = Form::Constant(own.base);
        Some(Coding { is_free, ..own })
    }

    /// Where there is only one sort, zero and successor are the constant and the unary
    /// constructor that rules most often tell apart.
    fn unsorted_numerals(&self) -> Option<(Symbol, Symbol)> {
        let core = self.core;
        let mut votes = FxHashMap::<_, usize>::default();
        for defined in core
            .all_symbols()
            .filter(|&it| core.decl(it).sort != SortId::ANY)
        {
            let mut columns = vec![[None; 2]; core.arity(defined)];
            for &rule in &core.definition(defined).equations {
                for (column, pattern) in columns
                    .iter_mut()
                    .zip(core.equations[rule].lhs.root().args())
                {
                    if let Head::Symbol(symbol) = pattern.head()
                        && core.is_constructor(symbol)
                        && core.decl(symbol).sort != SortId::ANY
                        && let Some(by_arity) = column.get_mut(core.arity(symbol))
                    {
                        by_arity.get_or_insert(symbol);
                    }
                }
            }
            for pair in columns
                .into_iter()
                .filter_map(|[zero, successor]| zero.zip(successor))
            {
                *votes.entry(pair).or_default() += 1;
            }
        }
        votes
            .into_iter()
            .max_by_key(|&(pair, count)| (count, pair))
            .map(|(pair, _)| pair)
    }
}

fn open(codes: &[Coding]) -> Option<usize> {
    codes.iter().position(|code| code.bits.is_none())
}

/// Fields of fixed width first, and then at most one that takes the rest of `room`.
fn fields(codes: &[Coding], room: u32) -> Option<Vec<Field>> {
    let fixed: u32 = codes.iter().filter_map(|code| code.bits).sum();
    let spare = room.checked_sub(fixed)?;
    match codes.iter().filter(|code| code.bits.is_none()).count() {
        0 => {}
        1 if spare >= OPEN_BITS => {}
        _ => return None,
    }
    let mut next = 0;
    let field = |&Coding {
                     base, shift, bits, ..
                 }: &Coding| match bits {
        Some(bits) => {
            next += bits;
            Field {
                base,
                shift,
                bits,
                offset: next - bits,
            }
        }
        None => Field {
            base,
            shift,
            // Every code this narrow stands for a term.
            bits: spare.min(MAX_NUMERAL.ilog2()),
            offset: fixed,
        },
    };
    Some(codes.iter().map(field).collect())
}
