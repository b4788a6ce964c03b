//! Finds a call that none of some rules takes: the usefulness test of Maranget's "Warnings for
//! pattern matching", with the values of conditions as further columns.
//!
//! If it finds none, no call falls through. For a call that did would have failed one test of each
//! rule, on a value that it computed. Follow the branches that agree with those values, and any
//! branch elsewhere: the rule that covers the last branch passed all its tests, that one too.

use rustc_hash::{FxHashMap, FxHashSet};

use super::probes::{Probe, Subject, SubjectId, Subjects};
use super::{Budget, Exhausted, Outline};
use crate::number::Small;
use crate::{Builtin, Core, Equation, ExprRef, Head, SortId, Symbol};

/// The terms that may stand in a hole. Those of a built-in sort are never stuck.
pub(crate) struct Universe {
    /// For each symbol, the sort of its result.
    pub sorts: Vec<SortId>,
    /// For each sort, the symbols that head its terms, or `None` if they are not known.
    pub heads: Vec<Option<Vec<Symbol>>>,
}

/// Some rules of one symbol.
pub(crate) struct Coverage<'a> {
    subjects: Subjects<'a>,
    rules: Vec<Vec<Probe>>,
    /// The sorts of which an answer has had to try every head.
    pub relied_on: FxHashSet<SortId>,
}

struct Branch<'p> {
    /// What is left to test of each rule that may still apply.
    rules: Vec<&'p [Probe]>,
    /// The length of the path before this branch, and what the branch puts there.
    depth: usize,
    choice: Option<(SubjectId, Head)>,
}

/// The rules of a branch, by what they ask of one subject.
#[derive(Default)]
struct Split<'p> {
    wanting: FxHashMap<Head, Vec<&'p [Probe]>>,
    others: Vec<&'p [Probe]>,
    /// The heads that one of `others` refuses.
    refused: Vec<Head>,
}

impl<'a> Coverage<'a> {
    pub fn new(core: &'a Core) -> Self {
        Self {
            subjects: Subjects::new(core),
            rules: Vec::new(),
            relied_on: FxHashSet::default(),
        }
    }

    pub fn add_rule(&mut self, rule: &Equation) {
        self.rules.push(self.subjects.of_rule(rule));
    }

    /// Adds a rule whose conditions hold, and whose repeated variables meet equal terms.
    pub fn add_shape(&mut self, lhs: ExprRef<'_>) {
        self.rules.push(self.subjects.of_shape(lhs));
    }

    /// An instance of `call` that no rule may take. Unless all rules are shapes, one may after all.
    /// `call` can be just the symbol, which then stands for all its applications.
    pub fn gap(
        &mut self,
        universe: &Universe,
        call: ExprRef<'_>,
        budget: &mut Budget,
    ) -> Result<Option<Outline>, Exhausted> {
        let given = self.subjects.of_shape(call).into_iter();
        let mut given: FxHashMap<_, _> = given.map(|probe| (probe.subject, probe.head)).collect();
        let mut path = Vec::new();
        let mut branches = vec![Branch {
            rules: self.rules.iter().map(Vec::as_slice).collect(),
            depth: 0,
            choice: None,
        }];
        while let Some(branch) = branches.pop() {
            path.truncate(branch.depth);
            path.extend(branch.choice);
            if branch.rules.iter().any(|rule| rule.is_empty()) {
                continue;
            }
            let Some(subject) = branch.rules.iter().map(|rule| rule[0].subject).min() else {
                given.extend(path);
                return Ok(Some(self.shape(call.head(), &given)));
            };
            budget.spend(branch.rules.len())?;
            let mut split = Split::new(branch.rules, subject);
            let choices = match given.get(&subject) {
                Some(&head) => vec![Some(head)],
                None => split.choices(universe, &mut self.relied_on),
            };
            for choice in choices.into_iter().rev() {
                let own = choice.and_then(|head| split.wanting.remove(&head));
                let rules = own.iter().flatten().chain(&split.others);
                budget.spend(1 + rules.clone().count())?;
                let rules = rules.filter_map(|rule| after(rule, subject, choice));
                branches.push(Branch {
                    rules: rules.collect(),
                    depth: path.len(),
                    choice: choice.map(|head| (subject, head)),
                });
            }
        }
        Ok(None)
    }

    fn shape(&self, root: Head, heads: &FxHashMap<SubjectId, Head>) -> Outline {
        let mut shape = Outline::new();
        let mut pending = vec![(None, Some(root))];
        while let Some((parent, head)) = pending.pop() {
            shape.push(head);
            let Some(head) = head else { continue };
            pending.extend((0..self.subjects.core.arity_of(head)).map(|index| {
                let part = self.subjects.find(&Subject::part(parent, head, index));
                (part, part.and_then(|part| heads.get(&part).copied()))
            }));
        }
        shape
    }
}

/// What is left of a rule once `subject` has this head, or one that no rule names.
fn after(rule: &[Probe], subject: SubjectId, head: Option<Head>) -> Option<&[Probe]> {
    let (own, rest) = rule.split_at(rule.partition_point(|probe| probe.subject == subject));
    let passes = |probe: &Probe| probe.is_wanted == (head == Some(probe.head));
    own.iter().all(passes).then_some(rest)
}

impl<'p> Split<'p> {
    fn new(rules: Vec<&'p [Probe]>, subject: SubjectId) -> Self {
        let mut this = Self::default();
        for rule in rules {
            let own = rule.iter().take_while(|probe| probe.subject == subject);
            match own.clone().find(|probe| probe.is_wanted) {
                Some(probe) => this.wanting.entry(probe.head).or_default().push(rule),
                None => {
                    this.refused.extend(own.map(|probe| probe.head));
                    this.others.push(rule);
                }
            }
        }
        let mut seen = FxHashSet::default();
        this.refused.retain(|&head| seen.insert(head));
        for head in seen {
            this.wanting.entry(head).or_default();
        }
        this
    }

    /// The heads to try. One that no rule names stands for all that no rule refuses.
    fn choices(&self, universe: &Universe, relied_on: &mut FxHashSet<SortId>) -> Vec<Option<Head>> {
        let is_named = |head: &Head| self.wanting.contains_key(head);
        let with_refused = |other| {
            let refused = self.refused.iter().copied().map(Some);
            [other].into_iter().chain(refused).collect()
        };
        if is_named(&Builtin::Big.into())
            || self
                .wanting
                .keys()
                .any(|head| matches!(head, Head::Number(_)))
        {
            // Every sort of numbers has the positive ones.
            let mut numbers = (1..).filter_map(Small::new).map(Head::Number);
            return with_refused(numbers.find(|number| !is_named(number)));
        }
        let built_in = [
            [Builtin::False.symbol(), Builtin::True.symbol()],
            [Builtin::Nil.symbol(), Builtin::Cons.symbol()],
        ];
        let is_tested = |pair: &&[Symbol; 2]| pair.map(Head::Symbol).iter().any(is_named);
        let declared = self.wanting.keys().filter_map(|head| head.symbol());
        let sort = (declared.map(|symbol| universe.sorts[symbol.index()]))
            .find(|&sort| sort != SortId::ANY);
        let (sort, heads) = match built_in.iter().find(is_tested) {
            Some(pair) => (None, &pair[..]),
            None => match sort.and_then(|sort| universe.heads[sort.index()].as_ref()) {
                Some(heads) if !heads.is_empty() => (sort, &heads[..]),
                _ => return with_refused(None),
            },
        };
        let heads = heads.iter().copied().map(Head::Symbol);
        match heads.clone().find(|head| !is_named(head)) {
            None => {
                relied_on.extend(sort);
                heads.map(Some).collect()
            }
            other => with_refused(other),
        }
    }
}
