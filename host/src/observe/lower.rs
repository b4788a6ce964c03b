//! From rules to the observer's instructions. A symbol's rules are simply tried in turn.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use trs_lang::{ExprRef, Head, Relation, Rule, System};

use super::rulebook::{Directive, DirectiveIndex, FrameSlot, Procedure, Rulebook};

/// Stands for an address that is not known yet.
const LATER: DirectiveIndex = DirectiveIndex::MAX;

impl<'s> Rulebook<'s> {
    pub fn new(system: &'s System) -> Self {
        let by_head = system.rules_by_head();
        let mut rulebook = Self {
            system,
            directives: vec![Directive::Input],
            procedures: Vec::new(),
            bindings: vec![Vec::new(); system.rules.len()],
        };
        for symbol in system.all_symbols() {
            let entry = rulebook.directives.len() as DirectiveIndex;
            let arity = system.arity(symbol) as u32;
            let mut slots = arity.max(1);
            for &index in &by_head[symbol.index()] {
                let rule = &system.rules[index];
                let mut lowering = RuleLowering {
                    system,
                    by_head: &by_head,
                    directives: &mut rulebook.directives,
                    bindings: vec![None; rule.variables.len()],
                    next_slot: arity,
                    slots: &mut slots,
                    held: Vec::new(),
                    exits: Vec::new(),
                };
                lowering.rule(index as u32, rule, arity);
                rulebook.bindings[index] = lowering.bindings;
            }
            let at = 0;
            rulebook.directives.extend([
                Directive::Build { symbol, at, arity },
                Directive::Return { slot: at },
            ]);
            rulebook.procedures.push(Procedure {
                entry,
                arity,
                slots,
            });
        }
        rulebook
    }
}

/// One of the different subterms of a term.
struct Vertex {
    head: Head,
    args: Vec<usize>,
    uses: u32,
}

/// The different subterms of `term`, which is the last of them.
fn share_subterms(system: &System, term: ExprRef<'_>) -> Vec<Vertex> {
    let mut graph: Vec<Vertex> = Vec::new();
    let mut known = FxHashMap::default();
    let mut done: Vec<usize> = Vec::new();
    for head in term.postfix() {
        let args = match head {
            Head::Symbol(symbol) => done.split_off(done.len() - system.arity(symbol)),
            _ => Vec::new(),
        };
        done.push(*known.entry((head, args.clone())).or_insert_with(|| {
            for &arg in &args {
                graph[arg].uses += 1;
            }
            let uses = 0;
            graph.push(Vertex { head, args, uses });
            graph.len() - 1
        }));
    }
    graph[done[0]].uses = 1;
    graph
}

fn count_nodes(graph: &[Vertex]) -> u32 {
    graph.iter().filter(|v| !v.args.is_empty()).count() as u32
}

struct RuleLowering<'a> {
    system: &'a System,
    by_head: &'a [Vec<usize>],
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
    fn rule(&mut self, index: u32, rule: &Rule, arity: u32) {
        self.test((0..).zip(rule.lhs.root().args()).collect());
        for condition in &rule.conditions {
            let pattern = (condition.relation == Relation::Matches).then(|| condition.right.root());
            let left = share_subterms(self.system, condition.left.root());
            let right = match pattern {
                Some(_) => Vec::new(),
                None => share_subterms(self.system, condition.right.root()),
            };
            let nodes = count_nodes(&left) + count_nodes(&right);
            self.directives.push(Directive::Open { rule: index, nodes });
            let left = self.side(&left);
            let right = pattern.map_or_else(|| self.side(&right), |_| left);
            self.directives.push(Directive::Close { left, right });
            match pattern {
                Some(pattern) => self.test([(left, pattern)].into()),
                None => self.compare(left, right, condition.relation == Relation::Equal),
            }
        }
        let rhs = share_subterms(self.system, rule.rhs.root());
        let nodes = count_nodes(&rhs) as i32 - i32::from(arity > 0);
        self.directives.push(Directive::Fire { rule: index, nodes });
        let owned = (0..arity).chain(self.held.iter().copied()).collect();
        self.pass_references(&rhs, owned);
        let slot = self.evaluate(&rhs);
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
                Head::Number(_) => unreachable!("no format has numbers"),
                Head::Variable(variable) => match self.bindings[variable.index()] {
                    Some(first) => self.compare(first, slot, true),
                    None => self.bindings[variable.index()] = Some(slot),
                },
                Head::Symbol(symbol) => {
                    let arity = self.system.arity(symbol) as u32;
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

    fn side(&mut self, graph: &[Vertex]) -> FrameSlot {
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
    fn pass_references(&mut self, graph: &[Vertex], owned: Vec<FrameSlot>) {
        let mut passed_on = vec![false; owned.len()];
        for vertex in graph {
            let Some(slot) = self.variable_slot(vertex) else {
                continue;
            };
            let mut references = vertex.uses;
            if let Ok(position) = owned.binary_search(&slot) {
                passed_on[position] = true;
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
    fn evaluate(&mut self, graph: &[Vertex]) -> FrameSlot {
        let mut home: Vec<_> = graph.iter().map(|v| self.variable_slot(v)).collect();
        let is_shared =
            |vertex: &&Vertex| vertex.uses > 1 && matches!(vertex.head, Head::Symbol(_));
        let mut next_home = self.take_slots(graph.iter().filter(is_shared).count() as u32);
        let result = self.take_slots(1);
        let mut work = vec![(graph.len() - 1, result, false)];
        while let Some((index, at, args_done)) = work.pop() {
            let vertex = &graph[index];
            let arity = vertex.args.len() as u32;
            *self.slots = (at + 1).max(*self.slots);
            match (home[index], vertex.head) {
                (Some(from), _) => self.directives.push(Directive::Move { from, to: at }),
                (None, Head::Variable(_) | Head::Number(_)) => {
                    unreachable!("a variable is bound before its use")
                }
                (None, Head::Symbol(_)) if !args_done => {
                    work.push((index, at, true));
                    let args = vertex.args.iter().zip(at..at + arity).rev();
                    work.extend(args.map(|(&arg, slot)| (arg, slot, false)));
                }
                (None, Head::Symbol(symbol)) => {
                    self.directives
                        .push(match self.by_head[symbol.index()][..] {
                            [] => Directive::Build { symbol, at, arity },
                            _ => Directive::Call { symbol, at },
                        });
                    if is_shared(&vertex) {
                        let (slot, references) = (next_home, vertex.uses - 1);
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
            if let Directive::Test { otherwise, .. } | Directive::Compare { otherwise, .. } =
                &mut self.directives[exit]
            {
                *otherwise = (next_rule - held) as DirectiveIndex;
            }
        }
    }
}
