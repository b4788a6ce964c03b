//! Runs the observer's instructions. Its stacks are vectors, so only memory bounds their depth.

use rustc_hash::FxHashMap;
use trs_kernels::{Symbol, Term};
use trs_lang::{ExprRef, Head};

use super::census::Census;
use super::firing::Firing;
use super::heap::CountedHeap;
use super::rulebook::{Directive, Rulebook};
use crate::term::{Allowance, TermRef, View, equal};
use crate::{Error, Watch};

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
    input: Box<dyn Iterator<Item = Head> + 'a>,
    /// How many subterms of the input wait in the first slots for their parent.
    waiting: usize,
    done: bool,
    heap: CountedHeap<'a>,
    slots: Vec<TimedTerm>,
    callers: Vec<Activation>,
    current: Activation,
    open_conditions: usize,
    pub census: Census,
}

impl<'a> ObservedRun<'a> {
    pub fn new(rulebook: &'a Rulebook<'a>, term: ExprRef<'a>, watch: &'a Watch) -> Self {
        let mut census = Census::new();
        let nodes = term.subterms().filter(|subterm| subterm.size() > 1).count();
        census.timeline.record(0, 0, nodes as i64);
        Self {
            rulebook,
            input: Box::new(term.postfix()),
            waiting: 0,
            done: false,
            heap: CountedHeap::new(&rulebook.core, watch),
            slots: Vec::new(),
            callers: Vec::new(),
            current: Activation::default(),
            open_conditions: 0,
            census,
        }
    }

    pub fn is_done(&self) -> bool {
        self.done
    }

    /// The rewrite at which [`advance`](Self::advance) has stopped.
    pub fn firing(&self) -> Firing<'_> {
        let rule = self.current.rule as usize;
        let frame = &self.slots[self.current.base..];
        let bindings = self.rulebook.bindings[rule].iter();
        Firing {
            number: self.census.rewrites,
            rule: &self.rulebook.system.rules[rule],
            open_conditions: self.open_conditions,
            heap: &self.heap,
            bindings: bindings
                .map(|slot| slot.map(|slot| frame[slot as usize].term))
                .collect(),
        }
    }

    pub fn normal_form(&self) -> TermRef<'_, CountedHeap<'a>> {
        self.heap.at(self.slots[0].term)
    }

    /// The rule of the outermost call that is recursive and still at work. The busiest rules are
    /// seldom the culprit: they are the helpers that it keeps calling.
    pub fn recursing_rule(&self) -> Option<usize> {
        let head = |call: &Activation| self.rulebook.system.rules[call.rule as usize].head();
        let calls = || {
            let all = self.callers.iter().chain([&self.current]);
            all.filter(|call| call.event > self.census.events / 4)
        };
        let mut nesting = FxHashMap::<Symbol, usize>::default();
        for call in calls() {
            *nesting.entry(head(call)).or_default() += 1;
        }
        let is_loop = |call: &Activation| {
            call.rewrites > self.census.rules_fired() as u64
                && self.census.rewrites_of(call.rule) > 1
        };
        let found = calls().find(|call| nesting[&head(call)] > 1 || is_loop(call));
        found.map(|call| call.rule as usize)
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
                Directive::Open { rule, nodes } => {
                    self.open_conditions += 1;
                    self.census.timeline.record(frame.sweep, 0, nodes.into());
                    self.census.tried(rule);
                    (frame.event, frame.rule) = (self.census.events, rule);
                    continue;
                }
                Directive::Close { left, right } => {
                    self.open_conditions -= 1;
                    let [left, right] = [left, right].map(|slot| self.slots[slot_at(slot)].ready);
                    frame.sweep = frame.sweep.max(left).max(right);
                    continue;
                }
                Directive::Fire { rule, nodes } => {
                    frame.sweep += 1;
                    frame.rewrites += 1;
                    self.census.timeline.record(frame.sweep, 1, nodes.into());
                    self.census.fired(rule);
                    (frame.event, frame.rule) = (self.census.events, rule);
                    if self.census.rewrites == stop_at {
                        break;
                    }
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
                    let Some(Head::Symbol(symbol)) = self.input.next() else {
                        self.done = true;
                        break;
                    };
                    let callee = rulebook.procedures[symbol.index()];
                    frame.base = self.waiting - callee.arity as usize;
                    self.waiting = frame.base + 1;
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

    fn are_equal(&mut self, left: Term, right: Term) -> Result<bool, Error> {
        let held = size_of::<Term>() * self.heap.words()
            + size_of_val(&self.slots[..])
            + size_of_val(&self.callers[..]);
        let mut scratch = Allowance::beside(held, self.heap.allowance.watch());
        let answer = equal(self.heap.at(left), self.heap.at(right), &mut scratch)?;
        self.heap.allowance.step(scratch.steps() as usize)?;
        Ok(answer)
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
