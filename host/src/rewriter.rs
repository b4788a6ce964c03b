//! One system, ready to rewrite any number of terms on the chosen engine.

use std::sync::{Arc, OnceLock};

use trs_compiler::Program;
use trs_lang::{Builtin, ExprRef, Openness, System};

use crate::engine::{self, Normalise};
use crate::errand::Errand;
use crate::{Error, Options, Outcome, Snapshot, Watch, staging};

/// Rules of so many symbols are lowered in some milliseconds, which no limit needs to cut short.
const QUICKLY_LOWERED: usize = 5_000;

/// Drop it before the process exits: that stops a compiler in the background and removes its files.
pub struct Rewriter {
    system: Arc<System>,
    options: Options,
    /// What the rules need, whatever the term.
    least_openness: Openness,
    closed: OnDemand,
    open: OnDemand,
    /// For stages, if the others may keep their results on a device.
    open_with_results: OnDemand,
}

#[derive(Default)]
struct OnDemand {
    lowering: OnceLock<Errand<Arc<Program>>>,
    ready: OnceLock<Ready>,
}

struct Ready {
    program: Arc<Program>,
    engine: Box<dyn Normalise>,
}

/// Terms are well sorted, and have no variables but those of a `whr`.
impl Rewriter {
    /// Programs, threads, compilers and devices are all started by the first term to need them.
    pub fn new(system: Arc<System>, options: Options) -> Self {
        Self {
            least_openness: Openness::of_rules(&system),
            system,
            options,
            closed: OnDemand::default(),
            open: OnDemand::default(),
            open_with_results: OnDemand::default(),
        }
    }

    pub fn options(&self) -> &Options {
        &self.options
    }

    /// Compiles and loads all that [`normalise`](Self::normalise) would wait for, and runs nothing.
    pub fn prepare(&self, term: ExprRef<'_>, watch: &Watch) -> Result<(), Error> {
        self.ready(Needs::of(term), watch)?.engine.prepare(watch)
    }

    /// `watch` must have counted nothing, and bounds compilation too.
    pub fn normalise(&self, term: ExprRef<'_>, watch: &Watch) -> Result<Outcome, Error> {
        let needs = Needs::of(term);
        let Ready { program, engine } = self.ready(needs, watch)?;
        if needs == Needs::Stages {
            return staging::normalise(program, term, watch, |start| {
                engine.normalise(start, watch)
            });
        }
        engine.normalise(Snapshot::start(program, term, watch)?, watch)
    }

    /// As [`Normalise::normalise_together`]. A term with stages, or a single one, gets no outcome.
    pub(crate) fn normalise_together(
        &self,
        terms: &[ExprRef<'_>],
        watch: &Watch,
    ) -> Vec<Option<Outcome>> {
        let mut outcomes: Vec<_> = terms.iter().map(|_| None).collect();
        let each = terms.iter().map(|&term| Needs::of(term)).enumerate();
        let joining: Vec<_> = each.filter(|&(_, needs)| needs != Needs::Stages).collect();
        let needs = joining.iter().map(|&(_, needs)| needs).max();
        let Some(Ok(ready)) = (needs.filter(|_| joining.len() > 1)).map(|it| self.ready(it, watch))
        else {
            return outcomes;
        };
        // The copies of large terms would add up, and a large term fills a device by itself.
        let mut share = Watch::new(watch.limits.clone());
        share.limits.max_memory /= joining.len();
        let start = |&(index, _): &(usize, _)| {
            Some((
                index,
                Snapshot::start(&ready.program, terms[index], &share).ok()?,
            ))
        };
        let (indices, starts): (Vec<_>, Vec<_>) = joining.iter().filter_map(start).unzip();
        for (index, outcome) in indices
            .into_iter()
            .zip(ready.engine.normalise_together(&starts, watch))
        {
            outcomes[index] = outcome;
        }
        outcomes
    }

    /// The closed program trusts that a sort has only its own constructors, so this choice is what
    /// keeps an open term from undefined behaviour.
    #[inline]
    fn ready(&self, needs: Needs, watch: &Watch) -> Result<&Ready, Error> {
        let (place, openness) = match needs {
            Needs::OwnSymbols if self.least_openness == Openness::Closed => {
                (&self.closed, Openness::Closed)
            }
            Needs::Stages if !self.options.wants_results => {
                (&self.open_with_results, Openness::Open)
            }
            _ => (&self.open, Openness::Open),
        };
        if let Some(ready) = place.ready.get() {
            return Ok(ready);
        }
        let program = self.lower(place, openness, watch)?;
        Ok(place.ready.get_or_init(|| {
            let mut options = self.options.clone();
            options.wants_results |= needs == Needs::Stages;
            let engine = engine::choose(Arc::clone(&self.system), Arc::clone(&program), options);
            Ready { program, engine }
        }))
    }

    /// The passes poll no limit, so long ones get a thread that nobody has to wait for.
    fn lower(
        &self,
        place: &OnDemand,
        openness: Openness,
        watch: &Watch,
    ) -> Result<Arc<Program>, Error> {
        let (system, variant) = (Arc::clone(&self.system), self.options.variant());
        let sides = system.rules.iter().flat_map(|rule| {
            let conditions = rule.conditions.iter().flat_map(|it| [&it.left, &it.right]);
            conditions.chain([&rule.lhs, &rule.rhs])
        });
        let size = system.symbols.len() + sides.map(|side| side.root().size()).sum::<usize>();
        let lower = move || Ok(Arc::new(Program::with(&system, variant, openness)));
        if size <= QUICKLY_LOWERED {
            return lower();
        }
        match place
            .lowering
            .get_or_init(|| Errand::start(lower.clone()))
            .wait(watch)
        {
            Err(Error::Unavailable { .. }) => lower(),
            lowered => lowered,
        }
    }
}

/// What an input term asks of the program that runs it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Needs {
    OwnSymbols,
    Builtins,
    Stages,
}

impl Needs {
    fn of(term: ExprRef<'_>) -> Self {
        if Openness::of_term(term) == Openness::Closed {
            return Self::OwnSymbols;
        } else if staging::is_needed(term) {
            return Self::Stages;
        }
        // A numeral is written out in the file's own symbols before rewriting starts.
        let numerals = term
            .subterms()
            .filter(|it| it.head() == Builtin::Numeral.into());
        let in_numerals: usize = numerals.map(|numeral| 1 + numeral.args()[0].size()).sum();
        match term.postfix().filter_map(|head| head.builtin()).count() == in_numerals {
            true => Self::OwnSymbols,
            false => Self::Builtins,
        }
    }
}
