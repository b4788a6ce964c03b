//! Runs decision trees on any machine, without a compiler.
#![allow(unsafe_code)]

mod assemble;
mod bytecode;
mod frame;
mod run;
mod switch;

use trs_kernels::native::{self, Shape, Shapes};
use trs_kernels::{Bounds, Builtin, DEFER_WORDS, Machine, Place, Symbol, Term};

use self::assemble::assemble;
use self::bytecode::{Instruction, Routine, Slot};
use self::frame::with_frame;
use crate::{Layout, Program, Variant};

pub struct Interpreter {
    variant: Variant,
    layout: Layout,
    shapes: Vec<Shape>,
    arities: Vec<usize>,
    code: Vec<Instruction>,
    /// That of a constructor has no words.
    routines: Vec<Routine>,
    fill_helper: Option<Symbol>,
    bounds: Bounds,
}

impl Interpreter {
    pub fn new(program: &Program) -> Self {
        let mut code = Vec::new();
        let routine = |symbol| match program.function(symbol) {
            Some(function) => assemble(program, symbol, function, &mut code),
            None => Routine {
                frame: program.arity(symbol) as u32,
                ..Routine::default()
            },
        };
        let routines: Vec<_> = program.symbols().map(routine).collect();
        for instruction in &mut code {
            if let Instruction::Call(_, symbol, _, callee) = instruction {
                *callee = routines[symbol.index()];
            }
        }
        let arity = program.arities.iter().copied().max().unwrap_or(0);
        let most = |measure: fn(&Routine) -> u32, least| {
            routines.iter().map(measure).fold(least, u32::max)
        };
        let bounds = Bounds {
            arity,
            words: most(|routine| routine.words, arity as u32 + DEFER_WORDS),
            nodes: most(|routine| routine.nodes, 1),
        };
        Self {
            variant: program.variant(),
            layout: program.layout.clone(),
            shapes: program.shapes.clone(),
            arities: program.arities.clone(),
            code,
            routines,
            fill_helper: program.fill_helper,
            bounds,
        }
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub(crate) fn words(&self, symbol: Symbol) -> u32 {
        self.routines[symbol.index()].words
    }

    /// As [`RuleSet::apply`](trs_kernels::RuleSet::apply).
    #[inline]
    pub fn apply<M: Machine>(
        &self,
        machine: &mut M,
        symbol: Symbol,
        arg: impl Fn(usize) -> Term,
    ) -> Term {
        let (mut meter, shapes) = (machine.meter(), Shapes::new(&self.shapes));
        let (routine, arity) = (
            self.routines[symbol.index()],
            self.arities[symbol.index()] as Slot,
        );
        let result = match Builtin::native(symbol) {
            Some(op) if M::NESTS => {
                let args = [arg(0), arg(op.arity() - 1)];
                machine.native(&mut meter, Place::Root, shapes, op, &args[..op.arity()])
            }
            Some(op) => native::step(machine, shapes, op, arg),
            // SAFETY: the frame has room for the routine, which starts with its arguments.
            None => with_frame(routine.frame, |mut frame| unsafe {
                (0..arity).for_each(|slot| frame.set(slot, arg(slot as usize)));
                if routine.words == 0 {
                    self.build(machine, Place::Root, symbol, frame.slots(0, arity as usize))
                } else if machine.may_enter(&mut meter, routine.words) {
                    self.run(machine, meter, routine.entry, frame)
                        .keep(&mut meter)
                } else {
                    machine.defer(Place::Inner, symbol, frame.slots(0, arity as usize))
                }
            }),
        };
        machine.settle(meter);
        result
    }

    #[inline(always)]
    fn build<M: Machine>(
        &self,
        machine: &mut M,
        place: Place,
        symbol: Symbol,
        args: &[Term],
    ) -> Term {
        let packed = (self.variant == Variant::Optimised).then(|| self.layout.pack(symbol, args));
        packed
            .flatten()
            .unwrap_or_else(|| machine.build(place, symbol, args))
    }
}
