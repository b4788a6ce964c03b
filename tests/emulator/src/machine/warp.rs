//! The interpreter's main loop, which runs one warp.

use super::Launch;
use super::access::Transfer;
use super::calls::Frame;
use super::paths::{Path, Paths};
use super::special::{Position, read_special};
use super::storage::Storage;
use super::undefined::Undefined;
use crate::error::{Code, Fault, Faulty};
use crate::program::{Instruction, Op};
use crate::race::Visibility;
use crate::registers::{Mask, Registers, Slot, lanes_where};

/// Looping lanes give way to the rest of their warp, as they do since Volta: after this many atomic
/// reads with no write in between, and in any case after this many turns.
const MAX_POLLS: u32 = 128;
const MAX_LOOPS: u32 = 1 << 16;

pub struct Warp<'a> {
    pub position: Position,
    pub storage: Storage,
    pub frames: Vec<Frame<'a>>,
    pub paths: Paths,
    /// The lanes that have not exited.
    pub live: Mask,
    pub visibility: Visibility,
    pub undefined: Undefined,
    pub instructions: u64,
    polls: u32,
    loops: u32,
}

impl<'a> Warp<'a> {
    pub(super) fn new(launch: &mut Launch<'a>, seat: usize, block: u64, index: u64) -> Self {
        let threads = (launch.shape.block_threads() - 32 * index as u32).min(32);
        let live = Mask::MAX >> (32 - threads);
        let mut warp = Self {
            position: Position { seat, block, index },
            storage: launch.machine.spare_storage.pop().unwrap_or_default(),
            frames: Vec::new(),
            paths: Paths::default(),
            live,
            visibility: Visibility::new(block * launch.shape.block_warps() + index, block),
            undefined: Undefined::default(),
            instructions: 0,
            polls: 0,
            loops: 0,
        };
        warp.enter(Frame::of_kernel(launch.kernel), live);
        warp
    }

    pub fn can_run(&self) -> bool {
        self.paths.any_can_run()
    }

    pub fn has_ended(&self) -> bool {
        self.live == 0
    }

    /// Runs until it must wait, or has done `turn` accesses to memory and turns of loops.
    pub(super) fn run(&mut self, launch: &mut Launch<'a>, mut turn: u32) -> Faulty<()> {
        while turn > 0
            && let Some(path) = self.paths.take()
        {
            if let Some((path, instruction)) = self.follow(launch, path, &mut turn)? {
                self.redirect(launch, path, instruction)?;
            }
            if self.instructions > launch.machine.watchdog {
                let what = format!(
                    "is still running after {} instructions of its warp",
                    launch.machine.watchdog
                );
                return Err(self.fault(launch, Code::LaunchTimeout, path, &what));
            }
        }
        Ok(())
    }

    /// Runs a path for as long as it stays whole and first. Returns it if it is at an instruction for [`Self::redirect`].
    fn follow(
        &mut self,
        launch: &mut Launch<'a>,
        path: Path,
        turn: &mut u32,
    ) -> Faulty<Option<(Path, &'a Instruction)>> {
        let frame = self.frames[path.frame as usize];
        let code = &frame.function.code[..];
        let registers = &self.storage.file.of(&frame);
        let horizon = self.paths.horizon(path.frame);
        let (mut pc, lanes) = (path.pc, u64::from(path.mask.count_ones()));
        loop {
            let instruction = &code[pc as usize];
            self.instructions += u64::from(instruction.counts);
            launch.cost.lane_instructions += u64::from(instruction.counts) * lanes;
            let mut mask = path.mask;
            if instruction.guard != Slot::NONE {
                mask &= registers.predicate(instruction.guard);
            }
            if self.undefined.exists() {
                self.undefined
                    .follow(&frame, registers, instruction, path.mask, mask)
                    .map_err(|used| used.fault(launch, instruction, &self.visibility))?;
            }
            let target = match instruction.op {
                Op::Compute(compute, _) => {
                    compute(registers, instruction, mask);
                    pc += 1;
                    continue;
                }
                Op::Special(special) => {
                    let row = registers.row(instruction.outputs[0]);
                    read_special(
                        launch,
                        self.position,
                        &frame,
                        self.instructions,
                        special,
                        row,
                        mask,
                    );
                    pc += 1;
                    continue;
                }
                Op::Fence(ordering) => {
                    self.visibility.fence(&launch.releases, mask, ordering);
                    pc += 1;
                    continue;
                }
                Op::Load(ref access) | Op::Store(ref access) | Op::Atomic(ref access, _) => {
                    let is_visible = Transfer {
                        launch,
                        instruction,
                        access,
                        registers,
                        frame: &frame,
                        position: &self.position,
                        local: &mut self.storage.local,
                        visibility: &mut self.visibility,
                        undefined: &mut self.undefined,
                        polls: &mut self.polls,
                    }
                    .run(mask)?;
                    *turn -= u32::from(is_visible);
                    pc += 1;
                    if *turn > 0 {
                        continue;
                    }
                    pc
                }
                Op::Jump(target) if target <= pc => {
                    *turn -= 1;
                    self.loops += 1;
                    if self.polls >= MAX_POLLS || self.loops >= MAX_LOOPS {
                        (self.polls, self.loops) = (0, 0);
                        self.paths.give_way(Path { pc: target, ..path });
                        return Ok(None);
                    }
                    target
                }
                Op::Jump(target) => target,
                Op::Branch([taken, other]) => {
                    match registers.predicate(instruction.inputs[0]) & mask {
                        0 => other,
                        takers if takers == mask => taken,
                        takers => {
                            self.paths.add(Path {
                                pc: taken,
                                mask: takers,
                                ..path
                            });
                            self.paths.add(Path {
                                pc: other,
                                mask: mask & !takers,
                                ..path
                            });
                            return Ok(None);
                        }
                    }
                }
                _ => return Ok(Some((Path { pc, ..path }, instruction))),
            };
            pc = target;
            if pc >= horizon || *turn == 0 {
                self.paths.add(Path { pc, ..path });
                return Ok(None);
            }
        }
    }

    /// Runs an instruction that may send lanes anywhere, or make them wait.
    fn redirect(
        &mut self,
        launch: &mut Launch<'a>,
        path: Path,
        instruction: &Instruction,
    ) -> Faulty<()> {
        match instruction.op {
            Op::Switch(table) => {
                let table = &self.frames[path.frame as usize].function.jump_tables[table as usize];
                self.split(
                    path,
                    instruction.inputs[0],
                    u32::MAX.into(),
                    |warp, path, index| {
                        let past_end = || {
                            warp.fault(
                                launch,
                                Code::InvalidPc,
                                path,
                                "branches past the end of its table",
                            )
                        };
                        let pc = *table.get(index as usize).ok_or_else(past_end)?;
                        warp.paths.add(Path { pc, ..path });
                        Ok(())
                    },
                )?;
            }
            Op::Call(site) => self.split(
                path,
                instruction.inputs[0],
                u64::MAX,
                |warp, path, callee| warp.call(launch, path, site, callee),
            )?,
            Op::Return => self.leave(path),
            Op::Exit => {
                self.live &= !path.mask;
                self.complete_collectives(launch);
            }
            Op::Barrier(_) => self.paths.at_barrier.push(path),
            Op::Collective(_) => self.split(
                path,
                instruction.inputs[0],
                u32::MAX.into(),
                |warp, path, members| warp.gather(launch, path, members as Mask),
            )?,
            Op::Trap => return Err(self.fault(launch, Code::LaunchFailed, path, "traps")),
            _ => unreachable!("`follow` runs the rest"),
        }
        Ok(())
    }

    /// Visits each part of a path whose lanes agree on these bits of a register.
    fn split(
        &mut self,
        path: Path,
        slot: Slot,
        bits: u64,
        mut visit: impl FnMut(&mut Self, Path, u64) -> Faulty<()>,
    ) -> Faulty<()> {
        let mut rest = path;
        while rest.mask != 0 {
            let registers = self.registers(path);
            let row = registers.row(slot);
            let value = row.get(rest.first_lane()) & bits;
            let mask = match slot.as_register() {
                Some(_) => lanes_where(rest.mask, |lane| row.get(lane) & bits == value),
                None => rest.mask,
            };
            rest.mask &= !mask;
            visit(self, Path { mask, ..path }, value)?;
        }
        Ok(())
    }

    pub fn registers(&self, path: Path) -> Registers<'_> {
        self.storage.file.of(&self.frames[path.frame as usize])
    }

    pub fn instruction(&self, path: Path) -> &'a Instruction {
        &self.frames[path.frame as usize].function.code[path.pc as usize]
    }

    pub(super) fn fault(&self, launch: &Launch, code: Code, path: Path, what: &str) -> Box<Fault> {
        launch.fault(
            code,
            self.instruction(path).line,
            self.visibility.thread_number(path.first_lane()),
            what,
        )
    }
}
