//! Rewrites a small example for a few steps, so that a warning can show that it is real.

use rustc_hash::FxHashMap;

use crate::patterns::{Budget, Exhausted};
use crate::{Expr, ExprRef, Head, Relation, Rule, Symbol, System};

/// A normal form. Equal terms have equal numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Value(u32);

impl Value {
    /// Into [`Trial::nodes`], where a term comes after its parts.
    fn index(self) -> usize {
        self.0 as usize
    }
}

type Bindings = Vec<Option<Value>>;

pub(super) struct Trial<'a> {
    system: &'a System,
    by_head: &'a [Vec<usize>],
    budget: &'a mut Budget,
    nodes: Vec<(Symbol, Vec<Value>)>,
    numbers: FxHashMap<(Symbol, Vec<Value>), Value>,
    steps_left: usize,
}

/// The symbols at which the input terms get stuck, as far as a short run shows, each with such a term
/// if that has at most `largest` symbols. A term that is stuck because a part of it is does not count.
pub(super) fn stuck_inputs(
    system: &System,
    by_head: &[Vec<usize>],
    largest: usize,
) -> FxHashMap<Symbol, Option<Expr>> {
    let mut budget = Budget::new();
    let mut trial = Trial::new(system, by_head, &mut budget);
    // The budget ends this trial.
    trial.steps_left = usize::MAX;
    let results: Vec<_> = (system.inputs.iter())
        .map_while(|input| trial.normalise(input.root(), &[]).ok())
        .collect();
    // A stuck term may be dropped later, as by an `If`, and then does no harm.
    let mut is_kept = vec![results.len() < system.inputs.len(); trial.nodes.len()];
    for result in results {
        is_kept[result.index()] = true;
    }
    for (index, (_, args)) in trial.nodes.iter().enumerate().rev() {
        for arg in args {
            is_kept[arg.index()] |= is_kept[index];
        }
    }
    let mut holds_stuck: Vec<bool> = Vec::new();
    let mut stuck = FxHashMap::default();
    for (value, (symbol, args)) in (0..).map(Value).zip(&trial.nodes) {
        let is_stuck = !by_head[symbol.index()].is_empty();
        let has_stuck_part = args.iter().any(|arg| holds_stuck[arg.index()]);
        holds_stuck.push(is_stuck || has_stuck_part);
        if is_stuck && !has_stuck_part && is_kept[value.index()] {
            stuck
                .entry(*symbol)
                .or_insert_with(|| trial.to_expr(value, largest));
        }
    }
    stuck
}

impl<'a> Trial<'a> {
    const STEPS: usize = 5_000;
    /// What a step takes from the budget: it allocates and hashes.
    const STEP_COST: usize = 4;

    pub fn new(system: &'a System, by_head: &'a [Vec<usize>], budget: &'a mut Budget) -> Self {
        Self {
            system,
            by_head,
            budget,
            nodes: Vec::new(),
            numbers: FxHashMap::default(),
            steps_left: Self::STEPS,
        }
    }

    fn step(&mut self) -> Result<(), Exhausted> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Exhausted)?;
        self.budget.spend(Self::STEP_COST)
    }

    pub fn normalise(
        &mut self,
        term: ExprRef<'_>,
        bindings: &[Option<Value>],
    ) -> Result<Value, Exhausted> {
        let mut stack = Vec::new();
        for head in term.postfix() {
            self.step()?;
            let value = match head {
                Head::Number(_) => unreachable!("no format has numbers"),
                Head::Variable(id) => bindings[id.index()].expect("the checker saw it bound"),
                Head::Symbol(symbol) => {
                    let args = stack.split_off(stack.len() - self.system.arity(symbol));
                    self.call(symbol, args)?
                }
            };
            stack.push(value);
        }
        Ok(stack[0])
    }

    fn call(&mut self, symbol: Symbol, args: Vec<Value>) -> Result<Value, Exhausted> {
        for &rule in &self.by_head[symbol.index()] {
            self.step()?;
            if let Some(result) = self.apply(&self.system.rules[rule], &args)? {
                return Ok(result);
            }
        }
        Ok(*self
            .numbers
            .entry((symbol, args))
            .or_insert_with_key(|node| {
                self.nodes.push(node.clone());
                Value(self.nodes.len() as u32 - 1)
            }))
    }

    /// The normal form that `rule` leads to, if it applies to these arguments.
    pub fn apply(&mut self, rule: &Rule, args: &[Value]) -> Result<Option<Value>, Exhausted> {
        let mut bindings = vec![None; rule.variables.len()];
        for (pattern, &arg) in rule.lhs.root().args_reversed().zip(args.iter().rev()) {
            if !self.matches(pattern, arg, &mut bindings)? {
                return Ok(None);
            }
        }
        trs_os::with_stack(64 << 10, 4 << 20, || {
            let applies = self.conditions_hold(rule, &mut bindings)?;
            applies
                .then(|| self.normalise(rule.rhs.root(), &bindings))
                .transpose()
        })
    }

    fn conditions_hold(&mut self, rule: &Rule, bindings: &mut Bindings) -> Result<bool, Exhausted> {
        for condition in &rule.conditions {
            let left = self.normalise(condition.left.root(), bindings)?;
            let right = condition.right.root();
            let holds = match condition.relation {
                Relation::Equal => left == self.normalise(right, bindings)?,
                Relation::Unequal => left != self.normalise(right, bindings)?,
                Relation::Matches => self.matches(right, left, bindings)?,
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn matches(
        &mut self,
        pattern: ExprRef<'_>,
        value: Value,
        bindings: &mut Bindings,
    ) -> Result<bool, Exhausted> {
        let mut values = vec![value];
        let mut heads = pattern.postfix().rev();
        while let (Some(head), Some(value)) = (heads.next(), values.pop()) {
            self.step()?;
            let (symbol, args) = &self.nodes[value.index()];
            match head {
                Head::Variable(id) if *bindings[id.index()].get_or_insert(value) == value => {}
                Head::Symbol(wanted) if wanted == *symbol => values.extend(args),
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// The term, if it has at most `largest` symbols.
    pub fn to_expr(&self, value: Value, largest: usize) -> Option<Expr> {
        let mut reversed = Vec::new();
        let mut values = vec![value];
        while let Some(value) = values.pop() {
            if reversed.len() == largest {
                return None;
            }
            let (symbol, args) = &self.nodes[value.index()];
            reversed.push((Head::Symbol(*symbol), args.len()));
            values.extend(args);
        }
        Some(reversed.into_iter().rev().collect())
    }
}
