//! One view of a normal form in whatever heap, and over it every operation on whole terms.
//!
//! Each takes time linear in the shared graph, or in the text that it writes, and does not recurse.
//! It pays for its steps and its memory from an [`Allowance`], so the limits of a run stop it.

mod allowance;
mod copy;
mod equal;
mod size;
mod stuck;
#[cfg(test)]
mod tests;
mod view;
mod write;

pub use allowance::{Allowance, MemoryAccount};
pub use copy::{Copier, Movable, append_to};
pub use equal::{Judgement, compare, equal};
pub use size::{size, size_up_to};
pub use stuck::smallest_stuck;
pub(crate) use view::InPlace;
pub use view::{EngineHeap, Listed, TermRef, Unit, View};
pub use write::write;
