//! The input term, fed to the rules call by call. Unlike a side of a rule, it shares nothing.

use rustc_hash::FxHashMap;
use trs_kernels::{Builtin, Symbol, Term};
use trs_lang::{ExprRef, Head, VariableId};

use super::{ObservedRun, TimedTerm};
use crate::Error;

enum InputTask<'a> {
    Evaluate(ExprRef<'a>),
    /// The operand of this index of a lazy operator, whose earlier operands wait in the slots.
    Consider(Builtin, usize, ExprRef<'a>),
    /// Calls a symbol so many times, each time on the result before.
    Call(Symbol, u64),
    /// Lets a variable of `whr` stand for the last value.
    Bind(VariableId),
    /// Drops the value of that variable from under the last.
    Unbind,
}

pub struct InputWalk<'a> {
    /// Each with the sweep that it has to wait for: that of the conditions around it.
    tasks: Vec<(InputTask<'a>, u64)>,
    /// The slot of each variable.
    bound: FxHashMap<VariableId, usize>,
    /// How many values wait in the first slots for their parent.
    pub waiting: usize,
}

impl<'a> InputWalk<'a> {
    pub fn new(term: ExprRef<'a>) -> Self {
        Self {
            tasks: vec![(InputTask::Evaluate(term), 0)],
            bound: FxHashMap::default(),
            waiting: 0,
        }
    }

    fn plan(&mut self, symbol: Symbol, term: ExprRef<'a>, sweep: u64) {
        use InputTask::{Bind, Call, Consider, Evaluate, Unbind};
        let args = term.args();
        let in_order: Vec<_> = match (Builtin::of(symbol), &args[..]) {
            (Some(Builtin::Where), &[name, value, body]) => {
                let Head::Variable(variable) = name.head() else {
                    unreachable!("`whr` binds a variable")
                };
                vec![Evaluate(value), Bind(variable), Evaluate(body), Unbind]
            }
            (Some(Builtin::Numeral), &[count, one]) => {
                let (Head::Symbol(successor), Some(count)) = (one.head(), count.number()) else {
                    unreachable!("a numeral has a count and a successor")
                };
                let count = u64::try_from(count).unwrap_or(u64::MAX);
                vec![Evaluate(one.args()[0]), Call(successor, count)]
            }
            (operator, _) => {
                let operand = |(index, arg)| match operator.filter(|it| it.is_lazy()) {
                    Some(lazy) if index > 0 => Consider(lazy, index, arg),
                    _ => Evaluate(arg),
                };
                let operands = args.into_iter().enumerate().map(operand);
                operands.chain([Call(symbol, 1)]).collect()
            }
        };
        self.tasks
            .extend(in_order.into_iter().rev().map(|task| (task, sweep)));
    }
}

impl ObservedRun<'_> {
    /// The symbol to call on the last values that wait, and the sweep before which it cannot start.
    pub(super) fn next_call_of_input(&mut self) -> Result<Option<(Symbol, u64)>, Error> {
        while let Some((task, ready)) = self.input.tasks.pop() {
            let waiting = self.input.waiting;
            match task {
                InputTask::Evaluate(term) => match term.head() {
                    Head::Symbol(symbol) => self.input.plan(symbol, term, ready),
                    Head::Number(number) => self.push(number.term(), ready)?,
                    Head::Variable(variable) => {
                        let value = self.slots[self.input.bound[&variable]];
                        self.heap.retain(value.term, 1);
                        self.push(value.term, value.ready)?;
                    }
                },
                InputTask::Consider(operator, index, operand) => {
                    let condition = self.slots[waiting - index];
                    let is_decided = [Term::TRUE, Term::FALSE].contains(&condition.term);
                    if is_decided && !operator.takes_operand(index, condition.term == Term::TRUE) {
                        // The operator's equations will not look at it.
                        self.push(Term::FALSE, ready)?;
                    } else {
                        let task = InputTask::Evaluate(operand);
                        self.input.tasks.push((task, ready.max(condition.ready)));
                    }
                }
                InputTask::Call(_, 0) => {}
                InputTask::Call(symbol, times) => {
                    self.input
                        .tasks
                        .push((InputTask::Call(symbol, times - 1), ready));
                    let nodes = i64::from(self.rulebook.core.arity(symbol) > 0);
                    self.census.timeline.record(ready, 0, nodes);
                    return Ok(Some((symbol, ready)));
                }
                InputTask::Bind(variable) => drop(self.input.bound.insert(variable, waiting - 1)),
                InputTask::Unbind => {
                    let [value, body] = [2, 1].map(|back| self.slots[waiting - back]);
                    let ready = value.ready.max(body.ready);
                    self.heap
                        .release(value.term, ready, &mut self.census.timeline);
                    self.input.waiting -= 2;
                    self.push(body.term, ready)?;
                }
            }
        }
        Ok(None)
    }

    fn push(&mut self, term: Term, ready: u64) -> Result<(), Error> {
        self.make_room(self.input.waiting + 1)?;
        self.slots[self.input.waiting] = TimedTerm { term, ready };
        self.input.waiting += 1;
        Ok(())
    }
}
