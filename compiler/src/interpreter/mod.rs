//! Runs decision trees on any machine, without a compiler.

mod bytecode;

pub(crate) use self::bytecode::makes_node;
use trs_kernels::native::{self, Shape, Shapes};
use trs_kernels::{Bounds, Builtin, Chain, DEFER_WORDS, Machine, Meter, Place, Symbol, Term};

use self::bytecode::{Address, Arm, Instruction, Routine, Slot, Value};
use crate::layout::Layout;
use crate::{Program, Variant};

/// Frames of up to this many slots live on the stack.
const SMALL_FRAME: usize = 24;

pub struct Interpreter {
    variant: Variant,
    layout: Layout,
    arities: Vec<usize>,
    routines: Vec<Option<Routine>>,
    shapes: Vec<Shape>,
    fill_helper: Option<Symbol>,
    bounds: Bounds,
}

impl Interpreter {
    pub fn new(program: &Program) -> Self {
        let routine = |symbol| {
            program
                .function(symbol)
                .map(|function| Routine::new(program, function))
        };
        let routines: Vec<_> = program.symbols().map(routine).collect();
        let arity = program.arities.iter().copied().max().unwrap_or(0);
        let most = |measure: fn(&Routine) -> u32, least| {
            routines.iter().flatten().map(measure).fold(least, u32::max)
        };
        let bounds = Bounds {
            arity,
            words: most(|routine| routine.words, arity as u32 + DEFER_WORDS),
            nodes: most(|routine| routine.nodes, 1),
        };
        Self {
            variant: program.variant(),
            layout: program.layout.clone(),
            arities: program.arities.clone(),
            routines,
            shapes: program.shapes.clone(),
            fill_helper: program.fill_helper,
            bounds,
        }
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub(crate) fn words(&self, symbol: Symbol) -> u32 {
        (self.routines[symbol.index()].as_ref()).map_or(0, |routine| routine.words)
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
        let result = match Builtin::native(symbol) {
            Some(op) if M::NESTS => {
                let args = [arg(0), arg(op.arity() - 1)];
                machine.native(&mut meter, Place::Root, shapes, op, &args[..op.arity()])
            }
            Some(op) => native::step(machine, shapes, op, arg),
            None => self.enter(machine, &mut meter, symbol, arg),
        };
        machine.settle(meter);
        result
    }

    #[inline]
    fn enter<M: Machine>(
        &self,
        machine: &mut M,
        meter: &mut Meter,
        symbol: Symbol,
        arg: impl Fn(usize) -> Term,
    ) -> Term {
        let arity = self.arities[symbol.index()];
        let routine = self.routines[symbol.index()].as_ref();
        let (mut small, mut large);
        let frame: &mut [Term] = match routine.map_or(arity, |routine| routine.frame) {
            ..=SMALL_FRAME => {
                small = [Term(0); SMALL_FRAME];
                &mut small
            }
            slots => {
                large = vec![Term(0); slots];
                &mut large
            }
        };
        (0..arity).for_each(|index| frame[index] = arg(index));
        match routine {
            None => self.build(machine, Place::Root, symbol, &frame[..arity]),
            Some(routine) if machine.may_enter(meter, routine.words) => {
                self.run(machine, meter, symbol, routine, frame)
            }
            Some(_) => machine.defer(Place::Inner, symbol, &frame[..arity]),
        }
    }

    #[inline(never)]
    fn call<M: Machine>(
        &self,
        machine: &mut M,
        meter: &mut Meter,
        symbol: Symbol,
        args: &[Term],
    ) -> Term {
        machine.nest(|machine| self.enter(machine, meter, symbol, |index| args[index]))
    }

    #[inline(always)]
    fn run<M: Machine>(
        &self,
        machine: &mut M,
        meter: &mut Meter,
        symbol: Symbol,
        routine: &Routine,
        frame: &mut [Term],
    ) -> Term {
        let (regs, scratch) = frame.split_at_mut(routine.scratch);
        let (mut next, mut chain) = (0, Chain::empty(0));
        let code = &routine.code[..];
        let result = loop {
            // Most instructions are switches, and a branch finds them sooner than a table does.
            while let Instruction::Switch {
                on,
                literals,
                heads,
                otherwise,
            } = &code[next as usize]
            {
                let term = regs[*on as usize];
                let arm = find(literals, term.0).or_else(|| find(heads, term.head().0.into()));
                next = arm.map_or(*otherwise, |arm| take(machine, meter, arm, term, regs));
            }
            let instruction = &code[next as usize];
            next += 1;
            match instruction {
                Instruction::Let(slot, value) => {
                    regs[*slot as usize] =
                        self.value(machine, meter, Place::Inner, value, regs, scratch);
                }
                Instruction::Literal(slot, term) => regs[*slot as usize] = *term,
                Instruction::Switch { .. } => unreachable!("the loop above took it"),
                Instruction::JumpIfReady(slots, target) => {
                    if !slots.iter().any(|&slot| regs[slot as usize].is_pending()) {
                        next = *target;
                    }
                }
                Instruction::Jump(target) => next = *target,
                Instruction::Fire => machine.count(meter, 1),
                Instruction::Count(rewrites) => machine.count_many(*rewrites),
                Instruction::Recount(slot) => machine.count_many(regs[*slot as usize].0),
                Instruction::Leap { moves, counts } => {
                    let allowed = moves
                        .iter()
                        .map(|&(from, _, stride)| stride.rounds(regs[from as usize]));
                    let rounds = allowed.min().unwrap_or(0);
                    for &(from, to, stride) in moves {
                        regs[to as usize] = stride.after(regs[from as usize], rounds);
                    }
                    machine.count_many(if *counts { rounds } else { 0 });
                }
                Instruction::Extend { symbol, args, hole } => {
                    gather(&args[..*hole], regs, scratch);
                    scratch[*hole] = Term::HOLE;
                    gather(&args[*hole..], regs, &mut scratch[hole + 1..]);
                    let node = machine.build(Place::Inner, *symbol, &scratch[..=args.len()]);
                    chain.extend(machine, node, *hole);
                }
                Instruction::Repeat(args) => {
                    let (args, _) = gather(args, regs, scratch);
                    if !machine.may_run(meter, routine.words) {
                        break machine.defer(Place::Inner, symbol, args);
                    }
                    regs.iter_mut().zip(args).for_each(|(reg, arg)| *reg = *arg);
                    next = 0;
                }
                Instruction::Return(value) => {
                    let place = if self.variant == Variant::Plain {
                        Place::Root
                    } else {
                        Place::Inner
                    };
                    break self.value(machine, meter, place, value, regs, scratch);
                }
                Instruction::Unreachable => {
                    unreachable!("the rules were proved to cover every case")
                }
            }
        };
        self.fill_helper
            .map_or(result, |fill| chain.close(machine, fill, result))
    }

    #[inline(always)]
    fn value<M: Machine>(
        &self,
        machine: &mut M,
        meter: &mut Meter,
        place: Place,
        value: &Value,
        regs: &[Term],
        scratch: &mut [Term],
    ) -> Term {
        let reg = |slot: Slot| regs[slot as usize];
        match value {
            Value::Literal(term) => *term,
            Value::Constant(symbol) => machine.build(place, *symbol, &[]),
            Value::Copy(slot) => reg(*slot),
            &Value::Arg {
                term,
                symbol,
                index,
            } => match reg(term).has_node() {
                true => machine.arg(reg(term), symbol, index as usize),
                false => self.layout.unpack(reg(term), index as usize),
            },
            Value::Build(symbol, args) => match gather(args, regs, scratch) {
                (args, true) => machine.defer(place, *symbol, args),
                (args, false) => self.build(machine, place, *symbol, args),
            },
            Value::Call(symbol, args) => match gather(args, regs, scratch) {
                (args, true) => machine.defer(place, *symbol, args),
                (args, false) if M::NESTS => self.call(machine, meter, *symbol, args),
                (args, false) => machine.call(place, *symbol, args),
            },
            Value::Defer(symbol, args) => {
                machine.defer(place, *symbol, gather(args, regs, scratch).0)
            }
            Value::Native(op, args) => {
                let (shapes, (args, _)) = (Shapes::new(&self.shapes), gather(args, regs, scratch));
                machine.native(meter, place, shapes, *op, args)
            }
            Value::Fill(slots) => Chain::resume(machine, slots.map(reg)),
            Value::Tally(slot) if M::NESTS => Term::tally(reg(*slot).0),
            Value::Tally(_) => Term::VOID,
            Value::Tallied(slot) => Term(reg(*slot).tallied()),
            Value::Counted => Term(machine.counted(*meter)),
            Value::CountedSince(slot) => Term(machine.counted(*meter).wrapping_sub(reg(*slot).0)),
        }
    }

    #[inline(always)]
    fn build<M: Machine>(
        &self,
        machine: &mut M,
        place: Place,
        symbol: Symbol,
        args: &[Term],
    ) -> Term {
        let packed = if self.variant == Variant::Plain {
            None
        } else {
            self.layout.pack(symbol, args)
        };
        packed.unwrap_or_else(|| machine.build(place, symbol, args))
    }
}

/// Copies arguments side by side, and says whether any is pending.
#[inline(always)]
fn gather<'a>(slots: &[Slot], regs: &[Term], scratch: &'a mut [Term]) -> (&'a [Term], bool) {
    let (args, mut pending) = (&mut scratch[..slots.len()], false);
    for (arg, &slot) in args.iter_mut().zip(slots) {
        *arg = regs[slot as usize];
        pending |= arg.is_pending();
    }
    (args, pending)
}

#[inline(always)]
fn find(arms: &[Arm], key: u64) -> Option<&Arm> {
    match arms.len() {
        ..=8 => arms.iter().find(|arm| arm.key == key),
        _ => arms.get(arms.binary_search_by_key(&key, |arm| arm.key).ok()?),
    }
}

/// Enters the arm that `term` has matched, and says where to go on.
#[inline(always)]
fn take<M: Machine>(
    machine: &mut M,
    meter: &mut Meter,
    arm: &Arm,
    term: Term,
    regs: &mut [Term],
) -> Address {
    for load in &arm.loads {
        regs[load.to as usize] = match &load.field {
            Some(field) if !term.has_node() => field.decode(term.payload() - arm.carry),
            _ => machine.arg(term, term.head(), load.index as usize),
        };
    }
    if arm.fires {
        machine.count(meter, 1);
    }
    arm.next
}
