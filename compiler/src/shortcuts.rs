//! Which optimisations are made, with a switch by which a benchmark measures each alone.

use std::sync::LazyLock;

use crate::Variant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortcut {
    Totality,
    Packing,
    FoldConstants,
    ShareConditions,
    Tallies,
    InlineBranches,
    ReuseNodes,
    KnownArguments,
    Accumulate,
    ClosedForms,
    Loops,
    DeadCode,
    Tables,
    Parts,
    NoTreeChains,
    Unboxed,
}

impl Shortcut {
    /// The environment variable that lists those to leave out, with commas between them.
    pub const SWITCH: &str = "TRS_WITHOUT";
    /// In the order of the variants.
    pub const NAMES: [&str; Self::Unboxed as usize + 1] = [
        "totality",
        "packing",
        "fold_constants",
        "share_conditions",
        "tallies",
        "inline_branches",
        "reuse_nodes",
        "known_arguments",
        "accumulate",
        "closed_forms",
        "loops",
        "dead_code",
        "tables",
        "parts",
        "no_tree_chains",
        "unboxed",
    ];
}

#[derive(Clone, Copy, Debug, Hash)]
pub struct Shortcuts(u32);

impl Shortcuts {
    pub fn of(variant: Variant) -> Self {
        static LEFT_OUT: LazyLock<u32> = LazyLock::new(|| {
            let names = std::env::var(Shortcut::SWITCH).unwrap_or_default();
            let position = |name| Shortcut::NAMES.iter().position(|&known| known == name);
            let positions = names.split(',').filter_map(position);
            positions.fold(0, |all, position| all | 1 << position)
        });
        Self(
            !*LEFT_OUT
                & match variant {
                    // A load that nothing uses would only inflate what a machine is charged.
                    Variant::Plain => 1 << Shortcut::DeadCode as u32,
                    Variant::Optimised => u32::MAX,
                },
        )
    }

    pub fn has(self, shortcut: Shortcut) -> bool {
        self.0 >> shortcut as u32 & 1 == 1
    }
}
