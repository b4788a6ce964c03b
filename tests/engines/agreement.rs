//! Holds each engine to the oracle's answers.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use trs_compiler::Variant;
use trs_host::compile::Cache;
use trs_host::{Engine, Error, Limit, Limits, Options, Outcome, Rewriter, Schedule, Watch};
use trs_lang::{Notation, System};

use crate::oracle::{self, Answer, GaveUp};
use crate::together;

/// Turns a hang into a failure. It is no measure of speed.
pub const PATIENCE: Duration = Duration::from_secs(600);
const MANY_THREADS: usize = 24;
/// Larger results are compared by size alone.
const MAX_PRINTED: u64 = 1 << 20;

/// One way to run a system.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub engine: Engine,
    pub schedule: Schedule,
    pub threads: usize,
    pub shortcuts: bool,
    pub stress: bool,
}

impl Setup {
    /// Every setup of `engine` that differs from the others.
    pub fn all(engine: Engine) -> Vec<Self> {
        let mut programs = vec![(Schedule::Tuned, true), (Schedule::Tuned, false)];
        if matches!(engine, Engine::Sim | Engine::Gpu | Engine::Hybrid) {
            programs.push((Schedule::Paper, true));
        }
        let loads: &[_] = match engine {
            Engine::Gpu | Engine::Hybrid => &[(2, false), (2, true)],
            _ => &[
                (1, false),
                (1, true),
                (2, false),
                (3, true),
                (MANY_THREADS, true),
            ],
        };
        let setups = programs.into_iter().flat_map(|(schedule, shortcuts)| {
            loads.iter().map(move |&(threads, stress)| Self {
                engine,
                schedule,
                threads,
                shortcuts,
                stress,
            })
        });
        setups.collect()
    }

    pub fn of_sim(compiles_kernels: bool) -> Vec<Self> {
        let mut setups = Self::all(Engine::Sim);
        setups.retain(|setup| setup.compiles_kernels() == compiles_kernels);
        setups
    }

    /// Whether it compiles the GPU's kernels for host threads, which is slow. Under stress they
    /// run on the interpreter.
    pub fn compiles_kernels(self) -> bool {
        self.engine == Engine::Sim && !self.stress
    }

    pub fn is_optimised(self) -> bool {
        self.options().variant() == Variant::Optimised
    }

    pub fn options(self) -> Options {
        Options {
            engine: self.engine,
            schedule: self.schedule,
            threads: self.threads,
            shortcuts: self.shortcuts,
            stress: self.stress,
            cache: cache(),
            ..Options::default()
        }
    }
}

/// Never the user's own, unless it is named.
fn cache() -> Cache {
    match std::env::var_os("TRS_CACHE") {
        Some(_) => Cache::from_env(),
        None => Cache::at(&Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")),
    }
}

/// A normal form, and the rewrites that lead to it.
#[derive(PartialEq, Eq)]
pub struct Expected {
    pub text: Option<String>,
    pub size: u64,
    pub rewrites: u64,
}

impl Expected {
    pub fn of(system: &System, answer: &Answer) -> Self {
        let root = answer.normal_form.root();
        Self {
            text: Some(system.show_term(root, &[])),
            size: answer.size,
            rewrites: answer.rewrites,
        }
    }
}

pub type Verdict = Result<Expected, Error>;

/// A system, and what the oracle makes of its inputs.
pub struct Exam {
    system: Arc<System>,
    questions: Vec<Question>,
}

struct Question {
    input: usize,
    max_rewrites: u64,
    verdict: Verdict,
}

#[derive(Debug)]
pub struct Disagreement {
    pub input: usize,
    pub report: String,
}

impl Exam {
    /// Each input is run with exactly the rewrites that it needs, and some with one too few. One
    /// that needs more than `max_rewrites` must stop there.
    pub fn new(system: System, max_rewrites: u64) -> Self {
        let mut questions = Vec::new();
        for (input, term) in system.inputs.iter().enumerate() {
            let mut ask = |max_rewrites, verdict| {
                questions.push(Question {
                    input,
                    max_rewrites,
                    verdict,
                });
            };
            let stopped = Err(Error::Limit(Limit::Rewrites));
            match oracle::normalise(&system, term.root(), max_rewrites) {
                Ok(answer) => {
                    if input % 4 == 0 && answer.rewrites > 0 {
                        ask(answer.rewrites - 1, stopped);
                    }
                    ask(answer.rewrites, Ok(Expected::of(&system, &answer)));
                }
                Err(GaveUp::OutOfRewrites) => ask(max_rewrites, stopped),
                Err(GaveUp::TooBig) => {}
            }
        }
        Self {
            system: Arc::new(system),
            questions,
        }
    }

    /// Leaves out the inputs that need too many rewrites. Their numbers could outgrow memory first.
    pub fn without_runaways(mut self, max_rewrites: u64) -> Self {
        let ends = |it: &Question| it.verdict.is_ok() || it.max_rewrites < max_rewrites;
        self.questions.retain(ends);
        self
    }

    /// For inputs that are beyond the oracle.
    pub fn with_answers(system: System, answers: impl IntoIterator<Item = Expected>) -> Self {
        let questions = answers
            .into_iter()
            .enumerate()
            .map(|(input, expected)| Question {
                input,
                max_rewrites: expected.rewrites,
                verdict: Ok(expected),
            });
        Self {
            system: Arc::new(system),
            questions: questions.collect(),
        }
    }

    /// For each input that the oracle could finish, its rewrites.
    pub fn rewrites(&self) -> impl Iterator<Item = u64> {
        let verdicts = self.questions.iter().map(|question| &question.verdict);
        verdicts.flatten().map(|expected| expected.rewrites)
    }

    pub fn sit(&self, setups: &[Setup]) -> Result<(), Disagreement> {
        setups.iter().try_for_each(|setup| {
            self.sit_with(setup.options())
                .map_err(|fault| Disagreement {
                    report: format!("{setup:?}\n{}", fault.report),
                    ..fault
                })
        })
    }

    pub fn sit_with(&self, options: Options) -> Result<(), Disagreement> {
        let sweeps = matches!(options.engine, Engine::Sim | Engine::Gpu | Engine::Hybrid);
        let tries_all_at_once = matches!(options.threads, 2 | 3);
        let rewriter = Rewriter::new(Arc::clone(&self.system), options);
        let notation = Notation::new(&self.system);
        let term = |question: &Question| &self.system.inputs[question.input];
        for question in &self.questions {
            let watch = Watch::new(limits(question.max_rewrites));
            let outcome = rewriter.normalise(term(question).root(), &watch);
            let verdict = verdict_of(outcome, &notation, &watch);
            // Breadth first, the conditions of a runaway can fill the memory before any rule fires.
            let is_full = matches!(
                verdict,
                Err(Error::Limit(Limit::Memory | Limit::DeviceMemory))
            );
            if !(sweeps && is_full && question.verdict.is_err()) {
                self.mark(question, &verdict, "alone")?;
            }
        }
        if tries_all_at_once {
            let ending = || self.questions.iter().filter(|it| it.verdict.is_ok());
            let limits = limits(self.rewrites().max().unwrap_or(0));
            let verdicts =
                together::answers(&rewriter, &notation, ending().map(term).collect(), &limits);
            for (question, verdict) in ending().zip(&verdicts) {
                self.mark(question, verdict, "among all")?;
            }
        }
        Ok(())
    }

    fn mark(&self, question: &Question, verdict: &Verdict, how: &str) -> Result<(), Disagreement> {
        if *verdict == question.verdict {
            return Ok(());
        }
        let term = &self.system.inputs[question.input];
        Err(Disagreement {
            input: question.input,
            report: format!(
                "input, {how}: {:.2000}\nlimit: {} rewrites\noracle: {}\nengine: {}",
                self.system.show_term(term.root(), &[]),
                question.max_rewrites,
                describe(&question.verdict),
                describe(verdict),
            ),
        })
    }
}

fn limits(max_rewrites: u64) -> Limits {
    Limits {
        max_rewrites: Some(max_rewrites),
        max_memory: 1 << 30,
        max_device_memory: 1 << 30,
        deadline: Some(Instant::now() + PATIENCE),
        interrupt: None,
    }
}

pub fn verdict_of(outcome: Result<Outcome, Error>, notation: &Notation, watch: &Watch) -> Verdict {
    let outcome = outcome?;
    let size = outcome
        .normal_form
        .size(watch)?
        .to_string()
        .parse()
        .unwrap_or(u64::MAX);
    let text = (size <= MAX_PRINTED).then(|| {
        let mut text = Vec::new();
        outcome
            .normal_form
            .write(notation, &mut text, &Watch::default())
            .unwrap();
        String::from_utf8(text).unwrap()
    });
    Ok(Expected {
        text,
        size,
        rewrites: outcome.rewrites,
    })
}

fn describe(verdict: &Verdict) -> String {
    match verdict {
        Ok(Expected {
            text,
            size,
            rewrites,
        }) => {
            let text = text.as_deref().unwrap_or("too large to print");
            format!("{rewrites} rewrites, size {size}: {text:.2000}")
        }
        Err(error) => error.to_string(),
    }
}
