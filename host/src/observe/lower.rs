//! From Core to the observer's instructions. A symbol's rules are simply tried in turn.

use std::collections::VecDeque;

use trs_lang::{
    Builtin, Core, Equation, ExprRef, Graph, Head, Openness, Premise, Symbol, System, Vertex,
};

use super::rulebook::{Directive, DirectiveIndex, FrameSlot, Procedure, Rulebook};

/// Stands for an address that is not known yet.
const LATER: DirectiveIndex = DirectiveIndex::MAX;

impl<'s> Rulebook<'s> {
    pub fn new(system: &'s System) -> Self {
        let core = Core::new(system, Openness::Open);
        let (mut directives, mut procedures) = (vec![Directive::Input], Vec::new());
        let mut bindings = vec![Vec::new(); core.equations.len()];
        for symbol in core.all_symbols() {
            let entry = directives.len() as DirectiveIndex;
            let arity = core.arity(symbol) as u32;
            let mut slots = arity.max(1);
            for &index in &core.definition(symbol).equations {
                let equation = &core.equations[index];
                let mut lowering = RuleLowering {
                    core: &core,
                    directives: &mut directives,
                    bindings: vec![None; equation.variables],
                    next_slot: arity,
                    slots: &mut slots,
                    held: Vec::new(),
                    exits: Vec::new(),
                };
                lowering.equation(index as u32, equation, arity);
                bindings[index] = lowering.bindings;
            }
            directives.extend([
                without_equations(&core, symbol, 0),
                Directive::Return { slot: 0 },
            ]);
            procedures.push(Procedure {
                entry,
                arity,
                slots,
            });
        }
        Self {
            system,
            stuck_heads: system.stuck_heads(),
            core,
            directives,
            procedures,
            bindings,
        }
    }
}

/// What a symbol does where none of its equations applies.
fn without_equations(core: &Core, symbol: Symbol, at: FrameSlot) -> Directive {
    let arity = core.arity(symbol) as u32;
    match Builtin::native(symbol) {
        Some(operation) => Directive::Native { operation, at },
        None => Directive::Build { symbol, at, arity },
    }
}

fn count_nodes(graph: &Graph) -> i32 {
    graph
        .vertices()
        .iter()
        .filter(|v| !v.args.is_empty())
        .count() as i32
}

struct RuleLowering<'a> {
    core: &'a Core,
    directives: &'a mut Vec<Directive>,
    bindings: Vec<Option<FrameSlot>>,
    next_slot: FrameSlot,
    /// The size of the frame.
    slots: &'a mut u32,
    /// The sides of conditions, which are released when the rule fires or fails.
    held: Vec<FrameSlot>,
    /// Each instruction that can fail the rule, and how many sides are held by then.
    exits: Vec<(usize, usize)>,
}

impl RuleLowering<'_> {
    fn equation(&mut self, rule: u32, equation: &Equation, arity: u32) {
        self.test((0..).zip(equation.lhs.root().args()).collect());
        for (index, premise) in (0..).zip(&equation.premises) {
            let (left, right) = match premise {
                Premise::Matches(left, _) => (left, None),
                Premise::Identical(left, right) | Premise::Different(left, right) => {
                    (left, Some(right))
                }
            };
            let nodes = count_nodes(left) + right.map_or(0, count_nodes);
            self.directives
                .extend(equation.counts.then_some(Directive::Open { rule }));
            self.grow(nodes);
            let left = self.side(left);
            let right = right.map_or(left, |right| self.side(right));
            self.directives
                .extend([left, right].map(|slot| Directive::Wait { slot }));
            let close = Directive::Close { index, left, right };
            self.directives.extend(equation.counts.then_some(close));
            match premise {
                Premise::Matches(_, pattern) => self.test([(left, pattern.root())].into()),
                _ => self.compare(left, right, matches!(premise, Premise::Identical(..))),
            }
        }
        let rhs = &equation.rhs;
        self.directives
            .extend(equation.counts.then_some(Directive::Fire { rule }));
        self.grow(count_nodes(rhs) - i32::from(arity > 0));
        let owned = (0..arity).chain(self.held.iter().copied()).collect();
        self.pass_references(rhs, owned);
        let slot = self.evaluate(rhs);
        match self
            .directives
            .pop_if(|directive| matches!(directive, Directive::Call { .. }))
        {
            Some(Directive::Call { symbol, at }) => {
                self.directives.push(Directive::TailCall { symbol, at })
            }
            _ => self.directives.push(Directive::Return { slot }),
        }
        self.lead_exits_to_next_rule();
    }

    fn grow(&mut self, nodes: i32) {
        self.directives
            .extend((nodes != 0).then_some(Directive::Grow { nodes }));
    }

    fn take_slots(&mut self, count: u32) -> FrameSlot {
        self.next_slot += count;
        *self.slots = self.next_slot.max(*self.slots);
        self.next_slot - count
    }

    fn may_fail(&mut self, directive: Directive) {
        self.exits.push((self.directives.len(), self.held.len()));
        self.directives.push(directive);
    }

    fn compare(&mut self, left: FrameSlot, right: FrameSlot, equal: bool) {
        self.may_fail(Directive::Compare {
            left,
            right,
            equal,
            otherwise: LATER,
        });
    }

    fn test(&mut self, mut patterns: VecDeque<(FrameSlot, ExprRef<'_>)>) {
        while let Some((slot, pattern)) = patterns.pop_front() {
            match pattern.head() {
                Head::Number(number) => self.may_fail(Directive::TestNumber {
                    slot,
                    value: number.term(),
                    otherwise: LATER,
                }),
                Head::Variable(variable) => match self.bindings[variable.index()] {
                    Some(first) => self.compare(first, slot, true),
                    None => self.bindings[variable.index()] = Some(slot),
                },
                Head::Symbol(symbol) => {
                    let arity = self.core.arity(symbol) as u32;
                    let args = self.take_slots(arity);
                    self.may_fail(Directive::Test {
                        slot,
                        symbol,
                        args,
                        arity,
                        otherwise: LATER,
                    });
                    patterns.extend((args..).zip(pattern.args()));
                }
            }
        }
    }

    fn side(&mut self, graph: &Graph) -> FrameSlot {
        self.pass_references(graph, Vec::new());
        let slot = self.evaluate(graph);
        self.held.push(slot);
        slot
    }

    fn variable_slot(&self, vertex: &Vertex) -> Option<FrameSlot> {
        match vertex.head {
            Head::Variable(variable) => self.bindings[variable.index()],
            _ => None,
        }
    }

    /// Takes a reference for each use of a variable, and gives up those in the sorted `owned`.
    fn pass_references(&mut self, graph: &Graph, owned: Vec<FrameSlot>) {
        let mut passed_on = vec![false; owned.len()];
        for (vertex, uses) in graph.vertices().iter().zip(graph.uses()) {
            let Some(slot) = self.variable_slot(vertex) else {
                continue;
            };
            let mut references = uses as u32;
            if let Ok(position) = owned.binary_search(&slot)
                && !std::mem::replace(&mut passed_on[position], true)
            {
                references -= 1;
            }
            if references > 0 {
                self.directives.push(Directive::Retain { slot, references });
            }
        }
        let unused = owned.into_iter().zip(passed_on).filter(|&(_, used)| !used);
        self.directives
            .extend(unused.map(|(slot, _)| Directive::Release { slot }));
    }

    /// Evaluates each vertex once, innermost and from the left. Returns the slot of the result.
    fn evaluate(&mut self, graph: &Graph) -> FrameSlot {
        let (uses, graph) = (graph.uses(), graph.vertices());
        let mut home: Vec<_> = graph.iter().map(|v| self.variable_slot(v)).collect();
        let is_shared =
            |&index: &usize| uses[index] > 1 && matches!(graph[index].head, Head::Symbol(_));
        let mut next_home = self.take_slots((0..graph.len()).filter(is_shared).count() as u32);
        let result = self.take_slots(1);
        let mut work = vec![(graph.len() - 1, result, false)];
        while let Some((index, at, args_done)) = work.pop() {
            let vertex = &graph[index];
            let arity = vertex.args.len() as u32;
            *self.slots = (at + 1).max(*self.slots);
            match (home[index], vertex.head) {
                (Some(from), _) => self.directives.push(Directive::Move { from, to: at }),
                (None, Head::Number(number)) => self.directives.push(Directive::Number {
                    value: number.term(),
                    to: at,
                }),
                (None, Head::Variable(_)) => {
                    unreachable!("a variable is bound before its use")
                }
                (None, Head::Symbol(_)) if !args_done => {
                    work.push((index, at, true));
                    let args = vertex.args.iter().zip(at..at + arity).rev();
                    work.extend(args.map(|(&arg, slot)| (arg, slot, false)));
                }
                (None, Head::Symbol(symbol)) => {
                    self.directives
                        .push(match self.core.definition(symbol).equations.is_empty() {
                            true => without_equations(self.core, symbol, at),
                            false => Directive::Call { symbol, at },
                        });
                    if is_shared(&index) {
                        let (slot, references) = (next_home, uses[index] as u32 - 1);
                        self.directives.push(Directive::Move { from: at, to: slot });
                        self.directives.push(Directive::Retain { slot, references });
                        home[index] = Some(slot);
                        next_home += 1;
                    }
                }
            }
        }
        result
    }

    /// A failure enters a ladder of releases at the last side that it holds.
    fn lead_exits_to_next_rule(&mut self) {
        self.directives.extend(
            self.held
                .iter()
                .rev()
                .map(|&slot| Directive::Release { slot }),
        );
        let next_rule = self.directives.len();
        for &(exit, held) in &self.exits {
            if let Directive::Test { otherwise, .. }
            | Directive::TestNumber { otherwise, .. }
            | Directive::Compare { otherwise, .. } = &mut self.directives[exit]
            {
                *otherwise = (next_rule - held) as DirectiveIndex;
            }
        }
    }
}
