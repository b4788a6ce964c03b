//! The call in a normal form that best explains why it is stuck.

use super::size::is_atom;
use super::{Allowance, TermRef, View};
use crate::Error;

/// The smallest subterm with one of the [`stuck_heads`](trs_lang::System::stuck_heads), among the
/// first `most_symbols` of the term as it is printed. Of several, it is the leftmost.
pub fn smallest_stuck<'t, V: View>(
    root: TermRef<'t, V>,
    stuck_heads: &[bool],
    most_symbols: u64,
    allowance: &mut Allowance<'_>,
) -> Result<Option<TermRef<'t, V>>, Error> {
    // Only an innermost one can be the smallest, so the walk is in at most one that matters. That
    // one comes with the height of the stack and the size so far at its start.
    let (mut within, mut smallest) = (None, None::<(TermRef<'t, V>, u64)>);
    let (mut later, mut next, mut size) = (Vec::new(), Some(root), 0_u64);
    for _ in 0..most_symbols {
        let Some(term) = next
            .take()
            .or_else(|| later.pop().map(|it| root.view.at(it)))
        else {
            break;
        };
        allowance.step(1)?;
        if stuck_heads[term.symbol().index()] {
            within = Some((term, later.len(), size));
        }
        let successors = term.successors();
        size = size.saturating_add(successors.unwrap_or(1));
        if let Some(count) = successors {
            next = Some(term.below_successors(count));
        } else if !is_atom(term.handle()) {
            for to_its_right in term.args().rev().filter_map(|arg| next.replace(arg)) {
                allowance.reserve(&mut later, 1)?;
                later.push(to_its_right.handle());
            }
        }
        if next.is_none()
            && let Some((stuck, _, start)) = within.take_if(|it| it.1 == later.len())
            && smallest.is_none_or(|(_, least)| size - start < least)
        {
            smallest = Some((stuck, size - start));
        }
    }
    Ok(smallest.map(|it| it.0).or(within.map(|it| it.0)))
}
