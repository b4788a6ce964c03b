//! Barriers, shuffles and votes.

use super::Launch;
use super::paths::Path;
use super::warp::Warp;
use crate::error::{Code, Faulty};
use crate::program::{Collective, Op, Reduction, Shuffle};
use crate::race::Clock;
use crate::registers::{Mask, Slot, lanes, lanes_where};

/// What a shuffle gives from a lane that takes no part in it.
const UNSPECIFIED: u64 = 0xdead_beef;

impl Warp<'_> {
    /// Brings lanes to an instruction that needs all of `members`, which may arrive by other paths.
    pub(super) fn gather(&mut self, launch: &Launch, path: Path, members: Mask) -> Faulty<()> {
        if path.mask & !members != 0 {
            let outsiders = Path {
                mask: path.mask & !members,
                ..path
            };
            return Err(self.fault(
                launch,
                Code::IllegalInstruction,
                outsiders,
                &format!("is not in its own member mask {members:#x}"),
            ));
        }
        if path.mask == members & self.live {
            self.exchange(launch, &[path]);
        } else {
            self.paths.gathering.push((path, members));
            self.complete_collectives(launch);
        }
        Ok(())
    }

    pub(super) fn complete_collectives(&mut self, launch: &Launch) {
        let mut index = 0;
        while let Some(&(first, members)) = self.paths.gathering.get(index) {
            let belongs = |other: &&(Path, Mask)| {
                other.1 == members && self.collective(other.0) == self.collective(first)
            };
            let group: Vec<Path> = self
                .paths
                .gathering
                .iter()
                .filter(belongs)
                .map(|other| other.0)
                .collect();
            let arrived = union(&group);
            if arrived == members & self.live {
                self.paths
                    .gathering
                    .retain(|(path, _)| path.mask & arrived == 0);
                self.exchange(launch, &group);
            } else {
                index += 1;
            }
        }
    }

    fn collective(&self, path: Path) -> Collective {
        match self.instruction(path).op {
            Op::Collective(collective) => collective,
            _ => unreachable!("lanes gather only at collectives"),
        }
    }

    fn exchange(&mut self, launch: &Launch, group: &[Path]) {
        let all = union(group);
        match self.collective(group[0]) {
            Collective::Barrier => {
                let mut clock = Clock::default();
                self.visibility.arrive(&launch.releases, all, &mut clock);
                self.visibility.depart(all, &clock);
            }
            Collective::Shuffle(mode) => self.shuffle(group, mode),
            Collective::Ballot => self.answer(group, self.votes(group).into()),
            Collective::All => self.decide(group, 0, self.votes(group) == all),
            Collective::Any => self.decide(group, 0, self.votes(group) != 0),
            Collective::Uniform => self.decide(group, 0, [0, all].contains(&self.votes(group))),
            collective @ (Collective::MatchAny(of) | Collective::MatchAll(of)) => {
                let values = self.offers(group).map(|value| of.extend(value));
                let peers = |lane: usize| lanes_where(all, |other| values[other] == values[lane]);
                if collective == Collective::MatchAll(of) {
                    let agree = peers(group[0].first_lane()) == all;
                    self.answer(group, if agree { all.into() } else { 0 });
                    self.decide(group, 1, agree);
                } else {
                    self.answer_each(group, |lane| peers(lane).into());
                }
            }
        }
        for path in group {
            self.paths.add(path.next());
        }
    }

    fn shuffle(&self, group: &[Path], mode: Shuffle) {
        let values = self.offers(group);
        for &path in group {
            let (registers, instruction) = (self.registers(path), self.instruction(path));
            let [output, b, c] = [
                instruction.outputs[0],
                instruction.inputs[2],
                instruction.inputs[3],
            ]
            .map(|slot| registers.row(slot));
            let in_range = lanes_where(path.mask, |lane| {
                let source = source_lane(mode, lane as i32, b.get(lane) as i32, c.get(lane) as i32);
                output.set(lane, values[source.unwrap_or(lane)]);
                source.is_some()
            });
            if instruction.outputs[1] != Slot::NONE {
                registers.set_predicate(instruction.outputs[1], path.mask, in_range);
            }
        }
    }

    /// The value that each lane brings.
    fn offers(&self, group: &[Path]) -> [u64; 32] {
        let mut values = [UNSPECIFIED; 32];
        for &path in group {
            let registers = self.registers(path);
            let row = registers.row(self.instruction(path).inputs[1]);
            lanes(path.mask).for_each(|lane| values[lane] = row.get(lane));
        }
        values
    }

    /// The lanes that bring a true predicate.
    fn votes(&self, group: &[Path]) -> Mask {
        let of_path = |&path: &Path| {
            self.registers(path)
                .predicate(self.instruction(path).inputs[1])
                & path.mask
        };
        group.iter().map(of_path).fold(0, |all, votes| all | votes)
    }

    fn answer(&self, group: &[Path], value: u64) {
        self.answer_each(group, |_| value);
    }

    fn answer_each(&self, group: &[Path], value: impl Fn(usize) -> u64) {
        for &path in group {
            self.registers(path)
                .row(self.instruction(path).outputs[0])
                .fill(path.mask, &value);
        }
    }

    fn decide(&self, group: &[Path], output: usize, holds: bool) {
        for &path in group {
            let slot = self.instruction(path).outputs[output];
            if slot != Slot::NONE {
                self.registers(path).set_predicate(
                    slot,
                    path.mask,
                    if holds { Mask::MAX } else { 0 },
                );
            }
        }
    }
}

/// Lets the warps of a block go on, now that none of them can run.
pub(super) fn open_barrier(launch: &Launch, warps: &mut [Warp]) -> Faulty<()> {
    let mut barrier = None;
    let (mut clock, mut threads, mut votes) = (Clock::default(), 0, 0);
    for warp in warps.iter_mut() {
        if let Some(&(path, members)) = warp.paths.gathering.first() {
            return Err(warp.fault(
                launch,
                Code::LaunchTimeout,
                path,
                &format!("is in a deadlock: not all of the lanes {members:#x} come"),
            ));
        }
        for &path in &warp.paths.at_barrier {
            let instruction = warp.instruction(path);
            let Op::Barrier(reduction) = instruction.op else {
                unreachable!("lanes wait only at barriers")
            };
            let number = warp
                .registers(path)
                .row(instruction.inputs[0])
                .get(path.first_lane()) as u32;
            if *barrier.get_or_insert((number, reduction)) != (number, reduction) {
                return Err(warp.fault(
                    launch,
                    Code::LaunchTimeout,
                    path,
                    "is in a deadlock: others of its block wait at another barrier",
                ));
            }
            if reduction != Reduction::None {
                votes += warp.votes(&[path]).count_ones();
            }
        }
        threads += warp.live.count_ones();
        warp.visibility
            .arrive(&launch.releases, warp.live, &mut clock);
    }
    for warp in warps {
        let group = std::mem::take(&mut warp.paths.at_barrier);
        match barrier {
            Some((_, Reduction::Count)) => warp.answer(&group, votes.into()),
            Some((_, Reduction::All)) => warp.decide(&group, 0, votes == threads),
            Some((_, Reduction::Any)) => warp.decide(&group, 0, votes != 0),
            _ => {}
        }
        warp.visibility.depart(warp.live, &clock);
        group
            .into_iter()
            .for_each(|path| warp.paths.add(path.next()));
    }
    Ok(())
}

fn union(group: &[Path]) -> Mask {
    group.iter().fold(0, |all, path| all | path.mask)
}

/// The lane that a shuffle reads, if it is in range. `c` packs a segment mask above a bound.
fn source_lane(mode: Shuffle, lane: i32, b: i32, c: i32) -> Option<usize> {
    let (b, segment) = (b & 31, c >> 8 & 31);
    let bound = lane & segment | c & 31 & !segment;
    let source = match mode {
        Shuffle::Up => return (lane - b >= bound).then_some((lane - b) as usize),
        Shuffle::Down => lane + b,
        Shuffle::Butterfly => lane ^ b,
        Shuffle::Index => lane & segment | b & !segment,
    };
    (source <= bound).then_some(source as usize)
}
