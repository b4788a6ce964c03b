//! Rewrites a small example for a few steps, so that a warning can show that it is real.

use rustc_hash::FxHashMap;

use crate::patterns::{Budget, Exhausted};
use crate::{Expr, ExprRef, Head, Relation, Rule, Symbol, System};

/// A normal form. Equal terms have equal numbers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Value(u32);

type Bindings = Vec<Option<Value>>;

pub(super) struct Trial<'a> {
    system: &'a System,
    by_head: &'a [Vec<usize>],
    budget: &'a mut Budget,
    nodes: Vec<(Symbol, Vec<Value>)>,
    numbers: FxHashMap<(Symbol, Vec<Value>), Value>,
    depth: usize,
    steps: usize,
}

impl<'a> Trial<'a> {
    const DEEPEST: usize = 100;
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
            depth: 0,
            steps: 0,
        }
    }

    fn step(&mut self) -> Result<(), Exhausted> {
        self.steps += 1;
        if self.steps > Self::STEPS || self.depth > Self::DEEPEST {
            return Err(Exhausted);
        }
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
        self.depth += 1;
        let result = match self.conditions_hold(rule, &mut bindings)? {
            true => Some(self.normalise(rule.rhs.root(), &bindings)?),
            false => None,
        };
        self.depth -= 1;
        Ok(result)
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
            let (symbol, args) = &self.nodes[value.0 as usize];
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
            let (symbol, args) = &self.nodes[value.0 as usize];
            reversed.push((Head::Symbol(*symbol), args.len()));
            values.extend(args);
        }
        Some(reversed.into_iter().rev().collect())
    }
}
