//! The lazy operators and the `whr` of an input term, for all engines.
//!
//! Input is never compiled, so it has no branches to run in. The host has each condition and each
//! binding normalised as a term of its own, a *stage*, and then writes down what follows from it.

use std::mem;

use rustc_hash::FxHashMap;
use trs_compiler::Program;
use trs_kernels::{Builtin, Term};
use trs_lang::{ExprRef, Head};

use crate::term::Allowance;
use crate::{Error, Outcome, Snapshot, Watch};

pub fn is_needed(term: ExprRef<'_>) -> bool {
    term.postfix().any(is_staged)
}

fn is_staged(head: Head) -> bool {
    (head.builtin()).is_some_and(|builtin| builtin.is_lazy() || builtin == Builtin::Where)
}

/// `run` is the engine. The outcome has the statistics of all stages together.
pub fn normalise(
    program: &Program,
    term: ExprRef<'_>,
    watch: &Watch,
    run: impl Fn(Snapshot) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    let mut stager = Stager {
        program,
        allowance: Allowance::beside(0, watch),
        todo: vec![Todo::Write(term)],
        stage: Stage::default(),
        around: Vec::new(),
        bindings: FxHashMap::default(),
    };
    let mut earlier = None;
    let run = |start, earlier: Option<Outcome>| {
        let mut outcome = run(start)?;
        earlier.inspect(|earlier| outcome.add_costs(earlier));
        outcome.rewrites = watch.rewrites();
        Ok(outcome)
    };
    while let Some(operator) = stager.write_stage()? {
        let mut value = stager.end_stage();
        if value.root.is_pending() {
            let outcome = run(value, earlier.take())?;
            value = earlier.insert(outcome).normal_form.take_snapshot(watch)?;
        }
        stager.resume(operator, value)?;
    }
    run(stager.end_stage(), earlier)
}

enum Todo<'t> {
    Write(ExprRef<'t>),
    /// Its arguments have been written.
    Apply(ExprRef<'t>),
    /// The first operand of this operator has been written, as a stage.
    Resume(ExprRef<'t>),
    Unbind(Head),
}

#[derive(Default)]
struct Stage {
    snapshot: Snapshot,
    /// The terms that are no argument yet.
    operands: Vec<Term>,
    /// The variables whose values have been copied here.
    copies: FxHashMap<Head, Term>,
    /// What it has been charged for beyond its own symbols.
    bytes: usize,
}

struct Stager<'t> {
    program: &'t Program,
    allowance: Allowance<'t>,
    /// Last first.
    todo: Vec<Todo<'t>>,
    stage: Stage,
    /// The stages that wait for it.
    around: Vec<Stage>,
    /// The normal form of each variable in scope.
    bindings: FxHashMap<Head, Snapshot>,
}

impl<'t> Stager<'t> {
    /// Writes until a stage is whole. Returns the operator that waits for it, unless it is the last.
    fn write_stage(&mut self) -> Result<Option<ExprRef<'t>>, Error> {
        while let Some(next) = self.todo.pop() {
            self.allowance.step(1)?;
            match next {
                Todo::Write(term) => self.write(term)?,
                Todo::Apply(term) => {
                    let Stage {
                        snapshot,
                        operands,
                        bytes,
                        ..
                    } = &mut self.stage;
                    *bytes += snapshot.apply(self.program, term, operands, &mut self.allowance)?;
                }
                Todo::Resume(operator) => return Ok(Some(operator)),
                Todo::Unbind(variable) => {
                    let value = self.bindings.remove(&variable).expect("it was bound");
                    self.allowance.refund(size_of_val(&*value.nodes));
                    self.stage.copies.remove(&variable);
                }
            }
        }
        Ok(None)
    }

    fn write(&mut self, term: ExprRef<'t>) -> Result<(), Error> {
        let head = term.head();
        if is_staged(head) {
            let first = term.args()[usize::from(head == Builtin::Where.into())];
            self.todo.extend([Todo::Resume(term), Todo::Write(first)]);
            self.around.push(mem::take(&mut self.stage));
        } else if let Some(&copy) = self.stage.copies.get(&head) {
            self.stage.operands.push(copy);
        } else if let Some(value) = self.bindings.get(&head) {
            let copy = self.stage.push_value(value, &mut self.allowance)?;
            self.stage.copies.insert(head, copy);
        } else {
            self.todo.push(Todo::Apply(term));
            self.todo.extend(term.args_reversed().map(Todo::Write));
        }
        Ok(())
    }

    fn end_stage(&mut self) -> Snapshot {
        let stage = mem::replace(&mut self.stage, self.around.pop().unwrap_or_default());
        self.allowance.refund(stage.bytes);
        Snapshot {
            root: stage.operands[0],
            ..stage.snapshot
        }
    }

    /// Goes on with an operator whose first operand has the normal form `value`.
    fn resume(&mut self, term: ExprRef<'t>, value: Snapshot) -> Result<(), Error> {
        let (operator, args) = (term.head().builtin().expect("it is staged"), term.args());
        if operator == Builtin::Where {
            self.allowance.charge(size_of_val(&*value.nodes))?;
            self.bindings.insert(args[0].head(), value);
            self.todo
                .extend([Todo::Unbind(args[0].head()), Todo::Write(args[2])]);
            return Ok(());
        }
        let condition = match Builtin::of(value.root.head()) {
            Some(Builtin::True) => Some(true),
            Some(Builtin::False) => Some(false),
            _ => None,
        };
        let mut taken = (1..args.len())
            .filter(|&index| condition.is_none_or(|it| operator.takes_operand(index, it)))
            .map(|index| Todo::Write(args[index]));
        if condition.is_none() {
            // The operator's own equations do what can be done for a stuck condition.
            self.stage.push_value(&value, &mut self.allowance)?;
            self.todo.push(Todo::Apply(term));
            self.todo.extend(taken.rev());
        } else if let Some(operand) = taken.next() {
            self.todo.push(operand);
        } else {
            let answer = if operator == Builtin::And {
                Builtin::False
            } else {
                Builtin::True
            };
            self.stage
                .operands
                .push(Term::immediate(answer.symbol(), 0));
        }
        Ok(())
    }
}

impl Stage {
    fn push_value(
        &mut self,
        value: &Snapshot,
        allowance: &mut Allowance<'_>,
    ) -> Result<Term, Error> {
        let bytes = size_of_val(&*value.nodes);
        allowance.step(value.nodes.len())?;
        allowance.charge(bytes)?;
        self.bytes += bytes;
        let copy = self.snapshot.push_normal_form(value);
        self.operands.push(copy);
        Ok(copy)
    }
}
