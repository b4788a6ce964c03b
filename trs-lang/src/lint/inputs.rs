//! What a short run of the input terms shows.

use rustc_hash::FxHashMap;

use super::trial::{Misjudged, TermId, TermTable, Trial};
use super::{LARGEST_SHOWN, Lint};
use crate::patterns::Budget;
use crate::{Core, Expr, Symbol, System};

/// As a part of an equation a symbol takes half a kilobyte, and a short run would not get through more.
const MOST_SYMBOLS: usize = 100_000;

#[derive(Default)]
pub(super) struct InputRun {
    /// The symbols at which they get stuck, each with such a term unless that is large. A term that
    /// is stuck because a part of it is does not count.
    pub stuck: FxHashMap<Symbol, Option<Expr>>,
    /// The first doubt on the conditions of each rule.
    pub doubts: FxHashMap<usize, StuckCondition>,
}

pub(super) struct StuckCondition {
    pub holds: bool,
    pub symbol: Symbol,
    /// Unless it is large.
    pub term: Option<Expr>,
}

impl Lint<'_> {
    pub(super) fn input_run(&self) -> &InputRun {
        self.input_run.get_or_init(|| self.run_inputs())
    }

    fn run_inputs(&self) -> InputRun {
        let mut budget = Budget::new();
        let mut trial = self.trial(&mut budget);
        let results = normalise_inputs(self.system, &mut trial);
        // A stuck term may be dropped later, as by an `If`, and then does no harm.
        let (terms, mut run) = (&trial.terms, InputRun::default());
        let (is_kept, is_cut_short) = (
            terms.parts_of(&results),
            results.len() < self.system.inputs.len(),
        );
        for term in terms.normal_forms() {
            if let Some(symbol) = terms.head(term).symbol()
                && terms.stuck_part(term) == Some(term)
                && (is_cut_short || is_kept[term.index()])
            {
                let shown = || terms.to_expr(term, LARGEST_SHOWN);
                run.stuck.entry(symbol).or_insert_with(shown);
            }
        }
        for doubt in &trial.doubts {
            run.doubts
                .entry(doubt.rule)
                .or_insert_with(|| StuckCondition::new(doubt, terms));
        }
        run
    }
}

/// The first `wanted` head of a normal form that a short run of the input terms meets, even if it
/// then drops it, with that term unless it is large.
pub(crate) fn stuck_on_the_way(
    system: &System,
    wanted: impl Fn(Symbol) -> bool,
) -> Option<(Symbol, Option<Expr>)> {
    let (core, is_stuck, mut budget) = (core_of(system), system.stuck_heads(), Budget::new());
    let mut trial = Trial::new(&core, &is_stuck, &mut budget);
    normalise_inputs(system, &mut trial);
    trial.terms.normal_forms().find_map(|term| {
        let symbol = trial.terms.head(term).symbol().filter(|&it| wanted(it))?;
        Some((symbol, trial.terms.to_expr(term, LARGEST_SHOWN)))
    })
}

/// The rules, and after them the input terms that are tried.
pub(super) fn core_of(system: &System) -> Core {
    Core::with_first_inputs(system, tried(system))
}

fn tried(system: &System) -> usize {
    let take_room = |room: &mut usize, term: &Expr| {
        *room = room.checked_sub(term.root().size())?;
        Some(())
    };
    system.inputs.iter().scan(MOST_SYMBOLS, take_room).count()
}

/// As many as the trial's budget allows.
fn normalise_inputs(system: &System, trial: &mut Trial<'_>) -> Vec<TermId> {
    trial.steps_left = usize::MAX;
    let inputs = (system.rules.len()..).take(tried(system));
    inputs
        .map_while(|input| trial.apply(input, &[]).ok()?)
        .collect()
}

impl StuckCondition {
    pub fn new(doubt: &Misjudged, terms: &TermTable<'_>) -> Self {
        Self {
            holds: doubt.holds,
            symbol: terms
                .head(doubt.stuck)
                .symbol()
                .expect("a number is not stuck"),
            term: terms.to_expr(doubt.stuck, LARGEST_SHOWN),
        }
    }
}
