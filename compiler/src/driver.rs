//! The stages from a system to its program, in order.

use trs_lang::{Core, Openness, System, Totality};

use crate::passes::{accumulate, closed_forms, dead_code, fold_constants, inline_branches};
use crate::passes::{known_arguments, loops, packing, reuse_nodes, share_conditions};
use crate::shortcuts::{Shortcut, Shortcuts};
use crate::{Layout, Program, Variant, lower, unravel};

type Pass = fn(&mut Program);

const BEFORE_UNRAVELLING: [(Shortcut, Pass); 2] = [
    (Shortcut::FoldConstants, fold_constants::run),
    (Shortcut::DeadCode, dead_code::run),
];

const AFTER_UNRAVELLING: [(Shortcut, Pass); 10] = [
    (Shortcut::ShareConditions, share_conditions::run),
    (Shortcut::InlineBranches, inline_branches::run),
    (Shortcut::ReuseNodes, reuse_nodes::run),
    (Shortcut::KnownArguments, known_arguments::run),
    (Shortcut::DeadCode, dead_code::run),
    (Shortcut::Accumulate, accumulate::run),
    (Shortcut::ClosedForms, closed_forms::run),
    (Shortcut::Loops, loops::run),
    (Shortcut::ReuseNodes, reuse_nodes::run),
    (Shortcut::DeadCode, dead_code::run),
];

impl Program {
    /// The program for terms that are no more open than the rules.
    pub fn new(system: &System, variant: Variant) -> Self {
        Self::with(system, variant, Openness::Closed)
    }

    /// It is open if the rules need that, whatever is asked for.
    pub fn with(system: &System, variant: Variant, openness: Openness) -> Self {
        let shortcuts = Shortcuts::of(variant);
        let core = Core::new(system, openness);
        let totality = (core.openness == Openness::Closed && shortcuts.has(Shortcut::Totality))
            .then(|| Totality::new(&core));
        let layout = match shortcuts.has(Shortcut::Packing) {
            true => packing::layout(system, &core, totality.as_ref()),
            false => Layout::plain(&core),
        };
        let mut program = Self::without_functions(core, layout, variant, totality.as_ref());
        lower::run(&mut program, totality.as_ref());
        program.optimise(&BEFORE_UNRAVELLING);
        unravel::run(&mut program);
        program.optimise(&AFTER_UNRAVELLING);
        program
    }

    fn optimise(&mut self, passes: &[(Shortcut, Pass)]) {
        for &(shortcut, pass) in passes {
            if self.takes(shortcut) {
                pass(self);
            }
        }
    }
}
