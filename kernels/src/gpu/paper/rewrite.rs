//! The machine on which a thread runs a rule function: every call becomes a term in the store.
//!
//! The payload of a handle is a slot. Constants have one too.

use super::store::{Slot, Slots};
use crate::{Machine, Meter, Place, RuleSet, Symbol, Term};

/// Replaces the term in `redex`, whose arguments are normal forms, by the result of one step.
///
/// If the store runs out of slots the term stays as it was, since it is overwritten last. What was
/// built until then is garbage, which the host must collect before it is mistaken for work.
#[inline(always)]
pub fn step<R: RuleSet, const COMPACT: bool>(rules: &R, slots: Slots<'_>, redex: Slot) {
    let head = slots.head(redex);
    let mut machine = Step::<COMPACT> {
        slots,
        redex,
        head,
        rewrites: 0,
        refused: false,
    };
    let result = rules.apply(&mut machine, head, |index| argument(slots, redex, index));
    if machine.refused {
        return;
    }
    if slot_of(result) != redex {
        copy_term(slots, result, redex);
    }
    if machine.rewrites > 0 {
        slots.count(machine.rewrites);
    }
}

/// Whatever refers to the redex must see the result, so a result that has a slot of its own is copied.
#[inline(always)]
fn copy_term(slots: Slots<'_>, term: Term, redex: Slot) {
    let source = slot_of(term);
    slots.release_args(redex);
    let mut arity = 0;
    while let Some(arg) = slots.next_arg(source, arity) {
        slots.set_arg(redex, arity, arg);
        arity += 1;
    }
    let normal = !term.is_pending() || slots.is_normal(source);
    slots.set_head(redex, slots.head(source), arity, normal);
}

#[inline(always)]
fn argument(slots: Slots<'_>, parent: Slot, index: usize) -> Term {
    let slot = slots.arg(parent, index);
    // The mask changes nothing, but shows the compiler that the slot does not depend on the head.
    let head = slots.head(slot).index() % Symbol::IN_HANDLES;
    Term::boxed(Symbol::from_index(head), slot.0.into())
}

#[inline(always)]
fn slot_of(term: Term) -> Slot {
    Slot(term.payload() as u32)
}

struct Step<'a, const COMPACT: bool> {
    slots: Slots<'a>,
    redex: Slot,
    head: Symbol,
    rewrites: u32,
    /// Whether the store had no slot to give. Nothing is written from then on.
    refused: bool,
}

impl<const COMPACT: bool> Step<'_, COMPACT> {
    /// Puts a term in a slot, which it returns.
    #[inline(always)]
    fn make(&mut self, place: Place, symbol: Symbol, args: &[Term], normal: bool) -> u64 {
        if COMPACT {
            self.make_by_call(place, symbol, args, normal)
        } else {
            self.make_inline(place, symbol, args, normal)
        }
    }

    #[inline(never)]
    fn make_by_call(&mut self, place: Place, symbol: Symbol, args: &[Term], normal: bool) -> u64 {
        self.make_inline(place, symbol, args, normal)
    }

    #[inline(always)]
    fn make_inline(&mut self, place: Place, symbol: Symbol, args: &[Term], normal: bool) -> u64 {
        let slot = match place {
            _ if self.refused => Slot::NONE,
            // No rule applies, so the term is a normal form as it stands.
            Place::Root if normal && symbol == self.head && self.rewrites == 0 => {
                self.slots.set_normal(self.redex);
                return self.redex.0.into();
            }
            Place::Inner => self.slots.get_new_index(),
            Place::Root => {
                self.slots.release_args(self.redex);
                self.redex
            }
        };
        self.refused = slot == Slot::NONE;
        if !self.refused {
            for (index, &arg) in args.iter().enumerate() {
                self.slots.set_arg(slot, index, slot_of(arg));
            }
            self.slots.set_head(slot, symbol, args.len(), normal);
        }
        slot.0.into()
    }
}

impl<const COMPACT: bool> Machine for Step<'_, COMPACT> {
    #[inline(always)]
    fn arg(&mut self, term: Term, _: Symbol, index: usize) -> Term {
        argument(self.slots, slot_of(term), index)
    }

    #[inline(always)]
    fn build(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term {
        Term::boxed(symbol, self.make(place, symbol, args, true))
    }

    #[inline(always)]
    fn defer(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term {
        Term::pending(self.make(place, symbol, args, false))
    }

    #[inline(always)]
    fn equal(&mut self, _: &mut Meter, walk: Symbol, left: Term, right: Term) -> Term {
        // A verdict takes the arguments too, and passes for pending. That halves the code of a
        // comparison, and costs no sweep, as its parent goes by the store.
        let verdict = left.shallow_equal(right).map(Term::verdict);
        let symbol = verdict.map_or(walk, Term::head);
        Term::pending(self.make(Place::Inner, symbol, &[left, right], verdict.is_some()))
    }

    #[inline(always)]
    fn may_run(&mut self, _: &mut Meter, _: u32) -> bool {
        true
    }

    #[inline(always)]
    fn count(&mut self, _: &mut Meter, rewrites: u32) {
        self.rewrites += rewrites;
    }

    #[inline(always)]
    fn count_many(&mut self, _: u64) {
        unreachable!("a plain program takes no shortcuts")
    }

    #[inline(always)]
    fn counted(&self, _: Meter) -> u64 {
        self.rewrites.into()
    }

    #[inline(always)]
    fn fill(&mut self, _: Term, _: usize, _: Term) {
        unreachable!("a plain program has no holes")
    }
}
