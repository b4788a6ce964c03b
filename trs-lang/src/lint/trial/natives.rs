//! The native operations, as far as examples need them. A trial ends where it would take more.

use trs_kernels::Term;
use trs_kernels::native::{is_defined, on_numbers};

use super::matching::Likeness;
use super::{Halt, TermId, Trial};
use crate::number::Small;
use crate::{Builtin, Head};

impl Trial<'_> {
    /// Nothing if the call is stuck.
    pub(super) fn native(&mut self, op: Builtin, args: &[TermId]) -> Result<Option<TermId>, Halt> {
        let pair = [args[0], args[args.len() - 1]];
        let verdict = |holds| Head::from(if holds { Builtin::True } else { Builtin::False });
        let result = match pair.map(|arg| self.terms.head(arg)) {
            [Head::Number(left), Head::Number(right)] => {
                if !is_defined(op, left.value().cmp(&0), right.value().cmp(&0)) {
                    return Ok(None);
                }
                let result = on_numbers(op, left.term(), right.term()).ok_or(Halt::TooLong)?;
                let number = result.as_number().and_then(Small::new);
                number.map_or(verdict(result == Term::TRUE), Head::Number)
            }
            _ => match (op, self.compare(pair, Self::is_free)?) {
                (Builtin::Equal | Builtin::NotEqual, Likeness::Unclear(_)) => return Ok(None),
                (Builtin::NotEqual, likeness) => verdict(likeness != Likeness::Same),
                (Builtin::Equal | Builtin::Identical, likeness) => {
                    verdict(likeness == Likeness::Same)
                }
                (_, Likeness::Unclear(_)) => return Ok(None),
                _ => return Err(Halt::TooLong),
            },
        };
        self.call(result, Vec::new()).map(Some)
    }

    fn is_free(&self, head: Head) -> bool {
        head == Builtin::Big.into() || head.symbol().is_none_or(|it| self.core.is_free(it))
    }
}
