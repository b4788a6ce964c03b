//! From a snapshot to the store. It keeps sharing, and does not recurse.

use trs_compiler::Program;
use trs_kernels::gpu::paper::{FREE, Immediate, Paper, Slot};
use trs_kernels::{Symbol, Term};

use super::ROOT;
use super::arrays::Arrays;
use crate::gpu::Session;
use crate::term::Allowance;
use crate::{Error, Limit, Snapshot, Watch};

/// The store gets up to `room` slots beyond the term.
pub fn upload<'a>(
    session: &'a Session<'a, Paper>,
    program: &Program,
    arity: usize,
    snapshot: &Snapshot,
    room: u32,
    watch: &Watch,
) -> Result<Arrays<'a>, Error> {
    let source = Source { program, snapshot };
    let SlotTable {
        terms,
        refcounts,
        args,
    } = SlotTable::of(source, &mut Allowance::beside(0, watch))?;
    let mut arrays = Arrays::new(session, arity, terms.len(), room)?;
    let immediate = |term: Term| {
        let is_constant = !term.is_pending() && !term.has_node();
        (is_constant && Immediate::is_for(term.head())).then(|| Immediate::of(term))
    };
    let column = |word: &dyn Fn(Term) -> u32| Vec::from_iter(terms.iter().map(|&term| word(term)));
    let head = |term| immediate(term).map_or(source.parts(term).0.0, |it| it.head);
    let checked = |term| immediate(term).map_or(0, |it| it.rest);
    let nf = Vec::from_iter(terms.iter().map(|term| u8::from(!term.is_pending())));
    arrays.heads.write(0, &column(&head))?;
    arrays.args_checked.write(0, &column(&checked))?;
    arrays.nf.write(0, &nf)?;
    arrays.refcounts.write(0, &refcounts)?;
    for index in 0..arity {
        watch.check()?;
        let mut rest = &args[..];
        let arg = |&term: &Term| {
            let own = rest.split_off(..source.parts(term).1.len());
            own.and_then(|own| own.get(index))
                .map_or(Slot::NONE.0, |it| *it)
        };
        let column = Vec::from_iter(terms.iter().map(arg));
        arrays.args.write(arrays.args_at(index).start, &column)?;
    }
    Ok(arrays)
}

#[derive(Clone, Copy)]
struct Source<'a> {
    program: &'a Program,
    snapshot: &'a Snapshot,
}

impl<'a> Source<'a> {
    fn parts(self, term: Term) -> (Symbol, &'a [Term]) {
        let (snapshot, payload) = (self.snapshot, term.payload() as usize);
        if term.is_pending() {
            let call = &snapshot.calls[payload];
            (call.symbol, snapshot.args(call))
        } else if term.has_node() {
            let args = &snapshot.nodes[payload..][..self.program.arity(term.head())];
            (term.head(), args)
        } else {
            (term.head(), &[])
        }
    }

    /// One index for each term that can be shared: calls, then nodes, then constants.
    fn index(self, term: Term) -> Option<usize> {
        let (calls, nodes) = (self.snapshot.calls.len(), self.snapshot.nodes.len());
        match term.payload() as usize {
            call if term.is_pending() => Some(call),
            node if term.has_node() => Some(calls + node),
            _ if term.is_small() => None,
            _ => Some(calls + nodes + term.head().index()),
        }
    }

    fn indices(self) -> usize {
        self.snapshot.calls.len() + self.snapshot.nodes.len() + self.program.arities().len()
    }
}

/// What each slot is to hold.
struct SlotTable {
    terms: Vec<Term>,
    refcounts: Vec<u32>,
    /// The slots of all their arguments, one term after another.
    args: Vec<u32>,
}

impl SlotTable {
    fn of(source: Source<'_>, allowance: &mut Allowance<'_>) -> Result<Self, Error> {
        let mut slots = Vec::new();
        allowance.reserve(&mut slots, source.indices())?;
        slots.resize(source.indices(), Slot::NONE.0);
        let mut table = Self {
            terms: vec![Term::HOLE, source.snapshot.root],
            refcounts: vec![FREE, 1],
            args: Vec::new(),
        };
        let mut next = ROOT;
        while let Some(&term) = table.terms.get(next) {
            let args = source.parts(term).1;
            allowance.step(1 + args.len())?;
            allowance.reserve(&mut table.terms, args.len())?;
            allowance.reserve(&mut table.refcounts, args.len())?;
            allowance.reserve(&mut table.args, args.len())?;
            for &arg in args {
                let mut unshared = Slot::NONE.0;
                let slot = source.index(arg).map_or(&mut unshared, |it| &mut slots[it]);
                if *slot == Slot::NONE.0 {
                    *slot = u32::try_from(table.terms.len())
                        .map_err(|_| Error::Limit(Limit::DeviceMemory))?;
                    table.terms.push(arg);
                    table.refcounts.push(0);
                }
                let count = &mut table.refcounts[*slot as usize];
                *count = count.wrapping_add(1);
                table.args.push(*slot);
            }
            next += 1;
        }
        Ok(table)
    }
}
