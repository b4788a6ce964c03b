//! Whether an equation applies, and whether a stuck term decided that.

use super::{Halt, Rewriting, Substitution, TermId, Trial};
use crate::{Builtin, ExprRef, Head, Premise};

/// A condition of one of the file's rules held or failed only because a term was stuck.
#[derive(Clone, Copy)]
pub(crate) struct Misjudged {
    pub rule: usize,
    pub holds: bool,
    pub stuck: TermId,
}

/// How a normal form compares with another, or with a pattern.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    Same,
    Different,
    /// They differ only where one has a head that says nothing of its value, as this part has.
    Unclear(TermId),
}

impl Trial<'_> {
    pub(super) fn bind(
        &mut self,
        number: usize,
        args: &[TermId],
    ) -> Result<Option<Substitution>, Halt> {
        self.step()?;
        let equation = &self.core.equations[number];
        let (mut bindings, lhs) = (vec![None; equation.variables], equation.lhs.root());
        if self.matches(lhs, lhs.size() - 1, args.to_vec(), &mut bindings)? != Likeness::Same {
            return Ok(None);
        }
        for premise in &equation.premises {
            let likeness = match premise {
                Premise::Matches(term, pattern) => {
                    let (value, pattern) = (self.evaluate(term, None, &bindings)?, pattern.root());
                    self.matches(pattern, pattern.size(), vec![value], &mut bindings)?
                }
                Premise::Identical(left, right) | Premise::Different(left, right) => {
                    let left = self.evaluate(left, None, &bindings)?;
                    let right = self.evaluate(right, None, &bindings)?;
                    self.compare([left, right], |it, head| !it.terms.is_stuck_head(head))?
                }
            };
            let holds = (likeness == Likeness::Same) != matches!(premise, Premise::Different(..));
            if let Likeness::Unclear(part) = likeness
                && let Some(stuck) = self.terms.stuck_part(part).filter(|_| equation.counts)
            {
                let rule = number;
                self.doubts.push(Misjudged { rule, holds, stuck });
            }
            if !holds {
                return Ok(None);
            }
        }
        Ok(Some(bindings))
    }

    /// Matches `values` against the terms that the first `unread` nodes of `pattern` make.
    fn matches(
        &mut self,
        pattern: ExprRef<'_>,
        mut unread: usize,
        mut values: Vec<TermId>,
        bindings: &mut Substitution,
    ) -> Result<Likeness, Halt> {
        let (mut likeness, mut waits) = (Likeness::Same, false);
        while let Some(value) = values.pop() {
            self.step()?;
            let (part, head) = (pattern.ending_at(unread), self.terms.head(value));
            unread -= part.size();
            match part.head() {
                Head::Variable(id) => match bindings[id.index()].replace(value) {
                    Some(first) if self.terms.holds_postponed(first) => waits = true,
                    Some(_) if self.terms.holds_postponed(value) => waits = true,
                    Some(first) if first != value => return Ok(Likeness::Different),
                    _ => {}
                },
                _ if self.terms.progress(value) == Rewriting::Postponed => waits = true,
                wanted if wanted == head => {
                    unread += part.size() - 1;
                    values.extend(self.terms.args(value));
                }
                _ if self.terms.is_stuck_head(head) => likeness = Likeness::Unclear(value),
                _ => return Ok(Likeness::Different),
            }
        }
        if waits {
            Err(Halt::Waits)
        } else {
            Ok(likeness)
        }
    }

    /// `tells` is whether a head tells its terms from those of the other heads that do.
    pub(super) fn compare(
        &mut self,
        pair: [TermId; 2],
        tells: impl Fn(&Self, Head) -> bool,
    ) -> Result<Likeness, Halt> {
        if pair.iter().any(|&side| self.terms.holds_postponed(side)) {
            return Err(Halt::Waits);
        }
        let (mut likeness, mut pending) = (Likeness::Same, vec![pair]);
        while let Some(pair @ [left, right]) = pending.pop() {
            self.step()?;
            let heads = pair.map(|side| self.terms.head(side));
            let is_unclear = |side: &TermId| !tells(self, self.terms.head(*side));
            if left == right {
                continue;
            } else if let Some(part) = pair.into_iter().find(is_unclear) {
                likeness = Likeness::Unclear(part);
            } else if heads[0] != heads[1] || heads[0] == Builtin::Big.into() {
                return Ok(Likeness::Different);
            } else {
                let parts = self.terms.args(left).iter().zip(self.terms.args(right));
                pending.extend(parts.map(|(&left, &right)| [left, right]));
            }
        }
        Ok(likeness)
    }
}
