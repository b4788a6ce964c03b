//! A program in the form that the CPU runs: interpreted, or compiled once that is ready.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use trs_compiler::Program;
use trs_kernels::cpu::{Cpu, State, StepFn};
use trs_kernels::{Builtin, RuleSet, Symbol, Term};

use crate::Interpreter;

pub struct Code {
    program: Arc<Program>,
    interpreter: Interpreter,
    native: OnceLock<Native>,
    compiling: AtomicBool,
}

struct Native {
    step: StepFn,
    words: u32,
    _library: Box<dyn Any + Send + Sync>,
}

impl Code {
    pub fn new(program: Arc<Program>) -> Self {
        Self {
            interpreter: Interpreter::new(&program),
            program,
            native: OnceLock::new(),
            compiling: AtomicBool::new(false),
        }
    }

    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    pub fn is_compiled(&self) -> bool {
        self.native.get().is_some()
    }

    /// Running terms leave a thread idle during `compile`, which helps them more than it could.
    pub fn while_compiling<T>(&self, compile: impl FnOnce() -> T) -> T {
        self.compiling.store(true, Relaxed);
        let result = compile();
        self.compiling.store(false, Relaxed);
        result
    }

    pub(super) fn is_compiling(&self) -> bool {
        self.compiling.load(Relaxed)
    }

    /// Running terms move to `step` at their next pause. Only the first call has an effect.
    ///
    /// # Safety
    /// `step` and `words` are those of the rules generated from this very program, and `step` can
    /// be called for as long as `keep_alive` lives.
    pub unsafe fn install(&self, step: StepFn, words: u32, keep_alive: Box<dyn Any + Send + Sync>) {
        self.native.get_or_init(|| Native {
            step,
            words,
            _library: keep_alive,
        });
    }

    pub(super) fn stepper(&self) -> Stepper<'_> {
        Stepper {
            interpreter: &self.interpreter,
            native: self.native.get(),
        }
    }
}

/// The code as it is at one moment.
#[derive(Clone, Copy)]
pub(super) struct Stepper<'a> {
    interpreter: &'a Interpreter,
    native: Option<&'a Native>,
}

impl Stepper<'_> {
    pub fn is_outdated(self, code: &Code) -> bool {
        self.native.is_none() && code.is_compiled()
    }

    /// The words by which a step can overrun its budget.
    pub fn overrun(self) -> usize {
        2 * self
            .interpreter
            .bounds()
            .words
            .max(self.native.map_or(0, |native| native.words)) as usize
    }

    /// # Safety
    /// As for [`Cpu::new`]. `args` are as many as the symbol takes.
    #[inline]
    pub unsafe fn step(self, state: &mut State, symbol: Symbol, args: &[Term]) -> Term {
        let mut held_back = 0;
        if let Some(native) = self.native.filter(|_| Builtin::native(symbol).is_none()) {
            // SAFETY: the caller's promises, and those made to `install`.
            let result = unsafe { (native.step)(state, symbol, args.as_ptr()) };
            if result != Term::HOLE {
                return result;
            }
            // The symbol was not compiled. With no budget, the interpreter leaves its calls to code that was.
            held_back = std::mem::take(&mut state.budget);
        }
        // SAFETY: the caller's promises.
        let result = self
            .interpreter
            .apply(unsafe { Cpu::new(state) }, symbol, |index| args[index]);
        state.budget += held_back;
        result
    }
}
