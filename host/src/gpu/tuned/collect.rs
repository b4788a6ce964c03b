//! The launches of one collection.

use std::ops::Range;

use trs_kernels::gpu::tuned::{CellHeap, Collection, ControlWord, Rewriting, Tuned};
use trs_kernels::gpu::{Global, Kernel};

use super::space::{GRAIN, word_of};
use super::store::{LaunchReport, TunedStore};
use crate::{Error, Watch};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generation {
    Young,
    All,
}

impl TunedStore<'_> {
    /// Frees the dead cells of a generation, and makes the rest old.
    ///
    /// `idle_rounds` pays for the rounds in which a deep structure leaves lanes with nothing to
    /// mark. If it runs out, nothing is freed and the result is false. An error of the watch leaves
    /// the store fit only to be read back.
    pub fn collect(
        &mut self,
        generation: Generation,
        idle_rounds: &mut u64,
        watch: &Watch,
    ) -> Result<bool, Error> {
        if generation == Generation::All {
            (self.young, self.listed) = (1, 0);
        }
        self.space.clear_marks(self.young..self.used)?;
        let remembered = self.listed;
        let is_marked = self.mark(idle_rounds, watch)?;
        if is_marked {
            self.compact(remembered)?;
        }
        self.make_all_old().map(|()| is_marked)
    }

    fn roots(&self) -> [(Global<u64>, u32); 2] {
        [
            (self.lists.global().cast(), self.list_count),
            (self.results.global().cast(), self.results.len() as u32),
        ]
    }

    fn mark(&mut self, idle_rounds: &mut u64, watch: &Watch) -> Result<bool, Error> {
        for (roots, count) in self.roots() {
            self.mark_from(roots, 0..count)?;
        }
        let (most, mut scanned) = (self.plan.threads() * self.plan.settings.marks_a_lane, 0);
        while scanned < self.listed {
            watch.check()?;
            if *idle_rounds == 0 {
                return Ok(false);
            }
            let entries = scanned..self.listed.min(scanned.saturating_add(most));
            scanned = entries.end;
            let idle = self.mark_from(Global::default(), entries)?;
            *idle_rounds = idle_rounds.saturating_sub(idle);
        }
        Ok(true)
    }

    /// Returns its rounds if it had too few entries for the device.
    fn mark_from(&mut self, roots: Global<u64>, entries: Range<u32>) -> Result<u64, Error> {
        let (plan, count) = (self.plan, entries.len() as u32);
        let collection = Collection {
            roots,
            share: count.div_ceil(plan.max_warps).max(1),
            chase: plan.settings.chase,
            narrow_chase: plan.settings.narrow_chase,
            ..Collection::default()
        };
        let warps = count.div_ceil(collection.share);
        let rounds = self
            .run(Tuned::MARK, warps, entries, collection)?
            .get(ControlWord::Rounds);
        Ok(if count < plan.threads() / 2 {
            rounds
        } else {
            0
        })
    }

    fn compact(&mut self, remembered: u32) -> Result<(), Error> {
        let words = self.young / GRAIN..self.used.div_ceil(GRAIN);
        let last_place = self.rank(words.clone())?;
        for (roots, count) in self
            .roots()
            .into_iter()
            .chain([(Global::default(), remembered)])
        {
            let collection = Collection {
                roots,
                ..Collection::default()
            };
            self.spread(Tuned::REDIRECT, 0..count, collection)?;
        }

        // A launch must not write where it reads. So it takes no more cells than fit into the gap
        // before them, or else into the worklist.
        let (mut first, mut place) = (words.start, self.young);
        while place < last_place {
            let gap = (first * GRAIN).saturating_sub(place);
            let most = gap.max(self.space.capacity() / 4);
            let (end, end_place) = match last_place - place <= most {
                true => (words.end, last_place),
                false => (first + most / GRAIN, self.place_of(first + most / GRAIN)?),
            };
            self.slide(first..end, place..end_place, gap)?;
            (first, place) = (end, end_place);
        }
        self.used = last_place;
        Ok(())
    }

    /// Gives each marked cell its new place, and returns the end of those.
    fn rank(&mut self, words: Range<u32>) -> Result<u32, Error> {
        let share = (words.len() as u32).div_ceil(self.plan.max_warps).max(1);
        let (warps, mut place) = ((words.len() as u32).div_ceil(share), self.young);
        let collection = Collection {
            share,
            ..Collection::default()
        };
        self.scratch.fill(0..warps as usize, 0)?;
        self.run(Tuned::RANK, warps, words.clone(), collection)?;
        let mut places = self.scratch.read(0..warps as usize)?;
        for cells in &mut places {
            place += std::mem::replace(cells, place);
        }
        self.scratch.write(0, &places)?;
        self.run(Tuned::RANK, warps, words, collection)?;
        Ok(place)
    }

    /// The new place of the first marked cell from a word of marks on.
    fn place_of(&self, word: u32) -> Result<u32, Error> {
        let mut ranked = [0];
        self.space.marks.read_into(word as usize, &mut ranked)?;
        Ok((ranked[0] >> 32) as u32)
    }

    /// More cells than the `gap` before them go by way of the worklist.
    fn slide(&mut self, words: Range<u32>, places: Range<u32>, gap: u32) -> Result<(), Error> {
        let is_direct = places.len() as u32 <= gap;
        let to = match is_direct {
            true => CellHeap::new(self.space.cells.global(), 0),
            false => CellHeap::new(self.space.worklist.global(), places.start),
        };
        self.spread(
            Tuned::SLIDE,
            words,
            Collection {
                to,
                ..Collection::default()
            },
        )?;
        let staged = if is_direct { 0 } else { 2 * places.len() };
        (self.space.cells).copy_from(word_of(places.start), &self.space.worklist, 0..staged)
    }

    /// Launches a kernel whose lanes take the indices in turn.
    fn spread(
        &mut self,
        kernel: Kernel,
        indices: Range<u32>,
        collection: Collection,
    ) -> Result<(), Error> {
        let warps = (indices.len() as u32).div_ceil(self.plan.warp_size);
        self.run(kernel, warps.min(self.plan.max_warps), indices, collection)
            .map(drop)
    }

    fn run(
        &mut self,
        kernel: Kernel,
        warps: u32,
        indices: Range<u32>,
        collection: Collection,
    ) -> Result<LaunchReport, Error> {
        let collection = Collection {
            first: indices.start,
            count: indices.len() as u32,
            scratch: self.scratch.global(),
            ..collection
        };
        // SAFETY: this module launches the collector's kernels in their order, on a whole store.
        unsafe { self.launch(kernel, warps, Rewriting::default(), collection) }
    }
}
