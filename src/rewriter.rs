//! From a term to its normal form.

use std::fmt;
use std::num::NonZeroUsize;
use std::sync::Arc;

use trs_host::Options;

use crate::{Error, Limits, NormalForm, PREBUILT, System, Term};

/// What runs the rules. Every engine gives the same normal form and count of rewrites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Interprets at first. Once there has been enough work, over all terms, it runs `rustc` in the
    /// background, if there is one, and moves to the compiled rules.
    #[default]
    Auto,
    /// Compiles the rules for the first term, with `rustc` or from the cache.
    Cpu,
    /// Interprets, and so starts no process and writes no file.
    Interp,
}

/// Normalises the terms of one system.
///
/// Make one and share it: it keeps the compiled rules, and any number of threads may use it at
/// once. Dropping it ends its threads, and a compiler that is still running.
///
/// ```
/// use trs::{Limits, Rewriter, System};
///
/// let system = System::parse("sort B = struct T | F | Not(B); eqn Not(T) = F; Not(F) = T;")?;
/// let rewriter = Rewriter::new(&system);
/// std::thread::scope(|scope| {
///     for (input, output) in [("Not(T)", "F"), ("Not(Not(T))", "T")] {
///         let (term, rewriter) = (system.term(input).unwrap(), &rewriter);
///         scope.spawn(move || {
///             let result = rewriter.normalise(&term, &Limits::default()).unwrap();
///             assert_eq!(result.to_string(), output);
///         });
///     }
/// });
/// # Ok::<(), trs::Error>(())
/// ```
pub struct Rewriter {
    system: System,
    engine: trs_host::Rewriter,
}

impl Rewriter {
    /// With [`Engine::Auto`], and all cores for a big term.
    pub fn new(system: &System) -> Self {
        Self::with_options(system, Options::default())
    }

    /// `threads` may work on one big term. A small one never leaves the thread that asks.
    pub fn with_engine(system: &System, engine: Engine, threads: NonZeroUsize) -> Self {
        let options = Options {
            engine: match engine {
                Engine::Auto => trs_host::Engine::Auto,
                Engine::Cpu => trs_host::Engine::Cpu,
                Engine::Interp => trs_host::Engine::Interp,
            },
            threads: threads.get(),
            ..Options::default()
        };
        Self::with_options(system, options)
    }

    fn with_options(system: &System, mut options: Options) -> Self {
        options.prebuilt = PREBUILT;
        Self {
            system: system.clone(),
            engine: trs_host::Rewriter::new(Arc::clone(&system.0.rules), options),
        }
    }

    /// Rewrites innermost, with the first rule that applies, until none does. After an error the
    /// rewriter is as good as before.
    pub fn normalise(&self, term: &Term, limits: &Limits) -> Result<NormalForm, Error> {
        self.system.check_owner(term.system.0.id)?;
        let outcome = self.engine.normalise(term.expr.root(), &limits.start());
        let outcome = outcome.map_err(Error::of_engine)?;
        Ok(NormalForm {
            system: self.system.clone(),
            graph: outcome.normal_form,
            rewrites: outcome.rewrites,
        })
    }
}

impl fmt::Debug for Rewriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rewriter")
            .field("system", &self.system)
            .finish_non_exhaustive()
    }
}
