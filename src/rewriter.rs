//! From a term to its normal form.

use std::borrow::Cow;
use std::convert::Infallible;
use std::fmt;
use std::num::NonZeroUsize;
use std::sync::{Arc, Mutex};

use trs_host::batch::{Batch, Ended, Supply};
use trs_host::{Options, Outcome};
use trs_lang::Expr;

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
    /// Runs on an NVIDIA GPU. Without one, every term fails with [`Error::Unavailable`].
    Gpu,
    /// Runs the GPU's kernels on CPU threads, to try them where there is no GPU.
    Sim,
    /// Takes the GPU for wide work and the CPU for narrow work. It needs a GPU too.
    Hybrid,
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

    /// `threads` may work on one big term, or on many at once. A single small one never leaves the
    /// thread that asks.
    pub fn with_engine(system: &System, engine: Engine, threads: NonZeroUsize) -> Self {
        let options = Options {
            engine: match engine {
                Engine::Auto => trs_host::Engine::Auto,
                Engine::Cpu => trs_host::Engine::Cpu,
                Engine::Interp => trs_host::Engine::Interp,
                Engine::Gpu => trs_host::Engine::Gpu,
                Engine::Sim => trs_host::Engine::Sim,
                Engine::Hybrid => trs_host::Engine::Hybrid,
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
        outcome
            .map(|outcome| self.result(outcome))
            .map_err(Error::of_engine)
    }

    /// Normalises many terms on all threads, or together on a GPU, and gives each its own result.
    /// The limit on rewrites holds for each term. Those on time and memory hold for all the
    /// rewriting together, but results that are done no longer count as memory.
    ///
    /// ```
    /// use trs::{Error, Limits, Rewriter, System};
    ///
    /// let system = System::parse("sort T = struct A | B | Spin; eqn A = B; Spin = Spin;")?;
    /// let terms = [system.term("Spin")?, system.term("A")?];
    /// let limits = Limits::default().max_rewrites(100);
    /// let results = Rewriter::new(&system).normalise_all(&terms, &limits);
    ///
    /// assert_eq!(results[0], Err(Error::RewriteLimit));
    /// assert_eq!(results[1].as_ref().unwrap().to_string(), "B");
    /// # Ok::<(), Error>(())
    /// ```
    pub fn normalise_all(&self, terms: &[Term], limits: &Limits) -> Vec<Result<NormalForm, Error>> {
        let batch = Slice {
            system: &self.system,
            unread: Mutex::new(Some(terms)),
        };
        let mut results = Vec::with_capacity(terms.len());
        let ended = (self.engine).normalise_all(&batch, &limits.start().limits, |sheet, _| {
            results.extend(sheet.into_iter().map(|it| it.map(|it| self.result(it))));
            Ok::<_, Infallible>(())
        });
        if let Err(error) = ended.map_err(Error::of_engine) {
            results.resize_with(terms.len(), || Err(error.clone()));
        }
        results
    }

    fn result(&self, outcome: Outcome) -> NormalForm {
        NormalForm {
            system: self.system.clone(),
            graph: outcome.normal_form,
            rewrites: outcome.rewrites,
        }
    }
}

/// Terms that are all at hand.
struct Slice<'a> {
    system: &'a System,
    unread: Mutex<Option<&'a [Term]>>,
}

impl<'a> Batch for Slice<'a> {
    type Block = &'a [Term];
    type Gap = Error;
    type Sheet = Vec<Result<Outcome, Error>>;

    fn read(&self, _: usize) -> Supply<Self::Block> {
        let terms = self.unread.lock().ok().and_then(|mut terms| terms.take());
        terms.map_or(Supply::End, |terms| Supply::Block(terms, terms.len()))
    }

    fn term<'b>(&'b self, terms: &'b Self::Block, index: usize) -> Result<Cow<'b, Expr>, Error> {
        self.system.check_owner(terms[index].system.0.id)?;
        Ok(Cow::Borrowed(&terms[index].expr))
    }

    fn record(&self, sheet: &mut Self::Sheet, entry: Result<Ended<'_, Self>, Error>) -> usize {
        sheet.push(entry.and_then(|ended| ended.result.map_err(Error::of_engine)));
        0
    }
}

impl fmt::Debug for Rewriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rewriter")
            .field("system", &self.system)
            .finish_non_exhaustive()
    }
}
