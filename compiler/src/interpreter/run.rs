//! The loop over instructions.

use trs_kernels::native::{self, Shapes};
use trs_kernels::{Builtin, Chain, Machine, Meter, Metered, Place, Term};

use super::Interpreter;
use super::bytecode::{Address, Instruction, RESULT, Slot};
use super::frame::Frame;
use super::switch::Arm;
use crate::Variant;

/// The slots below a callee's frame: where its caller goes on, and then that one's size and the
/// slot for the result.
pub const WAY_BACK: Slot = 2;

impl Interpreter {
    /// # Safety
    /// `entry` is that of a routine of this interpreter, and the frame has room for that routine.
    #[inline(never)]
    pub(super) unsafe fn run<M: Machine>(
        &self,
        m: &mut M,
        mut meter: Meter,
        entry: Address,
        mut frame: Frame<'_>,
    ) -> Metered {
        let at = |address: Address| self.code.as_ptr().wrapping_add(address as usize);
        let (mut next, mut depth, mut chains) = (at(entry), 0_usize, Vec::new());
        let place = |to: Slot| match to == RESULT && self.variant == Variant::Plain {
            true => Place::Root,
            false => Place::Inner,
        };
        // SAFETY: the assembler ends every path with a result, jumps only within a routine, and
        // counts every slot into its frame. A call is entered only with room for its callee's.
        unsafe {
            loop {
                // Most instructions are switches, and a branch finds them sooner than a table does.
                while let Instruction::Switch {
                    on,
                    arms,
                    otherwise,
                } = &*next
                {
                    let term = frame.get(*on);
                    next = at(arms
                        .find(term)
                        .map_or(*otherwise, |arm| take(m, &mut meter, arm, term, &mut frame)));
                }
                let instruction = &*next;
                next = next.add(1);
                let (mut to, value) = match *instruction {
                    Instruction::Literal(to, term) => (to, term),
                    Instruction::Constant(to, symbol) => (to, m.build(place(to), symbol, &[])),
                    Instruction::Copy(to, from) => (to, frame.get(from)),
                    Instruction::Arg {
                        to,
                        term,
                        symbol,
                        index,
                    } => match frame.get(term) {
                        term if term.has_node() => (to, m.arg(term, symbol, index as usize)),
                        term => (to, self.layout.unpack(term, index as usize)),
                    },
                    Instruction::Pair(to, symbol, [left, right]) => {
                        match [frame.get(left), frame.get(right)] {
                            args if Term(args[0].0 | args[1].0).is_pending() => {
                                (to, m.defer(place(to), symbol, &args))
                            }
                            args => (to, m.build(place(to), symbol, &args)),
                        }
                    }
                    Instruction::Wrap(to, symbol, slot, ref packing) => {
                        match (frame.get(slot), packing) {
                            (arg, Some(packing)) if packing.fits(arg) => (to, packing.apply(arg)),
                            (arg, _) if arg.is_pending() => {
                                (to, m.defer(place(to), symbol, &[arg]))
                            }
                            (arg, _) => (to, m.build(place(to), symbol, &[arg])),
                        }
                    }
                    Instruction::Build(to, symbol, ref args) => match frame.gather(args) {
                        (args, true) => (to, m.defer(place(to), symbol, args)),
                        (args, false) => (to, self.build(m, place(to), symbol, args)),
                    },
                    Instruction::Call(to, symbol, ref args, ref callee) => {
                        let is_pending = frame.gather(args).1;
                        // A tail call may have gathered its arguments over this frame's own.
                        let is_in_place = args.at == 0;
                        if !is_pending
                            && M::NESTS
                            && frame.has_room(args.at + callee.frame)
                            && m.may_run(&mut meter, callee.words)
                        {
                            if !is_in_place {
                                frame
                                    .set(args.at - WAY_BACK, Term(next.expose_provenance() as u64));
                                frame.set(
                                    args.at - 1,
                                    Term(u64::from(args.at) << 32 | u64::from(to)),
                                );
                                frame.move_to(args.at as isize);
                                depth += 1;
                            }
                            next = at(callee.entry);
                            continue;
                        }
                        let args = frame.slots(args.at, args.slots.len());
                        match is_pending {
                            true => (to, m.defer(place(to), symbol, args)),
                            false => (to, m.call(place(to), symbol, args)),
                        }
                    }
                    Instruction::Defer(to, symbol, ref args) => {
                        (to, m.defer(place(to), symbol, frame.gather(args).0))
                    }
                    Instruction::Native(to, op, [left, right]) => {
                        let args = [frame.get(left), frame.get(right)];
                        match native::small(Shapes::new(&self.shapes), op, &args) {
                            Some(result) => (to, result),
                            None => (
                                to,
                                self.native(m, meter, place(to), op, args).keep(&mut meter),
                            ),
                        }
                    }
                    Instruction::Fill(to, slots) => {
                        (to, Chain::resume(m, slots.map(|slot| frame.get(slot))))
                    }
                    Instruction::Counted(to) => (to, Term(m.counted(meter))),
                    Instruction::CountedSince(to, from) => {
                        (to, Term(m.counted(meter).wrapping_sub(frame.get(from).0)))
                    }
                    Instruction::Tally(to, from) if M::NESTS => {
                        (to, Term::tally(frame.get(from).0))
                    }
                    Instruction::Tally(to, _) => (to, Term::VOID),
                    Instruction::Tallied(to, from) => (to, Term(frame.get(from).tallied())),
                    Instruction::CloseChain(inside) => {
                        let (chain, fill): (Chain, _) =
                            chains.pop().zip(self.fill_helper).expect("it was opened");
                        (RESULT, chain.close(m, fill, frame.get(inside)))
                    }
                    Instruction::Switch { .. } => unreachable!("the loop above took it"),
                    Instruction::JumpIfReady(ref slots, target) => {
                        if !slots.iter().any(|&slot| frame.get(slot).is_pending()) {
                            next = at(target);
                        }
                        continue;
                    }
                    Instruction::Jump(target) => {
                        next = at(target);
                        continue;
                    }
                    Instruction::Count(rewrites) => {
                        match rewrites {
                            1 => m.count(&mut meter, 1),
                            _ => m.count_many(rewrites),
                        }
                        continue;
                    }
                    Instruction::Recount(slot) => {
                        m.count_many(frame.get(slot).0);
                        continue;
                    }
                    Instruction::Leap { ref moves, counts } => {
                        let allowed = moves
                            .iter()
                            .map(|&(from, _, stride)| stride.rounds(frame.get(from)));
                        let rounds = allowed.min().unwrap_or(0);
                        for &(from, to, stride) in moves {
                            frame.set(to, stride.after(frame.get(from), rounds));
                        }
                        m.count_many(if counts { rounds } else { 0 });
                        continue;
                    }
                    Instruction::OpenChain => {
                        chains.push(Chain::empty(0));
                        continue;
                    }
                    Instruction::Extend {
                        symbol,
                        hole,
                        ref args,
                    } => {
                        frame.gather(args);
                        frame.set(args.at + hole, Term::HOLE);
                        let node =
                            m.build(Place::Inner, symbol, frame.slots(args.at, args.slots.len()));
                        (chains.last_mut().expect("it was opened")).extend(m, node, hole as usize);
                        continue;
                    }
                    Instruction::Repeat {
                        ref moves,
                        start,
                        words,
                    } => {
                        let mut all = 0;
                        for &(from, to) in moves {
                            all |= frame.get(from).0;
                            frame.set(to, frame.get(from));
                        }
                        if !Term(all).is_pending() && m.may_run(&mut meter, words) {
                            next = at(start);
                        }
                        continue;
                    }
                    Instruction::Unreachable => {
                        unreachable!("the rules were proved to cover every case")
                    }
                };
                while to == RESULT {
                    if depth == 0 {
                        return Metered(value, meter);
                    }
                    frame.move_to(-(WAY_BACK as isize));
                    let (Term(address), Term(link)) = (frame.get(0), frame.get(1));
                    frame.move_to(WAY_BACK as isize - (link >> 32) as isize);
                    (next, to, depth) = (
                        std::ptr::with_exposed_provenance(address as usize),
                        link as Slot,
                        depth - 1,
                    );
                }
                frame.set(to, value);
            }
        }
    }

    #[cold]
    #[inline(never)]
    fn native<M: Machine>(
        &self,
        m: &mut M,
        mut meter: Meter,
        place: Place,
        op: Builtin,
        args: [Term; 2],
    ) -> Metered {
        let result = m.native(
            &mut meter,
            place,
            Shapes::new(&self.shapes),
            op,
            &args[..op.arity()],
        );
        Metered(result, meter)
    }
}

/// Enters the arm that `term` has matched, and says where to go on.
///
/// # Safety
/// The frame has room for the arm's routine.
#[inline(always)]
unsafe fn take<M: Machine>(
    m: &mut M,
    meter: &mut Meter,
    arm: &Arm,
    term: Term,
    frame: &mut Frame<'_>,
) -> Address {
    // SAFETY: the caller's promise.
    let mut load = |index: u32, arg| unsafe { frame.set(arm.first + index, arg) };
    if !term.has_node() {
        (0..)
            .zip(&arm.fields)
            .for_each(|(index, field)| load(index, field.apply(term)));
    } else if arm.loads == 2 {
        let args = [0, 1].map(|index| m.arg(term, term.head(), index));
        load(0, args[0]);
        load(1, args[1]);
    } else {
        (0..arm.loads.min(super::assemble::LOADED_BY_ARM))
            .for_each(|index| load(index, m.arg(term, term.head(), index as usize)));
    }
    m.count(meter, arm.rewrites);
    arm.next
}
