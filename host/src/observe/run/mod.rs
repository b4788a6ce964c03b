//! Runs the observer's instructions. Its stacks are vectors, so only memory bounds their depth.

mod doubt;
mod input;
mod operations;
mod recursion;

use trs_kernels::Term;
use trs_lang::ExprRef;

use super::census::Census;
use super::firing::{Firing, Substitution};
use super::heap::CountedHeap;
use super::rulebook::{Directive, FrameSlot, Rulebook};
use crate::term::{TermRef, View};
use crate::{Error, Watch};
pub use doubt::Doubt;
use input::InputWalk;

/// The calls between two looks at the clock.
const CALLS_PER_TURN: u32 = 1 << 14;

#[derive(Clone, Copy)]
struct TimedTerm {
    term: Term,
    /// The sweep after which it is a normal form.
    ready: u64,
}

/// The state of one call.
#[derive(Clone, Copy, Default)]
struct Activation {
    address: usize,
    /// Where its slots begin.
    base: usize,
    /// The last sweep that it had to wait for.
    sweep: u64,
    /// How many rewrites it has done itself, its tail calls included.
    rewrites: u64,
    /// The number of its last event, or 0, and that event's rule.
    event: u64,
    rule: u32,
}

pub struct ObservedRun<'a> {
    rulebook: &'a Rulebook<'a>,
    input: InputWalk<'a>,
    done: bool,
    heap: CountedHeap<'a>,
    slots: Vec<TimedTerm>,
    callers: Vec<Activation>,
    current: Activation,
    open_conditions: usize,
    pub census: Census,
    /// Whether to stop after each condition, with a [`doubt`](Self::doubt) if there is one.
    pub examines_conditions: bool,
    pub doubt: Option<Doubt<'a>>,
}

impl<'a> ObservedRun<'a> {
    pub fn new(rulebook: &'a Rulebook<'a>, term: ExprRef<'a>, watch: &'a Watch) -> Self {
        Self {
            rulebook,
            input: InputWalk::new(term),
            done: false,
            heap: CountedHeap::new(&rulebook.core, watch),
            slots: Vec::new(),
            callers: Vec::new(),
            current: Activation::default(),
            open_conditions: 0,
            census: Census::new(),
            examines_conditions: false,
            doubt: None,
        }
    }

    pub fn is_done(&self) -> bool {
        self.done
    }

    /// The rewrite at which [`advance`](Self::advance) has stopped.
    pub fn firing(&self) -> Firing<'_> {
        Firing {
            number: self.census.rewrites,
            rule: &self.rulebook.system.rules[self.current.rule as usize],
            open_conditions: self.open_conditions,
            substitution: self.substitution(&self.current, FrameSlot::MAX),
        }
    }

    /// Of the rule that `frame` is trying, for the variables in the slots before `end`.
    fn substitution(&self, frame: &Activation, end: FrameSlot) -> Substitution<'_> {
        let value = |slot: &Option<FrameSlot>| {
            let slot = slot.filter(|&slot| slot < end)?;
            Some(self.at(self.slots[frame.base + slot as usize].term))
        };
        let rule = frame.rule as usize;
        Substitution {
            variables: &self.rulebook.system.rules[rule].variables,
            values: self.rulebook.bindings[rule].iter().map(value).collect(),
        }
    }

    pub fn normal_form(&self) -> TermRef<'_, CountedHeap<'a>> {
        self.at(self.slots[0].term)
    }

    pub fn at(&self, term: Term) -> TermRef<'_, CountedHeap<'a>> {
        self.heap.at(term)
    }

    /// Runs for a while, but not past rewrite number `stop_at`.
    pub fn advance(&mut self, stop_at: u64) -> Result<(), Error> {
        let mut frame = self.current;
        let result = self.execute(&mut frame, stop_at);
        self.current = frame;
        result
    }

    #[inline(always)]
    fn execute(&mut self, frame: &mut Activation, stop_at: u64) -> Result<(), Error> {
        let rulebook = self.rulebook;
        let mut calls_left = CALLS_PER_TURN;
        while calls_left > 0 {
            let base = frame.base;
            let slot_at = |slot: u32| base + slot as usize;
            frame.address += 1;
            let callee = match rulebook.directives[frame.address - 1] {
                Directive::Test {
                    slot,
                    symbol,
                    args,
                    arity,
                    otherwise,
                } => {
                    let term = self.slots[slot_at(slot)].term;
                    if term.head() != symbol {
                        frame.address = otherwise as usize;
                        continue;
                    }
                    for index in 0..arity {
                        let term = self.heap.node(term)[index as usize];
                        self.slots[slot_at(args + index)] = TimedTerm { term, ready: 0 };
                    }
                    continue;
                }
                Directive::Compare {
                    left,
                    right,
                    equal: wanted,
                    otherwise,
                } => {
                    let [left, right] = [left, right].map(|slot| self.slots[slot_at(slot)].term);
                    if self.are_equal(left, right)? != wanted {
                        frame.address = otherwise as usize;
                    }
                    continue;
                }
                Directive::TestNumber {
                    slot,
                    value,
                    otherwise,
                } => {
                    if self.slots[slot_at(slot)].term != value {
                        frame.address = otherwise as usize;
                    }
                    continue;
                }
                Directive::Open { rule } => {
                    self.open_conditions += 1;
                    self.census.tried(rule);
                    (frame.event, frame.rule) = (self.census.events, rule);
                    continue;
                }
                Directive::Close { index, left, right } => {
                    self.open_conditions -= 1;
                    if self.examines_conditions {
                        self.doubt = self.examine(frame, index as usize, [left, right]);
                        // It has walked the sides, so the clock is due a look.
                        break;
                    }
                    continue;
                }
                Directive::Wait { slot } => {
                    frame.sweep = frame.sweep.max(self.slots[slot_at(slot)].ready);
                    continue;
                }
                Directive::Fire { rule } => {
                    frame.sweep += 1;
                    frame.rewrites += 1;
                    self.census.timeline.record(frame.sweep, 1, 0);
                    self.census.fired(rule);
                    (frame.event, frame.rule) = (self.census.events, rule);
                    if self.census.rewrites == stop_at {
                        break;
                    }
                    continue;
                }
                Directive::Grow { nodes } => {
                    self.census.timeline.record(frame.sweep, 0, nodes.into());
                    continue;
                }
                Directive::Number { value, to } => {
                    self.slots[slot_at(to)] = TimedTerm {
                        term: value,
                        ready: 0,
                    };
                    continue;
                }
                Directive::Native { operation, at } => {
                    self.slots[slot_at(at)] = self.native(operation, slot_at(at), frame.sweep)?;
                    continue;
                }
                Directive::Retain { slot, references } => {
                    self.heap.retain(self.slots[slot_at(slot)].term, references);
                    continue;
                }
                Directive::Release { slot } => {
                    let term = self.slots[slot_at(slot)].term;
                    self.heap
                        .release(term, frame.sweep, &mut self.census.timeline);
                    continue;
                }
                Directive::Move { from, to } => {
                    self.slots[slot_at(to)] = self.slots[slot_at(from)];
                    continue;
                }
                Directive::Build { symbol, at, arity } => {
                    let args = &self.slots[slot_at(at)..slot_at(at + arity)];
                    self.slots[slot_at(at)] = TimedTerm {
                        term: self.heap.build(symbol, args.iter().map(|arg| arg.term))?,
                        ready: args.iter().fold(0, |latest, arg| latest.max(arg.ready)),
                    };
                    continue;
                }
                Directive::Return { slot } => {
                    let TimedTerm { term, ready } = self.slots[slot_at(slot)];
                    let ready = ready.max(frame.sweep);
                    self.slots[base] = TimedTerm { term, ready };
                    *frame = self.callers.pop().unwrap_or_default();
                    continue;
                }
                Directive::Call { symbol, at } => {
                    self.heap.allowance.reserve(&mut self.callers, 1)?;
                    self.callers.push(*frame);
                    (frame.rewrites, frame.event) = (0, 0);
                    frame.base = slot_at(at);
                    rulebook.procedures[symbol.index()]
                }
                Directive::TailCall { symbol, at } => {
                    let callee = rulebook.procedures[symbol.index()];
                    for index in 0..callee.arity {
                        self.slots[slot_at(index)] = self.slots[slot_at(at + index)];
                    }
                    callee
                }
                // With no caller to return to, the default frame leads back here.
                Directive::Input => {
                    let Some((symbol, sweep)) = self.next_call_of_input()? else {
                        self.done = true;
                        break;
                    };
                    let callee = rulebook.procedures[symbol.index()];
                    frame.base = self.input.waiting - callee.arity as usize;
                    frame.sweep = sweep;
                    self.input.waiting = frame.base + 1;
                    callee
                }
            };
            self.make_room(frame.base + callee.slots as usize)?;
            for arg in &self.slots[frame.base..][..callee.arity as usize] {
                frame.sweep = frame.sweep.max(arg.ready);
            }
            frame.address = callee.entry as usize;
            calls_left -= 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn make_room(&mut self, slots: usize) -> Result<(), Error> {
        if slots > self.slots.len() {
            let more = slots - self.slots.len();
            self.heap.allowance.reserve(&mut self.slots, more)?;
            let (term, ready) = (Term::HOLE, 0);
            self.slots.resize(slots, TimedTerm { term, ready });
        }
        Ok(())
    }
}
