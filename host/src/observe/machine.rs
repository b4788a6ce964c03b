//! Runs the observer's instructions. Its stacks are vectors, so only memory bounds their depth.

use trs_kernels::Term;
use trs_lang::{ExprRef, Head, System};

use super::code::{Code, Op};
use super::heap::Heap;
use super::step::{Step, Subterm};
use super::tally::Tally;
use crate::Error;

/// The calls between two looks at the clock.
const CALLS_PER_TURN: u32 = 1 << 14;

#[derive(Clone, Copy)]
struct Value {
    term: Term,
    /// The sweep after which it is a normal form.
    ready: u64,
}

/// The state of one call.
#[derive(Clone, Copy, Default)]
struct Frame {
    address: usize,
    /// Where its slots begin.
    base: usize,
    /// The last sweep that it had to wait for.
    sweep: u64,
}

pub struct Machine<'a> {
    input: Box<dyn Iterator<Item = Head> + 'a>,
    /// How many subterms of the input wait in the first slots for their parent.
    waiting: usize,
    done: bool,
    heap: Heap,
    slots: Vec<Value>,
    callers: Vec<Frame>,
    current: Frame,
    open_conditions: usize,
    pub tally: Tally,
}

impl<'a> Machine<'a> {
    pub fn new(system: &System, term: ExprRef<'a>, max_memory: usize) -> Self {
        let mut tally = Tally::new(system.rules.len());
        let nodes = term.subterms().filter(|subterm| subterm.size() > 1).count();
        tally.timeline.record(0, 0, nodes as i64);
        Self {
            input: Box::new(term.postfix()),
            waiting: 0,
            done: false,
            heap: Heap::new(system, max_memory),
            slots: Vec::new(),
            callers: Vec::new(),
            current: Frame::default(),
            open_conditions: 0,
            tally,
        }
    }

    pub fn is_done(&self) -> bool {
        self.done
    }

    /// The rewrite at which [`advance`](Self::advance) has stopped.
    pub fn step<'m>(&'m self, system: &'m System, code: &Code) -> Step<'m> {
        let rule = self.tally.last_rule();
        let frame = &self.slots[self.current.base..];
        let bindings = code.bindings[rule].iter();
        Step {
            number: self.tally.rewrites,
            rule: &system.rules[rule],
            open_conditions: self.open_conditions,
            system,
            heap: &self.heap,
            bindings: bindings
                .map(|slot| slot.map_or(Term::HOLE, |slot| frame[slot as usize].term))
                .collect(),
        }
    }

    pub fn normal_form<'m>(&'m self, system: &'m System) -> Subterm<'m> {
        Subterm::normal_form(system, &self.heap, self.slots[0].term)
    }

    /// Runs for a while, but not past rewrite number `stop_at`.
    pub fn advance(&mut self, code: &Code, stop_at: u64) -> Result<(), Error> {
        let mut frame = self.current;
        let mut calls_left = CALLS_PER_TURN;
        while calls_left > 0 {
            let base = frame.base;
            let slot_at = |slot: u32| base + slot as usize;
            frame.address += 1;
            let callee = match code.ops[frame.address - 1] {
                Op::Test {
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
                        let term = self.heap.arg(term, index as usize);
                        self.slots[slot_at(args + index)] = Value { term, ready: 0 };
                    }
                    continue;
                }
                Op::Compare {
                    left,
                    right,
                    equal,
                    otherwise,
                } => {
                    let [left, right] = [left, right].map(|slot| self.slots[slot_at(slot)].term);
                    if self.heap.equal(left, right) != equal {
                        frame.address = otherwise as usize;
                    }
                    continue;
                }
                Op::Open { rule, nodes } => {
                    self.open_conditions += 1;
                    self.tally.tried_condition(rule, frame.sweep, nodes);
                    continue;
                }
                Op::Close { left, right } => {
                    self.open_conditions -= 1;
                    let [left, right] = [left, right].map(|slot| self.slots[slot_at(slot)].ready);
                    frame.sweep = frame.sweep.max(left).max(right);
                    continue;
                }
                Op::Fire { rule, nodes } => {
                    frame.sweep += 1;
                    self.tally.fired(rule, frame.sweep, nodes);
                    if self.tally.rewrites == stop_at {
                        break;
                    }
                    continue;
                }
                Op::Retain { slot, references } => {
                    self.heap.retain(self.slots[slot_at(slot)].term, references);
                    continue;
                }
                Op::Release { slot } => {
                    let term = self.slots[slot_at(slot)].term;
                    self.heap
                        .release(term, frame.sweep, &mut self.tally.timeline);
                    continue;
                }
                Op::Move { from, to } => {
                    self.slots[slot_at(to)] = self.slots[slot_at(from)];
                    continue;
                }
                Op::Build { symbol, at, arity } => {
                    let args = &self.slots[slot_at(at)..slot_at(at + arity)];
                    self.slots[slot_at(at)] = Value {
                        term: self.heap.build(symbol, args.iter().map(|arg| arg.term))?,
                        ready: args.iter().fold(0, |latest, arg| latest.max(arg.ready)),
                    };
                    continue;
                }
                Op::Return { slot } => {
                    let Value { term, ready } = self.slots[slot_at(slot)];
                    let ready = ready.max(frame.sweep);
                    self.slots[base] = Value { term, ready };
                    frame = self.callers.pop().unwrap_or_default();
                    continue;
                }
                Op::Call { symbol, at } => {
                    self.heap.allowance.reserve(&mut self.callers, 1)?;
                    self.callers.push(frame);
                    frame.base = slot_at(at);
                    code.functions[symbol.index()]
                }
                Op::TailCall { symbol, at } => {
                    let callee = code.functions[symbol.index()];
                    for index in 0..callee.arity {
                        self.slots[slot_at(index)] = self.slots[slot_at(at + index)];
                    }
                    callee
                }
                // With no caller to return to, the default frame leads back here.
                Op::Input => {
                    let Some(Head::Symbol(symbol)) = self.input.next() else {
                        self.done = true;
                        break;
                    };
                    let callee = code.functions[symbol.index()];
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
        self.current = frame;
        Ok(())
    }

    #[inline(always)]
    fn make_room(&mut self, slots: usize) -> Result<(), Error> {
        if slots > self.slots.len() {
            let more = slots - self.slots.len();
            self.heap.allowance.reserve(&mut self.slots, more)?;
            let (term, ready) = (Term::HOLE, 0);
            self.slots.resize(slots, Value { term, ready });
        }
        Ok(())
    }
}
