//! One system, ready to rewrite any number of terms on the chosen engine.

use std::sync::Arc;

use trs_compiler::Program;
use trs_lang::{ExprRef, System};

use crate::engine::{self, Normalise};
use crate::{Error, Options, Outcome, Snapshot, Watch};

/// Drop it before the process exits: that stops a compiler in the background and removes its files.
pub struct Rewriter {
    program: Arc<Program>,
    engine: Box<dyn Normalise>,
}

impl Rewriter {
    /// Lowers the rules. Threads, compilers and devices are started by the first term to need them.
    pub fn new(system: Arc<System>, options: Options) -> Self {
        let program = Arc::new(Program::new(&system, options.variant()));
        let engine = engine::choose(system, Arc::clone(&program), options);
        Self { program, engine }
    }

    /// Compiles and loads all that [`normalise`](Self::normalise) would wait for, and runs nothing.
    pub fn prepare(&self, _term: ExprRef<'_>, watch: &Watch) -> Result<(), Error> {
        self.engine.prepare(watch)
    }

    /// Rewrites a well-sorted term without variables. `watch` must be new, and bounds compilation too.
    pub fn normalise(&self, term: ExprRef<'_>, watch: &Watch) -> Result<Outcome, Error> {
        (self.engine).normalise(Snapshot::of_input(&self.program, term), watch)
    }
}
