//! Chooses the constructors whose arguments go inside the handle: numerals, strings of bits,
//! records of constants, and wrappers of these.
//!
//! Sound for any choice: a term is packed exactly when its arguments fit, and is boxed otherwise,
//! as it is over a stuck term or past the largest numeral. So each term has one form.

use rustc_hash::FxHashMap;
use trs_kernels::{Field, MAX_NUMERAL, Symbol, Term};

use super::totality::Totality;
use crate::layout::{Form, Layout, Packed};
use crate::signature::Signature;
use crate::tree::deep;
use trs_lang::{Head, SortId};

/// The widest element of a packed chain. Lists of wider ones soon overflow, and do better as loops.
const ELEMENT_BITS: u32 = 2;
/// The least room worth giving to a value of no fixed width.
const OPEN_BITS: u32 = 24;

/// The most symbols in one packed record, apart from a chain. Sorts with a single value take no
/// bits, so the handle alone would not bound them.
const RECORD_SYMBOLS: u32 = 256;

/// How the values of a sort fit in a field.
#[derive(Clone, Copy)]
struct Code {
    base: Term,
    shift: u32,
    /// None for values that can use all the room there is.
    bits: Option<u32>,
    /// Whether every normal form of the sort fits.
    always: bool,
    symbols: u32,
}

pub fn layout(signature: &Signature<'_>, totality: &Totality) -> Layout {
    let system = signature.system;
    let mut packer = Packer {
        signature,
        totality,
        layout: Layout::plain(system),
        codes: FxHashMap::default(),
    };
    for symbol in system.declared_symbols() {
        packer.code(system.decl(symbol).sort);
    }
    packer.layout
}

struct Packer<'a> {
    signature: &'a Signature<'a>,
    totality: &'a Totality,
    layout: Layout,
    codes: FxHashMap<SortId, Option<Code>>,
}

impl Packer<'_> {
    fn code(&mut self, sort: SortId) -> Option<Code> {
        if let Some(&known) = self.codes.get(&sort) {
            return known;
        }
        // While it is being packed, a sort does not fit inside itself.
        self.codes.insert(sort, None);
        let code = deep(|| self.pack_sort(sort));
        self.codes.insert(sort, code);
        code
    }

    fn pack_sort(&mut self, sort: SortId) -> Option<Code> {
        let (system, closed) = (self.signature.system, self.totality.is_closed(sort));
        let all = self.signature.constructors(sort);
        let (constants, compounds): (Vec<Symbol>, Vec<Symbol>) =
            all.iter().partition(|&&symbol| system.arity(symbol) == 0);
        if compounds.is_empty() {
            let (first, last) = (*constants.first()?, *constants.last()?);
            let bits = Some(u32::BITS - (last.0 - first.0).leading_zeros());
            return Some(Code {
                base: Term::immediate(first, 0),
                shift: Term::SYMBOL_SHIFT,
                bits,
                always: closed,
                symbols: 1,
            });
        }

        let chain = match (&constants[..], &compounds[..]) {
            (&[end], &[link]) => Some((end, link)),
            _ => self.unsorted_numerals(),
        };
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
            [code] if all.len() == 1 || end.is_some() => Some(Code {
                always: code.always && closed,
                ..code
            }),
            [code] if code.bits.is_none() => Some(code),
            _ => None,
        }
    }

    /// `end` is the only other constructor of the sort, a constant, which then takes payload 0.
    fn pack_record(&mut self, symbol: Symbol, end: Option<Symbol>) -> Option<Code> {
        let sorts = &self.signature.system.decl(symbol).args;
        let codes: Vec<_> = sorts
            .iter()
            .map(|&sort| self.code(sort))
            .collect::<Option<_>>()?;
        let carry = u32::from(end.is_some());
        let fields = fields(&codes, Term::PAYLOAD_BITS - carry)?;
        let symbols = Some(codes.iter().map(|code| code.symbols).sum::<u32>() + 1)
            .filter(|&sum| sum <= RECORD_SYMBOLS)?;
        let always = codes.iter().all(|code| code.always);
        self.layout.forms[symbol.index()] = Form::Packed(Packed {
            fields,
            end,
            open: open(&codes),
            always,
        });
        if let Some(end) = end {
            self.layout.forms[end.index()] = Form::Constant(Term::immediate(symbol, 0));
        }
        let bits = codes
            .iter()
            .map(|code| code.bits)
            .chain([Some(carry)])
            .sum();
        Some(Code {
            base: Term::immediate(symbol, 0),
            shift: Term::PAYLOAD_SHIFT,
            bits,
            always,
            symbols,
        })
    }

    fn pack_chain(&mut self, end: Symbol, link: Symbol) -> Option<Code> {
        let decl = self.signature.system.decl(link);
        let own = Code {
            base: Term::immediate(link, 0),
            shift: Term::PAYLOAD_SHIFT,
            bits: None,
            always: false,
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
        // The last bit is left for the carry when one is added to the codes.
        let fields = fields(&codes, Term::PAYLOAD_BITS - 1)?;
        self.layout.forms[link.index()] = Form::Packed(Packed {
            fields,
            end: Some(end),
            open: open(&codes),
            always: false,
        });
        self.layout.forms[end.index()] = Form::Constant(own.base);
        Some(own)
    }

    /// Where there is only one sort, zero and successor are the constant and the unary
    /// constructor that rules most often tell apart.
    fn unsorted_numerals(&self) -> Option<(Symbol, Symbol)> {
        let system = self.signature.system;
        let mut votes = FxHashMap::<_, usize>::default();
        for defined in self.signature.defined().filter(|_| system.sorts.len() == 1) {
            let mut columns = vec![[None; 2]; system.arity(defined)];
            for &rule in self.signature.rules(defined) {
                for (column, pattern) in
                    columns.iter_mut().zip(system.rules[rule].lhs.root().args())
                {
                    if let Head::Symbol(symbol) = pattern.head()
                        && !self.signature.is_defined(symbol)
                        && let Some(by_arity) = column.get_mut(system.arity(symbol))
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

fn open(codes: &[Code]) -> Option<usize> {
    codes.iter().position(|code| code.bits.is_none())
}

/// Fields of fixed width first, and then at most one that takes the rest of `room`.
fn fields(codes: &[Code], room: u32) -> Option<Vec<Field>> {
    let fixed: u32 = codes.iter().filter_map(|code| code.bits).sum();
    let spare = room.checked_sub(fixed)?;
    match codes.iter().filter(|code| code.bits.is_none()).count() {
        0 => {}
        1 if spare >= OPEN_BITS => {}
        _ => return None,
    }
    let mut next = 0;
    let field = |&Code {
                     base, shift, bits, ..
                 }: &Code| match bits {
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
