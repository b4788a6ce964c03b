//! Tries a question on small instances of a pattern.

use super::Lint;
use super::trial::{Halt, Trial};
use crate::patterns::{Budget, Outline};
use crate::{Expr, ExprRef, Head};

/// The first examples have the same sample in every hole, for repeated variables.
const UNIFORM: usize = 6;
const MIXED: usize = 18;
/// How many numbers near the literals of the rules are tried.
const LANDMARKS: usize = 24;
/// How many examples may take too long before the question is dropped.
const PATIENCE: usize = 2;

impl Lint<'_> {
    pub(super) fn trial<'t>(&'t self, budget: &'t mut Budget) -> Trial<'t> {
        Trial::new(self.core, &self.is_stuck, budget)
    }

    /// The first answer on an instance of the left-hand side of `rule`.
    pub(super) fn on_examples<T>(
        &self,
        rule: usize,
        budget: &mut Budget,
        ask: impl FnMut(&Expr, &mut Budget) -> Result<Option<T>, Halt>,
    ) -> Option<T> {
        let shape: Outline = self.lhs(rule).postfix().rev().map(Head::fixed).collect();
        let rivals = self.rules_of(self.system.rules[rule].head());
        let nearby: Vec<_> = [rule]
            .into_iter()
            .chain(rivals.iter().copied())
            .take(LANDMARKS)
            .collect();
        self.on_shape(&shape, &nearby, budget, ask)
    }

    /// The first answer on an instance of `shape`. Numbers are also taken from around those that
    /// `rules` test for.
    pub(super) fn on_shape<T>(
        &self,
        shape: &Outline,
        rules: &[usize],
        budget: &mut Budget,
        mut ask: impl FnMut(&Expr, &mut Budget) -> Result<Option<T>, Halt>,
    ) -> Option<T> {
        let landmarks = self.landmarks(rules, budget);
        let plain = (0..UNIFORM + MIXED).map(|seed| (seed, &[][..]));
        let marked = landmarks.chunks(1).map(|number| (1, number));
        let mixed = (UNIFORM..).zip(landmarks.iter().map(|_| &landmarks[..]));
        let (mut tried, mut patience) = (Vec::new(), PATIENCE);
        for (seed, numbers) in plain.chain(marked).chain(mixed) {
            let example = self.samples.fill(shape, numbers, choices(seed))?;
            budget.spend(example.root().size()).ok()?;
            if !tried.contains(&example) {
                match ask(&example, budget) {
                    Ok(None) => {}
                    Ok(answer) => return answer,
                    Err(_) => patience = patience.checked_sub(1)?,
                }
                tried.push(example);
            }
            shape.contains(&None).then_some(())?;
        }
        None
    }

    /// The literals in patterns and conditions and then in the first right-hand side, or in constants
    /// that those use, and their neighbours.
    fn landmarks(&self, rules: &[usize], budget: &mut Budget) -> Vec<i64> {
        let tests = rules.iter().flat_map(|&rule| {
            let rule = &self.system.rules[rule];
            rule.condition_sides().chain([rule.lhs.root()])
        });
        let own = rules
            .first()
            .map(|&rule| self.system.rules[rule].rhs.root());
        let value = |head: Head| {
            let constant = head.symbol().filter(|&it| self.system.arity(it) == 0);
            let rule = constant.and_then(|it| self.rules_of(it).first());
            match rule.map_or(head, |&rule| self.system.rules[rule].rhs.root().head()) {
                Head::Number(small) => Some(small.value()),
                _ => None,
            }
        };
        let heads = tests
            .chain(own)
            .flat_map(ExprRef::postfix)
            .take_while(|_| budget.spend(1).is_ok());
        let mut landmarks = Vec::new();
        for number in heads.filter_map(value).flat_map(|it| [it, it + 1, it - 1]) {
            if landmarks.len() < LANDMARKS && !landmarks.contains(&number) {
                landmarks.push(number);
            }
        }
        landmarks
    }
}

/// Which sample goes in each hole.
fn choices(seed: usize) -> impl FnMut() -> usize {
    let mut state = seed as u64;
    move || {
        state = state.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
        if seed < UNIFORM {
            seed
        } else {
            (state >> 40) as usize
        }
    }
}
