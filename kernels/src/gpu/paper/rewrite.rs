//! The machine on which a thread runs a rule function: every call becomes a term in the store.
//!
//! The payload of a handle is a slot. A file's constants have one too. An [`Immediate`] gets one
//! only when it becomes an argument.

use super::store::{Immediate, Slot, Slots};
use crate::{Machine, Meter, Place, RuleSet, Symbol, Term};

/// Replaces the term in `redex`, whose arguments are normal forms, by the result of one step.
/// Returns the rewrites that it did.
///
/// If the store runs out of slots the term stays as it was, since it is overwritten last. What was
/// built until then is garbage, which the host must collect before it is mistaken for work.
#[inline(always)]
pub fn step<R: RuleSet, const COMPACT: bool>(rules: &R, slots: Slots<'_>, redex: Slot) -> u32 {
    let head = slots.head(redex);
    let mut machine = PaperMachine::<COMPACT> {
        slots,
        redex,
        head,
        owner: slots.owner(redex),
        rewrites: 0,
        refused: false,
    };
    let result = rules.apply(&mut machine, head, |index| argument(slots, redex, index));
    if machine.refused {
        return 0;
    }
    if is_immediate(result) || slot_of(result) != redex {
        copy_term(slots, result, redex);
    }
    if let Some(owner) = machine.owner.filter(|_| machine.rewrites > 0) {
        slots.count_for(owner, machine.rewrites);
    }
    machine.rewrites
}

/// Whatever refers to the redex must see the result, so a result that has a slot of its own is copied.
#[inline(always)]
fn copy_term(slots: Slots<'_>, term: Term, redex: Slot) {
    let source = slot_of(term);
    let normal = !term.is_pending() || slots.is_normal(source);
    slots.release_args(redex);
    if is_immediate(term) {
        return slots.set_immediate(redex, term);
    }
    let mut arity = 0;
    while let Some(arg) = slots.next_arg(source, arity) {
        slots.set_arg(redex, arity, arg);
        arity += 1;
    }
    slots.set_head(redex, slots.head(source), arity, normal);
}

#[inline(always)]
fn argument(slots: Slots<'_>, parent: Slot, index: usize) -> Term {
    slots.handle(slots.arg(parent, index))
}

#[inline(always)]
fn is_immediate(term: Term) -> bool {
    !term.has_node() && !term.is_pending()
}

#[inline(always)]
fn slot_of(term: Term) -> Slot {
    Slot(term.payload() as u32)
}

struct PaperMachine<'a, const COMPACT: bool> {
    slots: Slots<'a>,
    redex: Slot,
    head: Symbol,
    owner: Option<u32>,
    rewrites: u32,
    /// Whether the store had no slot to give. No term is begun from then on.
    refused: bool,
}

impl<const COMPACT: bool> PaperMachine<'_, COMPACT> {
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
        let has_immediates = args.iter().any(|&arg| is_immediate(arg));
        let slot = match place {
            _ if self.refused => Slot::NONE,
            // No rule applies, so the term is a normal form as it stands.
            Place::Root if normal && symbol == self.head && self.rewrites == 0 => {
                self.slots.set_normal(self.redex);
                return self.redex.0.into();
            }
            // An immediate may be refused a slot, and the redex must then be as it was.
            Place::Root if !has_immediates => {
                self.slots.release_args(self.redex);
                self.redex
            }
            Place::Root | Place::Inner => self.slots.get_new_index(),
        };
        self.refused = slot == Slot::NONE;
        if !self.refused {
            // The second loop is small enough to be unrolled, which keeps `args` in registers.
            if has_immediates {
                for (index, &arg) in args.iter().enumerate() {
                    let arg = self.give_slot(arg);
                    self.slots.set_arg(slot, index, arg);
                }
            } else {
                for (index, &arg) in args.iter().enumerate() {
                    self.slots.set_arg(slot, index, slot_of(arg));
                }
            }
            self.slots.set_head(slot, symbol, args.len(), normal);
            if let Some(owner) = self.owner.filter(|_| !normal) {
                self.slots.set_owner(slot, owner);
            }
        }
        slot.0.into()
    }

    /// If the store refuses, the term that is being made is garbage, and any live slot will do.
    #[inline(always)]
    fn give_slot(&mut self, term: Term) -> Slot {
        if !is_immediate(term) {
            return slot_of(term);
        }
        let slot = self.slots.get_new_index();
        if slot == Slot::NONE {
            self.refused = true;
            return self.redex;
        }
        self.slots.set_immediate(slot, term);
        slot
    }
}

impl<const COMPACT: bool> Machine for PaperMachine<'_, COMPACT> {
    #[inline(always)]
    fn arg(&mut self, term: Term, _: Symbol, index: usize) -> Term {
        argument(self.slots, slot_of(term), index)
    }

    #[inline(always)]
    fn build(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term {
        if args.is_empty() && Immediate::is_for(symbol) {
            return Term::immediate(symbol, 0);
        }
        Term::boxed(symbol, self.make(place, symbol, args, true))
    }

    #[inline(always)]
    fn defer(&mut self, place: Place, symbol: Symbol, args: &[Term]) -> Term {
        Term::pending(self.make(place, symbol, args, false))
    }

    #[inline(always)]
    fn ask_host(&mut self) {
        self.slots.ask_for_the_host();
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
